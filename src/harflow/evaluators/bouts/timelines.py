"""From a cell's answers on whole trials to timelines, in samples along the recordings."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from harflow.evaluation.trials import SMOOTHINGS
from harflow.evaluators.bouts.options import REJECTING, Options
from harflow.models.shortest_bout import ShortestBout
from harflow.signals.stretches import UNLABELLED


class Decoding(NamedTuple):
    """One way to turn a model's answers into a timeline, as `harflow predict` offers them."""

    smoothing: str
    rejecting: float  # the share of `unknown`, or 0
    shortest_s: float

    @property
    def column(self) -> str:
        return f"{self.smoothing}{REJECTING}{self.rejecting}" if self.rejecting else self.smoothing


def decodings(options: Options, rate: float) -> Iterator[Decoding]:
    size = options.shortest_bout or 0
    shortest = {0.0, size / rate if isinstance(size, int) else float(size.removesuffix("s"))}
    shares = sorted([0.0, *options.unknown])
    for share, seconds, smoothing in product(shares, sorted(shortest), SMOOTHINGS):
        yield Decoding(smoothing, share, seconds)


def truth(segments: pd.DataFrame) -> pd.DataFrame:
    ordered = segments.sort_values("row", ignore_index=True)
    return ordered.assign(start=ordered["row"], end=ordered["row"] + ordered["length"])


def scored_time(true: pd.DataFrame, fully_labelled: bool) -> pd.DataFrame:
    """The gap-free runs in which the truth is known."""
    known = true if fully_labelled else true[true["label"] != UNLABELLED]
    return joined(known.assign(label=""))


def moments(
    windows: pd.DataFrame, column: str, length: int, step: int, shortest: int
) -> pd.DataFrame:
    """A row per window: the time that is nearest to its middle, and when a stream has `said` it."""
    windows = windows.sort_values("row")
    row, stretch = windows["row"].to_numpy(), windows["stretch"].to_numpy()
    is_first, is_last = np.diff(stretch, prepend=-1) != 0, np.diff(stretch, append=-1) != 0
    labels, settled_by = windows[column].tolist(), np.arange(len(row))
    if shortest > 1:
        labels, settled_by = _without_short_bouts(labels, is_last, shortest)
    return pd.DataFrame(
        {
            "start": row + np.where(is_first, 0, (length - step) / 2),
            "end": row + np.where(is_last, length, (length + step) / 2),
            "label": labels,
            "stretch": stretch,
            "said": row[settled_by] + length,
        }
    )


def _without_short_bouts(
    labels: list[str], is_last: np.ndarray, shortest: int
) -> tuple[list[str], np.ndarray]:
    settled: list[str] = []
    settled_by: list[int] = []
    rule = ShortestBout(shortest)
    for index, label in enumerate(labels):
        answers = rule.push(label)
        if is_last[index]:
            answers, rule = answers + rule.close(), ShortestBout(shortest)
        settled += answers
        settled_by += [index] * len(answers)
    return settled, np.array(settled_by, int)


def joined(timeline: pd.DataFrame) -> pd.DataFrame:
    """Rows that touch, and have one label and one stretch, as one."""
    before = timeline[["end", "label", "stretch"]].shift().rename(columns={"end": "start"})
    begins = (timeline[before.columns] != before).any(axis=1).to_numpy()
    ends = timeline["end"].to_numpy()[np.roll(begins, -1)]
    return timeline.loc[begins, ["start", "label", "stretch"]].assign(end=ends)
