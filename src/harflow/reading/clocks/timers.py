"""From a table's time column, or its lack of one, to seconds.

A timer reads each block as it comes, and decides what the whole column means at the end.
"""

import re
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np
import pyarrow as pa

from harflow.core.errors import HarflowError
from harflow.reading.clocks import times, wrapping
from harflow.reading.options import Options
from harflow.reading.series import Range, Series, joined
from harflow.reading.tables.cells import Cells, ScantError
from harflow.reading.tables.columns import Column
from harflow.reading.tables.plan import Group, TablePlan
from harflow.reading.tables.preamble import only_rate, stated_rates
from harflow.reading.units.spellings import unit
from harflow.signals.channels import kind_of

SHORTEST_BURST = 8
BURST_PAUSE_S = 1.0


class NoRateError(HarflowError):
    """A table has no time column, and nothing states its rate."""


@dataclass(frozen=True)
class TimeBase:
    """What is known of a table's clock besides its seconds."""

    is_counted: bool = False  # there is none, so that time counts rows at the stated rate
    is_guessed: bool = False  # its unit was chosen for giving a plausible rate
    rates: tuple[float, ...] = ()  # those that the setting or the preamble leads one to expect
    factor: float = 1  # seconds per unit, where it is a number
    is_text: bool = False
    is_local: bool = False  # it is a wall clock, unless it writes `zones`
    zones: tuple[float, ...] = ()  # the offsets from UTC that it writes, in their order
    to_day_first: float = 0  # seconds to add if its date, such as 05/03, has the day first
    beside: "tuple[float, TimeBase] | None" = None  # the date at which it is 0, by another column


Seconds = tuple[list[Series], TimeBase]


class Timer(Protocol):
    def read(self, cells: Cells) -> list[np.ndarray]:
        """What to keep of each row. The first is NaN where the stamp is unreadable."""

    def seconds(self, parts: list[list[Series]]) -> Seconds:
        """From what was kept of each trial or sensor."""


def timer_for(plan: TablePlan, group: Group, options: Options) -> Timer:
    if group.clock is None:
        return _RowTimer(plan, group, options)
    if group.clock.index in plan.marks:
        return _NumberTimer(plan, group.clock, options)
    return _TextTimer(plan, group.clock.index, options)


def _rate(plan: TablePlan, options: Options, own: float | None = None) -> float:
    own = own or (None if plan.source.is_rate_assumed else plan.source.rate)
    preamble = f"Sampling rate: {own:.9g} Hz" if own else plan.head.preamble
    rate = only_rate(plan.head.name, preamble, options.rate)
    if not (rate := own or rate or plan.source.rate):
        raise NoRateError(
            f"{plan.head.name} has no time column and states no rate. Set `rate` in Hz (--rate), "
            "or name the time column with `columns`."
        )
    return rate


def _expected_rates(plan: TablePlan, options: Options) -> tuple[float, ...]:
    return (options.rate,) if options.rate else tuple(sorted(stated_rates(plan.head.preamble)))


def _at_rate(counts: list[Series], rate: float, start: float = 0) -> Seconds:
    return [each.map(lambda n: start + n / rate) for each in counts], TimeBase(is_counted=True)


def _if_standing(
    plan: TablePlan, title: str, stamps: list[Series], options: Options
) -> Seconds | None:
    """Time by the rate, where the column cannot serve as a clock."""
    sample = joined(stamps).sample()
    if len(np.unique(sample)) >= min(4, len(sample)):
        return None
    if _expected_rates(plan, options):
        return _at_rate([Range(0, len(each)) for each in stamps], _rate(plan, options))
    raise ScantError(
        f"{plan.head.name}: the time in '{title}' hardly advances; a spreadsheet may have "
        "rounded it. Export it again, or set `rate` (--rate)."
    )


class _RowTimer:
    """Time counts rows. Blank lines between bursts stand for pauses of unknown length."""

    def __init__(self, plan: TablePlan, group: Group, options: Options) -> None:
        self._rate, self._start = _rate(plan, options, group.rate), plan.source.start
        # Where sensors share the rows, each counts only its own.
        self._is_shared = bool(group.rate or plan.names.keys() & {"sensor", "device"})
        self._may_pause = not (stated_rates(plan.head.preamble) or plan.source.rate)
        self._rows = self._blanks = 0
        self._line: int | None = None

    def read(self, cells: Cells) -> list[np.ndarray]:
        after_blank = np.diff(cells.lines, prepend=self._line or cells.lines[0]) > 1
        rows = self._rows + np.arange(len(cells.lines), dtype=float)
        blanks = self._blanks + np.cumsum(after_blank, dtype=np.int32)
        self._rows, self._blanks, self._line = self._rows + len(rows), blanks[-1], cells.lines[-1]
        return [rows, blanks]

    def seconds(self, parts: list[list[Series]]) -> Seconds:
        counts = [Range(0, len(rows)) if self._is_shared else rows for rows, _ in parts]
        if self._may_pause and 0 < self._blanks < self._rows / SHORTEST_BURST:
            pause = float(round(max(BURST_PAUSE_S * self._rate, 10)))
            counts = [
                each.map(lambda rows, blanks: rows + blanks * pause, blanks)
                for each, (_, blanks) in zip(counts, parts, strict=True)
            ]
        return _at_rate(counts, self._rate, self._start)


class _TextTimer:
    def __init__(self, plan: TablePlan, index: int, options: Options) -> None:
        self._plan, self._index, self._options = plan, index, options
        self._dates: dict[str, int] = {}
        self._zones: dict[float, None] = {}
        self._has_hours, self._is_short = False, True

    def read(self, cells: Cells) -> list[np.ndarray]:
        fields = times.read_fields(cells.columns[self._index])
        valid = ~np.isnan(fields.seconds)
        self._zones |= dict.fromkeys(_offsets(fields.zones[valid]))
        self._has_hours |= bool(fields.has_hours[valid].any())
        self._is_short &= bool(fields.is_short[valid].all())
        known = [self._dates.setdefault(date, len(self._dates)) for date in fields.dates]
        unreadable = np.isnan([times.day_of(date, False) if date else 0 for date in fields.dates])
        seconds = np.where(unreadable[fields.date], np.nan, fields.seconds)
        return [seconds, np.array(known, np.int32)[fields.date]]

    def seconds(self, parts: list[list[Series]]) -> Seconds:
        name, rates = self._plan.head.name, _expected_rates(self._plan, self._options)
        stamps, shift = [part[0] for part in parts], 0.0
        if any(self._dates):
            days, other_days, _ = times.days_of(list(self._dates), in_order=True)
            if (day_first := self._plan.source.day_first) is not None:
                days = other_days = other_days if day_first else days
            starts = np.nan_to_num(days) * wrapping.DAY
            stamps = [each.map(lambda s, date: s + starts[date], date) for each, date in parts]
            shift = float(np.nan_to_num(other_days - days)[parts[0][1].at(0)] * wrapping.DAY)
        else:  # a jump back by nearly a whole cycle is midnight, or the next hour
            cycle = wrapping.DAY if self._has_hours else 3600
            stamps = [wrapping.unwrapped(each, (cycle,), 61 / cycle) for each in stamps]
        title = self._plan.columns[self._index].title
        if counted := _if_standing(self._plan, title, stamps, self._options):
            return counted
        if self._is_short:
            scale = times.short_scale(name, joined(stamps)[: 1 << 20], min(rates, default=None))
            stamps = [each.map(lambda seconds: seconds * scale) for each in stamps]
        timing = TimeBase(rates=rates, is_text=True, is_local=True, to_day_first=shift)
        return stamps, replace(timing, zones=tuple(self._zones))


class _NumberTimer:
    def __init__(self, plan: TablePlan, clock: Column, options: Options) -> None:
        self._plan, self._clock, self._options = plan, clock, options
        if clock.use == "counter":
            _rate(plan, options)

    def read(self, cells: Cells) -> list[np.ndarray]:
        return [self._plan.numbers(cells, self._clock)]

    def seconds(self, parts: list[list[Series]]) -> Seconds:
        plan, options, stamps = self._plan, self._options, [part[0] for part in parts]
        if counted := _if_standing(plan, self._clock.title, stamps, options):
            return counted
        rates, sample = _expected_rates(plan, options), joined(stamps).sample()
        steps = joined([each.steps() for each in stamps]).sample()
        stated = self._clock.unit or plan.source.time_unit
        is_stated = bool(stated or options.time_unit)
        may_count = rates and not is_stated and np.mean(steps == 1) > 0.6 and not np.any(sample % 1)
        # From 600 Hz on, milliseconds advance mostly by one too.
        may_count = may_count and (max(rates) < 600 or np.mean(steps == 1) > 0.95)
        if self._clock.use == "counter" or may_count:
            return self._counted(stamps, steps)
        if not options.time_unit and (second := wrapping.clock_digits(sample)):
            of_day = [each.map(lambda n: wrapping.seconds_of_day(n / second)) for each in stamps]
            seconds = [wrapping.unwrapped(each, (wrapping.DAY,), 1e-3) for each in of_day]
            return seconds, TimeBase(rates=rates, is_text=True)
        if not np.any(sample % 1) and sample.max() < max(wrapping.CLOCK_RANGES):
            stamps = [wrapping.unwrapped(each, wrapping.CLOCK_RANGES, 1 / 64) for each in stamps]
        if options.time_unit:
            found = unit(options.time_unit)
        else:
            rate = rates[0] if len(rates) == 1 else None
            found = times.infer_unit(plan.head.name, sample, steps, stated, rate, _is_jumpy(plan))
        is_guessed = not is_stated and found != times.epoch_unit(sample)
        zero = times.zero_of(sample, found)
        timing = TimeBase(False, is_guessed, rates, found.factor, is_local=bool(zero))
        offset, timing = self._to_wall_clock(found.factor, timing)
        if (zero, found.factor, offset) != (0, 1, 0):
            stamps = [each.map(lambda n: (n - zero) * found.factor + offset) for each in stamps]
        return [_with_pauses(each, plan) for each in stamps], timing

    def _counted(self, counters: list[Series], steps: np.ndarray) -> Seconds:
        counts, rate = list(map(wrapping.counted, counters)), _rate(self._plan, self._options)
        rows_per_count = int(np.median(np.diff(np.flatnonzero(np.r_[1, steps, 1]))))
        seconds, timing = _at_rate(counts, rate / rows_per_count)
        return seconds, replace(timing, is_counted=rows_per_count == 1)  # packets need spreading

    def _to_wall_clock(self, factor: float, timing: TimeBase) -> tuple[float, TimeBase]:
        """One offset for all of a table's clocks, so that they stay in step."""
        plan, index, first = self._plan, self._plan.source.wall_clock, self._plan.groups[0].clock
        if index is None or not (first and times.looks_like_text_time(plan.head.columns[index])):
            return 0, timing
        wall = times.read_stamps(plan.head.columns[index])
        offsets = wall.seconds - plan.numbers(plan.head, first) * factor
        if np.isnan(offsets).all():
            return 0, timing
        timing = replace(timing, is_text=True, is_local=True, zones=_offsets(wall.zones))
        return float(np.nanmedian(offsets)), timing


def _is_jumpy(plan: TablePlan) -> bool:
    """Whether acceleration changes from row to row by much of its swing, and more than noise."""
    axes = [c.index for c in plan.columns if c.is_motion and kind_of(c.use) == "acc"][:3]
    values = np.array([plan.head.numbers(index) for index in axes]).T
    if not axes or len(values := values[np.isfinite(values).all(axis=1)]) < 2:
        return False
    jumps, swing = (np.sum(each**2) for each in (np.diff(values, axis=0), values - values.mean(0)))
    return bool(jumps > max(swing / 2, np.sum(values**2) / 1000))


def dated_by_first_row(plan: TablePlan, timing: TimeBase, first: float) -> TimeBase:
    """Where a clock that starts at `first` has no date, another column may hold it."""
    for column in plan.columns if first < times.DATES[0] else ():
        text = plan.head.columns[column.index][0].as_py()
        if column.use != "time" or not re.search(r"\d[-/.:]\d+[-/.:]\d", text):
            continue
        is_day = timing.is_text and ":" not in text  # a date, beside a time of day
        wall = times.read_stamps(pa.array([text + " 00:00:00" * is_day]))
        if wall.seconds[0] > times.DATES[0]:
            zones, shift = _offsets(wall.zones), wall.to_day_first[0]
            beside = TimeBase(is_local=True, zones=zones, to_day_first=shift)
            return replace(timing, beside=(wall.seconds[0] - (0 if is_day else first), beside))
    return timing


def _offsets(zones: np.ndarray) -> tuple[float, ...]:
    written = zones[~np.isnan(zones)]
    return tuple(written[np.sort(np.unique(written, return_index=True)[1])].tolist())


def _with_pauses(time: Series, plan: TablePlan) -> Series:
    if not plan.source.pauses:
        return time
    moments, lengths = np.array(sorted(plan.source.pauses)).T
    totals = np.r_[0, np.cumsum(lengths)]
    return time.map(lambda seconds: seconds + totals[np.searchsorted(moments, seconds, "right")])
