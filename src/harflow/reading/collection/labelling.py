"""Intervals laid onto recordings. Where their times can be read two ways, only one may fit."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta, tzinfo
from itertools import groupby
from zoneinfo import ZoneInfo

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

    def labelled(self, recording: Recording) -> tuple[list[Run], list[dict[int, int]]]:
        """With each run's true counts, by the middle sample of their intervals."""
        own = [interval for interval in self._intervals if interval.is_in(recording)]
        counts: list[dict[int, int]] = [{} for _ in recording.runs]
        if not (own and recording.runs):
            return recording.runs, counts
        self._check_reach(own, recording)
        labels = [np.full(len(run.signals), UNLABELLED, dtype=object) for run in recording.runs]
        for _, group in groupby(own, lambda interval: interval.table):
            intervals = list(group)
            spans = self.spans(intervals, recording)
            _check_one_pass(intervals, spans, recording)
            samples = _samples(spans, recording)
            for run, (each, run_spans) in enumerate(zip(labels, samples, strict=True)):
                for row, (start, end) in enumerate(run_spans):
                    interval = intervals[row]
                    if other := labels_in(each[start:end]) - {UNLABELLED, interval.label}:
                        raise HarflowError(
                            f"{interval.place}: in {recording.source} this overlaps an interval "
                            f"of '{min(other)}'. Correct the times, or add a file column."
                        )
                    each[start:end] = interval.label
                    if end > start:
                        self._used.add(interval.place)
                        # A count holds for the whole interval, and so not where a gap cuts it.
                        seconds = np.ptp(spans[run, row]) - (end - start) / recording.rate
                        if interval.count is not None and seconds < SLACK_S:
                            counts[run][int(start + end) // 2] = interval.count
        return [
            replace(run, labels=np.where(each == UNLABELLED, run.labels, each))
            for run, each in zip(recording.runs, labels, strict=True)
        ], counts

    def warn_of_unused(self, has_labels: bool) -> None:
        if self._intervals and not has_labels:
            first = self._intervals[0]
            whose = " and ".join(f"the {key} '{name}'" for key, name in first.owner.items())
            raise HarflowError(
                f"no sample has a label, as no row of {first.table} meets a recording. Check its "
                f"times{f' and names: its first row is for {whose}' if whose else ''}."
            )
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

    def spans(self, intervals: list[Interval], recording: Recording) -> np.ndarray:
        """(runs, intervals, 2): each start and end, in seconds from each run's start."""
        spans = np.empty((len(recording.passages), len(intervals), 2))
        for kind in {interval.from_start for interval in intervals}:
            rows = [row for row, each in enumerate(intervals) if each.from_start == kind]
            spans[:, rows] = self._read_alike([intervals[row] for row in rows], recording)
        return spans

    def _read_alike(self, intervals: list[Interval], recording: Recording) -> np.ndarray:
        first = intervals[0]
        _check_zones(intervals, recording, self._report)
        is_short = any(each.start.is_short or each.end.is_short for each in intervals)
        if is_short and not first.from_start:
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


def placed(intervals: list[Interval], recording: Recording) -> np.ndarray:
    """(intervals, 2): one table's starts and ends, in seconds from the recording's start."""
    spans = Labeller(intervals, ReadReport()).spans(intervals, recording)
    starts = np.array([passage.start for passage in recording.passages])
    # A moment is timed by the last run that began before it.
    run = np.maximum((spans >= -1e-6).sum(axis=0) - 1, 0)
    return np.asarray(np.take_along_axis(spans, run[None], 0)[0] + starts[run])


def overlaid(
    runs: list[Run], rate: float, start: float, end: float, label: str
) -> tuple[list[Run], int]:
    """With `label` between two seconds of their recording; and the samples that it reaches."""
    changed, reached = [], 0
    for run in runs:
        rows = np.ceil((np.array([start, end]) - run.start - 1e-6) * rate)
        first, last = np.clip(rows, 0, len(run.signals)).astype(int)
        if last > first:
            labels = np.full(len(run.signals), run.labels, dtype=object)
            labels[first:last].fill(label)
            run, reached = replace(run, labels=labels), reached + last - first
        changed.append(run)
    return changed, reached


def _lengths(recording: Recording) -> np.ndarray:
    return np.array([len(run.signals) for run in recording.passages])[:, None, None]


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
    timing, clock = recording.tables[0].rows.timing, recording.clock
    is_named = clock is not None and isinstance(clock.zone, ZoneInfo)
    absolute = [interval for interval in intervals if _is_absolute(interval.start)]
    local = [i for i in intervals if i.start.is_text and not i.start.is_zoned]
    local = [i for i in local if i.start.seconds > DATED or not i.from_start]
    if absolute and (clock.zone is None if clock else timing.is_text and not timing.zones):
        raise HarflowError(
            f"{absolute[0].place}: this time is in a known zone, but {recording.source} states "
            "none. Write the times as its own clock shows them, or set `timezone` (--timezone)."
        )
    if is_named and all(interval.start.seconds > DATED for interval in local):
        return
    offsets = {time.utcoffset() for time in clock.at([0, duration_of(recording)])} if clock else ()
    if local and max(len(timing.zones), len(offsets)) > 1:
        raise HarflowError(
            f"{local[0].place}: {recording.source} changes its offset from UTC. Write the "
            "offset after each time, as in 10:02:00+01:00, or give dates and --timezone."
        )
    if local and clock and clock.kind == "unix" and not is_named:
        report.warnings.append(
            Routine(
                f"{recording.source} has Unix time stamps, so times of day in {local[0].table} "
                "count as UTC. If they are local, set `timezone` (--timezone)."
            )
        )


def duration_of(recording: Recording) -> float:
    last = recording.passages[-1]
    return last.start + len(last.signals) / recording.rate


def _placed(
    intervals: list[Interval], recording: Recording, hours: bool = False, day_first: bool = False
) -> np.ndarray:
    """The spans under one reading: as instants if they are dated, else by the wall clock."""
    timing, clock = recording.tables[0].rows.timing, recording.clock
    moments = [moment for interval in intervals for moment in (interval.start, interval.end)]
    spans = np.reshape(
        [
            m.seconds * (60 if hours and m.is_short else 1) + day_first * m.to_day_first
            for m in moments
        ],
        (-1, 2),
    )
    is_absolute = np.reshape(list(map(_is_absolute, moments)), (-1, 2))
    stamps = np.array([passage.stamp for passage in recording.passages])
    if spans.min() > DATED:
        if clock and clock.zone:
            for row, side in np.argwhere(~is_absolute):
                spans[row, side] -= _offset(spans[row, side], clock.zone, intervals[row].place)
        origins = (clock.instants if clock else stamps) + day_first * timing.to_day_first
    elif intervals[0].from_start:
        origins = np.array([passage.start for passage in recording.passages])
    else:
        zone = timing.zones[0] if timing.zones else 0
        if clock and clock.zone:
            zone = (clock.start.utcoffset() or timedelta()).total_seconds()
        # A file may count from 0, and give the time of its start apart.
        is_of_day = intervals[0].start.is_text and spans.min() > duration_of(recording)
        stamps = (clock.instants if clock and (stamps[0] > DATED or is_of_day) else stamps).copy()
        stamps += zone * (stamps[0] > DATED or not clock)
        spans = spans + zone * is_absolute
        origins = _origins(intervals[0], spans, stamps, recording)
    return np.asarray(spans - origins[:, None, None])


def _offset(reading: float, zone: tzinfo, place: str) -> float:
    """Seconds east of UTC, when the clocks of this zone show `reading`."""
    time = datetime.fromtimestamp(reading, UTC).replace(tzinfo=zone)
    first, second = (time.replace(fold=fold).utcoffset() or timedelta() for fold in (0, 1))
    if first > second:
        raise HarflowError(
            f"{place}: {time:%Y-%m-%d %H:%M} occurs twice in {zone}, as summer time ends. Write "
            "the offset after it, as in 02:10:00+01:00."
        )
    return first.total_seconds()


def _origins(
    interval: Interval, spans: np.ndarray, stamps: np.ndarray, recording: Recording
) -> np.ndarray:
    """Each run's start on the clock of undated intervals: the file's own, or from its start."""
    first, last = spans.min(), spans.max()
    starts = np.array([passage.start for passage in recording.passages])
    duration = duration_of(recording)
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
