"""The steps or repetitions in each bout of a timeline, from a recording or a stream."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from harflow.core.errors import HarflowError
from harflow.counting.bouts import counter_for
from harflow.inference.timeline import Span
from harflow.signals.channels import Layout
from harflow.signals.derivation import ChannelPicker, acceleration_picker

if TYPE_CHECKING:
    from harflow.inference.predict import Trial


class CountedSpan(NamedTuple):
    start: float
    end: float
    activity: str
    confidence: float
    count: int | None  # type: ignore[assignment]  # in its bout so far; None where nothing counts


def _picker(layout: Layout, source: str) -> ChannelPicker:
    if picker := acceleration_picker(layout):
        return picker
    raise HarflowError(f"{source} has no acceleration with gravity, which counting needs.")


def with_counts(
    timeline: pd.DataFrame, trials: Sequence["Trial"], kinds: Mapping[str, Any]
) -> pd.DataFrame:
    """The timeline of one file's `trials`, with the column `count`."""
    by_name = {
        (each.subject, each.trial): (each, _picker(each.layout, each.file)) for each in trials
    }

    def count(span: Any) -> int | None:
        if not (kind := kinds.get(span.activity)):
            return None
        trial, pick = by_name[span.subject, span.trial]
        origin, signals = trial.runs[bisect_right(trial.runs, span.start, key=lambda r: r[0]) - 1]
        first, stop = (round((at - origin) * trial.layout.rate) for at in (span.start, span.end))
        counter = counter_for(kind, trial.layout.rate)
        for block in signals.part(first, min(stop, len(signals))).blocks():
            counter.push(pick(block))
        return counter.close()

    return timeline.assign(count=pd.array(list(map(count, timeline.itertuples())), dtype="Int64"))


class LiveCounter:
    """Keeps a stream's samples until their window's answer is settled, and then counts in them."""

    def __init__(self, kinds: Mapping[str, Any], layout: Layout, step: float, source: str) -> None:
        self._kinds, self._pick, self._rate = kinds, _picker(layout, source), layout.rate
        self._step = step  # seconds
        self.totals, self.bouts = Counter[str](), Counter[str]()  # of those that have ended
        self._bout: tuple[str, Any] = "", None  # its activity and its counter
        self._blocks: list[np.ndarray] = []
        self._origin, self._used, self._end = 0.0, 0, 0.0

    def add(self, block: np.ndarray) -> None:
        self._blocks.append(self._pick(block).copy())

    def counted(self, window: Span) -> CountedSpan:
        """Each moment goes to the window whose middle is nearest, as in a timeline."""
        if window.activity != self._bout[0]:
            self._end_bout()
            kind = self._kinds.get(window.activity)
            self._bout = window.activity, kind and counter_for(kind, self._rate)
        self._count_until((window.start + window.end + self._step) / 2)
        self._end = window.end
        return CountedSpan(*window, self._bout[1] and self._bout[1].count)

    def restart(self, seconds: float) -> None:
        """End the last bout with its last window. The next sample is at this time."""
        if self._bout[1]:
            self._count_until(self._end)
        self._end_bout()
        self._origin, self._used, self._blocks = seconds, 0, []

    def _count_until(self, seconds: float) -> None:
        due = max(0, round((seconds - self._origin) * self._rate) - self._used)
        own, *self._blocks = np.split(np.concatenate(self._blocks), [due])
        self._used += len(own)
        if counter := self._bout[1]:
            counter.push(own)

    def _end_bout(self) -> None:
        (activity, counter), self._bout = self._bout, ("", None)
        if counter and (count := counter.close()):
            self.totals[activity] += count
            self.bouts[activity] += 1
