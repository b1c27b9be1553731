"""How a table is to be read, settled from its first rows: so a wrong layout is refused at once."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import repeat

import numpy as np

from harflow.core.errors import HarflowError
from harflow.reading.clocks import times
from harflow.reading.clocks.wrapping import counts_samples
from harflow.reading.options import Options
from harflow.reading.patterns import FIELDS
from harflow.reading.source import Source
from harflow.reading.tables.cells import Cells, NoSensorsError
from harflow.reading.tables.columns import ROLES, Column, name_columns
from harflow.reading.tables.headers import meaning_of, squashed, stem_and_axis
from harflow.reading.tables.long import key_columns
from harflow.reading.tables.numbers import as_numbers, decimal_marks, is_missing, matches
from harflow.reading.units.magnitudes import ACCELERATION_UNITS
from harflow.reading.warning_groups import Routine
from harflow.signals.channels import STANDARD_GRAVITY, kind_of, sensor_of
from harflow.signals.stretches import ReadReport

# A mere index is none: it skips where rows were cut.
SENDERS_COUNTER = re.compile(r"(?i)packet|pkt|seq|counter")
FEWEST_RISING_ROWS = 50  # a slow movement may rise for fewer
BARE_CHANNELS = ("acc_x", "acc_y", "acc_z", "gyro_x", "gyro_y", "gyro_z")


@dataclass(frozen=True)
class Group:
    """Channels that share a clock."""

    channels: list[Column]
    clock: Column | None  # a time, or a counter of samples
    rate: float | None = None  # where the table states one for these columns
    counter: Column | None = None  # beside a time, which may hide the samples that were lost


@dataclass(frozen=True)
class TablePlan:
    head: Cells
    source: Source
    columns: list[Column]
    groups: list[Group]
    names: dict[str, Column]  # by role: subject, trial, label, sensor, device and unit
    marks: dict[int, str | None]  # the decimal mark of each column of numbers

    def numbers(self, cells: Cells, column: Column) -> np.ndarray:
        index = column.index
        return as_numbers(cells.name, index, cells.columns[index], self.marks[index])


def plan_reading(head: Cells, source: Source, options: Options, report: ReadReport) -> TablePlan:
    if source.refusal:
        raise HarflowError(f"{head.name} {source.refusal}.")
    if source.is_rate_assumed and not options.rate:
        report.warnings.append(
            f"{head.name} states no rate, so the app's usual {source.rate:g} Hz was taken. If "
            "that is wrong, set `rate` (--rate)."
        )
    _check_one_separator(head)
    titles = head.header or source.titles or _assumed_titles(head, options, report)
    columns = key_columns(head, name_columns(head.name, titles, source, options), source)
    columns = [_if_a_clock(head, column) for column in columns]
    columns = _numbers_only(head, columns)
    groups = _groups(head, columns, source)
    report.warnings += _unknown_sensors(head, columns)
    clocks = [group.clock for group in groups if group.clock]
    numeric = [
        *(column for group in groups for column in group.channels),
        *(group.counter for group in groups if group.counter),
        *(c for c in clocks if not times.looks_like_text_time(head.columns[c.index])),
    ]
    marks = decimal_marks({c.index: head.columns[c.index] for c in numeric}, options.decimal)
    names = {c.use: c for c in columns if c.use in (*FIELDS, "sensor", "device", "unit")}
    return TablePlan(head, source, columns, groups, names, marks)


def _check_one_separator(head: Cells) -> None:
    """As where a serial monitor writes a device's name or its own time before each line."""
    for column, title in zip(head.columns, head.header or repeat(""), strict=False):
        is_axis = (meaning := meaning_of(title)) and meaning.axis
        marks = r"[\s;|]" if is_axis else r"(\t|;|\||  |[>:] )"
        cells = column[:50]
        if (is_axis or not head.header) and matches(
            cells, rf"[a-zA-Z>:;|].*{marks}-?[\d.]+$"
        ).all():
            raise HarflowError(
                f"{head.place(0)}: '{cells[0]}' holds a value after another separator than the "
                "rest of the line has. Use one separator throughout, or remove that prefix."
            )


def _unknown_sensors(head: Cells, columns: list[Column]) -> Iterator[str]:
    """Warnings for three varying columns that pass through, and look like a sensor's axes."""
    others = [c for c in columns if not (c.is_motion or c.is_set or c.use in ROLES)]
    lacks_acc = not any(c.is_motion and kind_of(c.use) in ("acc", "grav", "lin") for c in columns)
    alike = defaultdict(list)
    for column in others:
        if found := stem_and_axis(column.title):
            alike[found[0]].append(column)
    for three in zip(others, others[1:], others[2:], strict=False) if lacks_acc else ():
        sizes = np.linalg.norm([head.numbers(column.index) for column in three], axis=0)
        if any(
            np.mean(np.abs(sizes * u.factor / STANDARD_GRAVITY - 1) < 0.3) > 0.5
            for u in ACCELERATION_UNITS
        ):
            alike.setdefault("", list(three))
    for axes in dict.fromkeys(tuple(each) for each in alike.values() if len(each) == 3):
        if all(len(head.columns[column.index].unique()) > 2 for column in axes):
            titles = ", ".join(f"'{column.title}'" for column in axes)
            yield (
                f"{head.name}: {titles} look like a sensor's axes, but name none that is known, so "
                "they pass through unconverted. Name each with `columns`, such as --column "
                f"{axes[0].index + 1}={'acc' if lacks_acc else 'gyro'}_x, or set it to `ignore`."
            )


def _advances(values: np.ndarray) -> bool:
    steps = np.diff(values[~np.isnan(values)])
    return bool(len(steps) and np.mean(steps >= 0) > 0.9 and steps.any())


def _assumed_titles(head: Cells, options: Options, report: ReadReport) -> list[str]:
    width = len(head.columns)
    if options.columns and all(key.isdigit() for key in options.columns):
        return [""] * width
    has_time = width in (4, 7)
    if has_time and not times.looks_like_text_time(head.columns[0]):
        marks = decimal_marks(dict(enumerate(head.columns)), options.decimal)
        first = as_numbers(head.name, 0, head.columns[0], marks[0])
        has_time = len(first) > 1 and bool(np.mean(np.diff(first) >= 0) > 0.95)
    if width - has_time not in (3, 6):
        raise NoSensorsError(
            f"{head.name} has {width} columns and no header. Name them by number with `columns`, "
            "such as --column 1=time --column 2=acc_x."
        )
    for index in range(has_time, width) if len(head.lines) > FEWEST_RISING_ROWS else ():
        if np.mean(np.diff(head.numbers(index)) > 0) > 0.95:
            raise NoSensorsError(
                f"{head.name} has no header, and column {index + 1} only rises, as a clock does. "
                "Name the columns by number with `columns`, such as --column "
                f"{index + 1}=time."
            )
    # Bare axes let the file's name say which sensor it is.
    titles = ["time"] * has_time + list("xyz" if width < 6 else BARE_CHANNELS)
    report.warnings.append(
        Routine(
            f"{head.name} has no header, so its columns were taken as {', '.join(titles)}. "
            "If they are not, set `columns`."
        )
    )
    return titles


def _if_a_clock(head: Cells, column: Column) -> Column:
    """A title that merely has the word in it, such as `stride time`, must advance like one."""
    if column.use != "time" or not column.is_loose:
        return column
    is_text = times.looks_like_text_time(head.columns[column.index])
    return column if is_text or _advances(head.numbers(column.index)) else column.passed_through()


def _numbers_only(head: Cells, columns: list[Column]) -> list[Column]:
    """Other kinds of channel pass through if they are numbers wherever there are readings."""
    channels = {c.index: head.columns[c.index] for c in columns if c.use not in ROLES}
    read = np.any([~is_missing(channels[c.index]) for c in columns if c.is_motion], axis=0)

    def is_text(column: Column) -> bool:
        texts = channels[column.index].filter(read).to_pylist()
        return sum(not re.match(r"[-+−=\"']*[.,]?\d", text) for text in texts) > len(texts) / 2

    return [
        c._replace(use="ignore") if c.index in channels and not c.is_motion and is_text(c) else c
        for c in columns
    ]


def _groups(head: Cells, columns: list[Column], source: Source) -> list[Group]:
    channels = [column for column in columns if column.use not in ROLES]
    clocks = [
        column
        for column in columns
        if column.use == "time" and not is_missing(head.columns[column.index]).all()
    ]
    own = [clock for clock in clocks if clock.index != source.wall_clock]
    if groups := _by_own_clock(head, columns, channels, own):
        return groups
    if clocks:
        clock = max(own or clocks, key=lambda clock: _merit(head, clock))
        counters = [c for c in columns if c.use == "counter" and SENDERS_COUNTER.match(c.title)]
        counting = (c for c in counters if counts_samples(head.numbers(c.index)))
        return [Group(channels, clock, counter=next(counting, None))]
    rates = head.heading.rates or [None] * len(columns)
    stated = list(dict.fromkeys(rates[c.index] for c in channels if c.is_motion))
    if all(stated):
        return [Group([c for c in channels if rates[c.index] == r], None, r) for r in stated]
    in_bursts = np.any(np.diff(head.lines) > 1) and not head.preamble
    counters = [c for c in columns if c.use == "counter" and (c.is_set or not in_bursts)]
    counting = (c for c in counters if c.is_set or counts_samples(head.numbers(c.index)))
    return [Group(channels, next(counting, None))]


def _merit(head: Cells, clock: Column) -> tuple[bool, float, bool]:
    """The clock that tells the most rows apart. Files must agree, so dated ones lead."""
    top = head.columns[clock.index][:500]
    distinct = round(len(top.unique()) / max(1, len(top)), 1)
    return not clock.is_loose, distinct, "elapsed" not in squashed(clock.title)


def _has_rival(head: Cells, clock: Column, clocks: Sequence[Column]) -> bool:
    """Whether another clock runs at another rate, and so times some other instrument."""

    def step(column: Column) -> float:
        values = head.numbers(column.index)
        steps = np.diff(values[~np.isnan(values)])
        return float(np.median(steps)) if len(steps) and steps.min() > 0 else np.nan

    alike = (c for c in clocks if c.is_loose or squashed(c.title) == squashed(clock.title))
    decades = np.log10([step(other) / step(clock) for other in alike])
    return bool(np.any(np.abs(decades - 3 * np.round(decades / 3)) > 0.05))  # whatever its unit


def _by_own_clock(
    head: Cells, columns: list[Column], channels: list[Column], clocks: Sequence[Column]
) -> list[Group] | None:
    """None unless each sensor has a clock named for it, or one to the same side of it."""
    firsts = {sensor_of(c.use): c for c in reversed(channels) if c.is_motion}

    def is_beside_a_sensor(clock: Column) -> bool:
        return any(c.is_motion for c in columns[max(0, clock.index - 1) : clock.index + 2])

    def named(first: Column) -> Column | None:
        found = [c for c in clocks if c.meaning and c.meaning.kind == kind_of(first.use)]
        return found[0] if len(found) == 1 else None

    def before(column: Column) -> Column | None:
        return next((c for c in reversed(clocks) if c.index < column.index), None)

    def after(column: Column) -> Column | None:
        return next((c for c in clocks if c.index > column.index), None)

    for clock_of in (named, before, after):
        chosen = {sensor: clock_of(first) for sensor, first in firsts.items()}
        used = sorted({clock.index for clock in chosen.values() if clock})
        plausible = (
            clock and (clock_of is named or not clock.is_loose or is_beside_a_sensor(clock))
            for clock in chosen.values()
        )
        if all(plausible) and (len(used) > 1 or _has_rival(head, columns[used[0]], clocks)):
            side = after if clock_of is after else before
            owners = [chosen[sensor_of(c.use)] if c.is_motion else side(c) for c in channels]
            return [
                Group([c for c, o in zip(channels, owners, strict=True) if o is clock], clock)
                for clock in (columns[index] for index in used)
            ]
    return None
