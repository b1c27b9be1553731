"""Intervals laid onto recordings. Where their times can be read two ways, only one may fit."""

from dataclasses import replace
from itertools import groupby

import numpy as np

from harflow.core.errors import HarflowError
from harflow.reading.clocks.aligning import Run
from harflow.reading.clocks.times import DAY
from harflow.reading.collection.intervals import Interval, Moment
from harflow.reading.collection.spellings import labels_in
from harflow.reading.recordings import Recording
from harflow.reading.warning_groups import Routine
from harflow.signals.stretches import UNLABELLED, ReadReport

DATED = 8e8  # seconds; anything later is a date
SLACK_S = 1.0
HOUR = 3600


class Labeller:
    def __init__(self, intervals: list[Interval], report: ReadReport) -> None:
        self._intervals, self._report = intervals, report
        # Each interval's first recording and subject.
        self._reached: dict[str, tuple[str, str]] = {}
        self._used: set[str] = set()
        self._in_hours: dict[str, bool] = {}  # by table, for a bare 10:02

    def labelled(self, recording: Recording) -> list[Run]:
        own = [interval for interval in self._intervals if interval.is_in(recording)]
        if not (own and recording.runs):
            return recording.runs
        self._check_reach(own, recording)
        labels = [np.full(len(run.signals), UNLABELLED, dtype=object) for run in recording.runs]
        for _, group in groupby(own, lambda interval: interval.table):
            intervals = list(group)
            spans = self._spans(intervals, recording)
            _check_one_pass(intervals, spans, recording)
            for each, run_spans in zip(labels, _samples(spans, recording), strict=True):
                for interval, (start, end) in zip(intervals, run_spans, strict=True):
                    if other := labels_in(each[start:end]) - {UNLABELLED, interval.label}:
                        raise HarflowError(
                            f"{interval.place}: in {recording.source} this overlaps an interval "
                            f"of '{min(other)}'. Correct the times, or add a file column."
                        )
                    each[start:end] = interval.label
                    if end > start:
                        self._used.add(interval.place)
        return [
            replace(run, labels=np.where(each == UNLABELLED, run.labels, each))
            for run, each in zip(recording.runs, labels, strict=True)
        ]

    def remark_on_unused(self) -> None:
        self._report.warnings += [
            f"{interval.place}: this interval labels no sample. Check its times and names."
            for interval in self._intervals
            if interval.place not in self._used
        ]

    def _check_reach(self, intervals: list[Interval], recording: Recording) -> None:
        for interval in intervals:
            name, subject = self._reached.setdefault(
                interval.place, (recording.name, recording.subject)
            )
            if "file" in interval.owner and name != recording.name:
                raise HarflowError(
                    f"{interval.place}: '{interval.owner['file']}' fits both {name} and "
                    f"{recording.name}. Write its folder too."
                )
            if not interval.owner and subject != recording.subject:
                self._report.warnings.append(
                    f"{interval.table} labels the recordings of several subjects alike. If that "
                    "is wrong, give it a file or subject column."
                )

    def _spans(self, intervals: list[Interval], recording: Recording) -> np.ndarray:
        """(runs, intervals, 2): each start and end, in seconds from each run's start."""
        first = intervals[0]
        _check_zones(intervals, recording, self._report)
        if any(interval.start.is_short or interval.end.is_short for interval in intervals):
            readings = {
                hours: _placed(intervals, recording, hours=hours) for hours in (False, True)
            }
            fitting = [hours for hours, spans in readings.items() if _fits(spans, recording)]
            if any(self._in_hours.setdefault(first.table, each) != each for each in fitting):
                raise HarflowError(
                    f"{first.place}: for {recording.source}, times such as these may be hours and "
                    "minutes, or minutes and seconds. Write all three, as 10:02:00 or 00:10:02."
                )
            return readings[self._in_hours.get(first.table, False)]

        readings = {
            order: _placed(intervals, recording, day_first=order) for order in (False, True)
        }
        fitting = [order for order, spans in readings.items() if _reaches(spans, recording).any()]
        if first.day_first in fitting or not fitting:
            return readings[bool(first.day_first)]
        if first.day_first is not None:
            self._report.warnings.append(
                f"{recording.source}: its date fits {first.table} only with day and month in the "
                "other order than there, and was read so."
            )
        if len({_reaches(readings[order], recording).tobytes() for order in fitting}) > 1:
            raise HarflowError(
                f"{first.table}: which rows are for {recording.source} depends on whether dates "
                "have the day or the month first. Write them as 2026-03-25, or add a file column."
            )
        return readings[fitting[0]]


def _lengths(recording: Recording) -> np.ndarray:
    return np.array([len(run.signals) for run in recording.runs])[:, None, None]


def _samples(spans: np.ndarray, recording: Recording) -> np.ndarray:
    rows = np.ceil((spans - 1e-6) * recording.rate)
    return np.asarray(np.clip(rows, 0, _lengths(recording)), dtype=int)


def _covered(spans: np.ndarray, recording: Recording) -> np.ndarray:
    """Each interval's seconds of samples."""
    return np.asarray(np.diff(_samples(spans, recording)).sum(axis=(0, 2)) / recording.rate)


def _reaches(spans: np.ndarray, recording: Recording) -> np.ndarray:
    return _covered(spans, recording) > 0


def _fits(spans: np.ndarray, recording: Recording) -> bool:
    return bool(np.any(_covered(spans, recording) > np.abs(np.diff(spans[0])[:, 0]) / 2))


def _check_one_pass(intervals: list[Interval], spans: np.ndarray, recording: Recording) -> None:
    """Where the clock goes back, a time may mean two moments. An interval around all is clear."""
    origins = spans[0, 0, 0] - spans[:, 0, 0]  # on the first run's clock, like `spans[0]`
    ends = origins + _lengths(recording).ravel() / recording.rate
    labelled = np.diff(_samples(spans, recording))[..., 0] > 0
    for after in np.flatnonzero(origins[1:] < ends[:-1] - 2 / recording.rate) + 1:
        # Gaps beside the step hide where the repeated hour starts and ends.
        earliest = min(origins[after], ends[after - 1] - HOUR)
        latest = max(ends[after - 1], origins[after] + HOUR)
        is_around = (spans[0, :, 0] < earliest - SLACK_S) & (spans[0, :, 1] > latest - SLACK_S)
        twice = labelled[:after].any(axis=0) & labelled[after:].any(axis=0) & ~is_around
        if twice.any():
            raise HarflowError(
                f"{intervals[twice.argmax()].place}: the clock of {recording.source} goes back "
                f"{recording.runs[after].start:.0f} s after its start, as when summer time ends, "
                "so these times occur twice. Move this row to a table of its own, in seconds from "
                "the recording's start, or split the recording there."
            )


def _is_absolute(moment: Moment) -> bool:
    return moment.is_zoned or (not moment.is_text and moment.seconds > DATED)


def _check_zones(intervals: list[Interval], recording: Recording, report: ReadReport) -> None:
    timing = recording.tables[0].rows.timing
    absolute = [interval for interval in intervals if _is_absolute(interval.start)]
    local = [i for i in intervals if i.start.is_text and not i.start.is_zoned]
    if absolute and timing.is_text and not timing.zones:
        raise HarflowError(
            f"{absolute[0].place}: this time is in a known zone, but {recording.source} states "
            "none. Write the times as that file does."
        )
    if local and len(timing.zones) > 1:
        raise HarflowError(
            f"{local[0].place}: {recording.source} changes its offset from UTC. Write the "
            "offset after each time, as in 10:02:00+01:00."
        )
    if local and not timing.is_text and recording.runs[0].stamp > DATED:
        report.warnings.append(
            Routine(
                f"{recording.source} has Unix time stamps, so times of day in {local[0].table} "
                "count as UTC. If they are local, write their offset, as in 10:02:00+01:00."
            )
        )


def _placed(
    intervals: list[Interval], recording: Recording, hours: bool = False, day_first: bool = False
) -> np.ndarray:
    """The spans under one reading. Both sides go by the recording's wall clock."""
    timing = recording.tables[0].rows.timing
    zone = timing.zones[0] if timing.zones else 0

    def seconds(moment: Moment) -> float:
        scale = 60 if hours and moment.is_short else 1
        return (
            moment.seconds * scale + day_first * moment.to_day_first + zone * _is_absolute(moment)
        )

    spans = np.array([[seconds(interval.start), seconds(interval.end)] for interval in intervals])
    stamps = np.array([run.stamp for run in recording.runs]) + zone
    if spans.min() > DATED:
        origins = stamps + day_first * timing.to_day_first
    else:
        origins = _origins(intervals[0], spans, stamps, recording)
    return np.asarray(spans - origins[:, None, None])


def _origins(
    interval: Interval, spans: np.ndarray, stamps: np.ndarray, recording: Recording
) -> np.ndarray:
    """Each run's start on the clock of undated intervals: the file's own, or from its start."""
    first, last = spans.min(), spans.max()
    starts = np.array([run.start for run in recording.runs])
    duration = starts[-1] + len(recording.runs[-1].signals) / recording.rate
    if abs(stamps[0]) < SLACK_S and np.all(np.diff(stamps) > 0):
        return stamps
    if abs(stamps[0]) < SLACK_S and not interval.start.is_text and last <= duration + SLACK_S:
        raise HarflowError(
            f"{interval.place}: the clock of {recording.source} restarts, so these times fit more "
            "than one moment. Split the recording where it does."
        )
    of_day = stamps - stamps[0] // DAY * DAY * (stamps[0] > DATED)
    if interval.start.is_zoned:  # a time of day, though in UTC it may fall on another date
        return np.asarray(of_day - DAY * round((of_day[0] + duration / 2 - first) / DAY))
    has_days = stamps[0] > DATED or recording.tables[0].rows.timing.is_text
    if has_days and interval.start.is_text and first + DAY < of_day[0] + duration:
        raise HarflowError(
            f"{interval.place}: {recording.source} runs past midnight, so these times fit more "
            "than one moment. Write their dates too, or seconds from its start."
        )
    on_its_clock = of_day[0] - SLACK_S <= first < of_day[0] + duration
    if on_its_clock and last <= duration + SLACK_S:
        raise HarflowError(
            f"{interval.place}: these times may count from the start of {recording.source}, "
            f"or be on its clock, which starts at {of_day[0]:g} s. Add an interval with an empty "
            "label that starts at 0 for the first, or ends with the recording for the second."
        )
    return np.asarray(of_day if on_its_clock or first > duration else starts)
