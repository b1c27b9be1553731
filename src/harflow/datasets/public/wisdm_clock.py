"""From records with faulty time stamps to gap-free stretches at a uniform rate."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from harflow.datasets.published import pieces
from harflow.datasets.stamps import interpolated
from harflow.signals.resampling import resample
from harflow.signals.stretches import ReadReport

RATE = 20.0
SHORTEST_STRETCH_S = 1.0
MAX_OVERSAMPLING = 50


def by_clock(
    times: np.ndarray, acc: np.ndarray, ticks_per_s: float, max_gap_s: float, report: ReadReport
) -> Iterator[np.ndarray]:
    """The stretches of one run: cut at gaps and clock resets, then resampled to `RATE`."""

    def drop(reason: str, rows: np.ndarray) -> None:
        nonlocal times, acc
        if rows.any():
            report.dropped[reason] += int(rows.sum())
            times, acc = times[~rows], acc[~rows]

    drop("time stamp 0", times == 0)
    drop("all three axes 0", np.count_nonzero(acc, axis=1) == 0)
    if (np.diff(times) <= 0).any():
        drop("repeated row", pd.DataFrame(acc).assign(time=times).duplicated().to_numpy())
        drop("same time stamp as the row before", np.r_[False, np.diff(times) == 0])

    steps = np.diff(times) / ticks_per_s
    for rows in pieces(len(times), (steps < 0) | (steps > max_gap_s)):
        seconds = (times[rows] - times[rows.start]) / ticks_per_s
        if seconds[-1] < SHORTEST_STRETCH_S:
            report.dropped["less than a second between two gaps"] += len(seconds)
        elif _on_time(seconds):
            yield acc[rows]
        else:
            report.repaired["resampled to 20 Hz by its time stamp"] += len(seconds)
            yield _resampled(seconds, acc[rows])


def _on_time(seconds: np.ndarray) -> bool:
    """Whether interpolating would smooth the signal by more than it corrected the times."""
    steps = np.diff(seconds) * RATE
    return bool(abs(steps.mean() - 1) < 0.01 and np.abs(steps - 1).max() < 0.25)


def _resampled(seconds: np.ndarray, acc: np.ndarray) -> np.ndarray:
    # Interpolating straight to a slower rate would alias, so pass through a faster one.
    typical_rate = 1 / float(np.median(np.diff(seconds)))
    rate = RATE * min(MAX_OVERSAMPLING, math.ceil(typical_rate / RATE - 0.05) or 1)
    grid = np.arange(int(seconds[-1] * rate + 1e-6) + 1) / rate
    return resample(interpolated(grid, seconds, acc), rate, RATE)
