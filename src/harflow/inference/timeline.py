"""From the answers for overlapping windows to spans of one activity, and their minutes."""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator
from math import inf
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from harflow.core.errors import HarflowError
from harflow.models.shortest_bout import ShortestBout, windows_in


class Span(NamedTuple):
    start: float  # seconds
    end: float
    activity: str
    confidence: float


class MinimumBoutFilter:
    """Holds windows back until it is known whether their bout lasts `shortest` seconds."""

    def __init__(self, shortest: float, step_seconds: float) -> None:
        is_number = isinstance(shortest, Real)
        if not (is_number and 0 <= shortest < inf):
            raise HarflowError(f"the shortest bout must be 0 or more seconds, not {shortest!r}.")
        self._windows = windows_in(shortest, step_seconds)
        self._rule = ShortestBout(self._windows)
        self._open: deque[Span] = deque()

    def push(self, windows: Iterable[Span]) -> list[Span]:
        """Take a run's next windows, and return those that are settled."""
        activities = []
        for window in windows:
            self._open.append(window)
            activities += self._rule.push(window.activity)
        return self._answers(activities)

    def close(self) -> list[Span]:
        """End the run, and return its last windows. The next push begins another."""
        rule, self._rule = self._rule, ShortestBout(self._windows)
        return self._answers(rule.close())

    def run(self, windows: Iterable[Span]) -> Iterator[Span]:
        """A whole run's windows, each as soon as it is settled."""
        for window in windows:
            yield from self.push([window])
        yield from self.close()

    def _answers(self, activities: list[str]) -> list[Span]:
        """An overruled window was no evidence for its new activity, so its confidence is 0."""
        pairs = [(self._open.popleft(), activity) for activity in activities]
        return [w if w.activity == a else w._replace(activity=a, confidence=0.0) for w, a in pairs]


def spans(windows: Iterable[Span]) -> Iterator[Span]:
    """Join one gap-free run's windows. Each moment goes to the window whose middle is nearest."""
    start = end = mean = 0.0
    activity, count = "", 0
    for window in windows:
        if not count:
            start = window.start
        elif window.activity != activity:
            change = (end + window.start) / 2
            yield Span(start, change, activity, mean)
            start, mean, count = change, 0.0, 0
        end, activity, count = window.end, window.activity, count + 1
        mean += (window.confidence - mean) / count
    if count:
        yield Span(start, end, activity, mean)


def elapsed(seconds: Any) -> Any:
    """To add to clock times, which go by the millisecond."""
    return np.round(np.asarray(seconds, float) * 1000).astype("timedelta64[ms]")


def iso_times(times: pd.Series) -> pd.Series:
    """As ISO 8601, with the offset from UTC where it is known."""
    if times.dtype == object or times.hasnans:  # from files of several zones, or some undated
        return times.map(lambda time: time.isoformat(timespec="milliseconds"), na_action="ignore")
    local = times.dt.tz_localize(None).to_numpy("datetime64[ms]")
    _, firsts, each = np.unique(local - times.to_numpy("datetime64[ms]"), True, True)
    offsets = np.array([times.iloc[n].isoformat(timespec="seconds")[19:] for n in firsts])
    return pd.Series(np.datetime_as_string(local) + offsets[each], times.index)


def minutes(timeline: Iterable[Span]) -> dict[str, float]:
    """Per activity, the longest first."""
    seconds: dict[str, float] = defaultdict(float)
    for span in timeline:
        seconds[span.activity] += span.end - span.start
    return {name: seconds[name] / 60 for name in sorted(seconds, key=lambda name: -seconds[name])}
