"""From a stream's rows, each with its time last, to uniform samples as a file's would be."""

from collections import deque
from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np

from harflow.core.errors import HarflowError
from harflow.reading.clocks.aligning import ON_GRID, OVERSAMPLING
from harflow.reading.clocks.clock import GAP_PERIODS, GAP_SECONDS
from harflow.reading.clocks.dejittering import Dejitterer, dejitter, repeats_rows
from harflow.reading.live import NAME
from harflow.signals.resampling import ZERO_CROSSINGS, interpolate

MOST_ROWS_WAITING = 20_000
POINTS_AT_A_TIME = 8


def dejittered(rows: Iterator[np.ndarray], look: int) -> Iterator[np.ndarray]:
    """Rows that come in packets get even times. Which do so shows in each `look` rows."""
    waiting = deque(recent := list(islice(rows, look)))
    while recent and not _is_bunched(np.array(recent)):
        yield from (waiting.popleft() for _ in range(len(waiting)))
        recent = []
        for row in islice(rows, look):
            recent.append(row)
            yield row
    dejitterer = Dejitterer(NAME, 1, first_batch=look)
    times = dejitterer.push(np.array([row[-1] for row in waiting]))
    for row in rows:
        yield from (np.r_[waiting.popleft()[:-1], time] for time in times)
        waiting.append(row)
        if len(waiting) > MOST_ROWS_WAITING:
            raise HarflowError("the stream's time stamps do not advance. Check its time column.")
        times = dejitterer.push(row[-1:])
    yield from (np.r_[waiting.popleft()[:-1], time] for time in [*times, *dejitterer.close()])


def _is_bunched(rows: np.ndarray) -> bool:
    return not repeats_rows(rows[:, -1], rows[:, :-1]) and dejitter(NAME, rows[:, -1]) is not None


def with_starts(
    rows: Iterable[np.ndarray], rate: float, max_gap: float | None
) -> Iterator[tuple[float, np.ndarray]]:
    """Each row, timed from the start of its gap-free run, after that start. Late rows are lost."""
    limit = (max_gap or max(GAP_SECONDS, GAP_PERIODS / rate)) * (1 + 1e-4)
    start, origin, last = 0.0, np.nan, np.nan
    for row in rows:
        if np.isnan(step := row[-1] - last):
            origin = row[-1]
        elif abs(step) > limit:  # after a reset, time goes on from where it was
            start, origin = start + last - origin + max(step, 1 / rate), row[-1]
        elif step <= 0:
            continue
        last = row[-1]
        yield float(start), np.r_[row[:-1], last - origin]


def on_grid(run: Iterable[np.ndarray], rate: float) -> Iterator[np.ndarray]:
    """Blocks of samples from rows with no gap, whose time starts at 0 and increases.

    Rows on the grid pass at once. Others wait for the rows that the filter needs after them.
    """
    recent: deque[np.ndarray] = deque()
    made = last = 0

    def until(stop: int) -> np.ndarray:
        time, values = (rows := np.array(recent))[:, -1], rows[:, :-1]
        points = range(max(0, made - ZERO_CROSSINGS), last + 1)
        moved = interpolate(
            time, values, points, rate, OVERSAMPLING, min(np.diff(time)) * rate > 0.25
        )
        return moved[made - points.start : stop - points.start]

    for row in run:
        while recent and recent[0][-1] * rate < made - 2 * ZERO_CROSSINGS:
            recent.popleft()
        recent.append(row)
        last = int(row[-1] * rate + ON_GRID)
        if abs(row[-1] * rate - made) < ON_GRID:
            yield row[None, :-1].astype(np.float32)
            made += 1
        elif last - made >= ZERO_CROSSINGS + POINTS_AT_A_TIME:
            yield until(last - ZERO_CROSSINGS)
            made = last - ZERO_CROSSINGS
    if made <= last:
        yield until(last + 1)
