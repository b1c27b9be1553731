"""A table's rows as time, numbers and names, block by block. Whatever is left out is counted."""

from collections import Counter
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from harflow.core.errors import HarflowError
from harflow.reading.clocks.timers import TimeBase, dated_by_first_row, timer_for
from harflow.reading.clocks.wrapping import unseen_skips
from harflow.reading.options import Options
from harflow.reading.series import Series, Spool, Tape
from harflow.reading.source import Source
from harflow.reading.tables import long
from harflow.reading.tables.cells import Cells, ScantError, Sheet, Wanted
from harflow.reading.tables.columns import Column
from harflow.reading.tables.long import Key, Trial
from harflow.reading.tables.names import NameColumn
from harflow.reading.tables.numbers import is_missing
from harflow.reading.tables.plan import Group, TablePlan
from harflow.reading.tables.totals import Totals, caption_column
from harflow.signals.stretches import ReadReport

TOLERATED_SHARE = 0.02  # of rows that are faulty; beyond it, the file has been misunderstood
TOP_BLOCKS, TOLERATED_AT_TOP = 3, 0.5


@dataclass(frozen=True)
class SensorRows:
    """One trial's rows."""

    time: Series  # seconds
    values: dict[int, Series]  # by column, in the file's own units; NaN where missing
    labels: Series | None  # places in `Rows.labels`


@dataclass(frozen=True)
class Rows:
    """Rows that share a clock: a whole table, or one sensor's share of it."""

    file: str
    source: Source
    columns: list[Column]
    timing: TimeBase
    parts: dict[Trial, SensorRows]
    labels: np.ndarray


def read_rows(
    sheet: Sheet, plan: TablePlan, options: Options, report: ReadReport, top_only: bool = False
) -> list[Rows]:
    spool, names = Spool(), {role: NameColumn(column) for role, column in plan.names.items()}
    readers = [_GroupReader(plan, group, options, spool, names) for group in plan.groups]
    clocks = [group.clock for group in plan.groups if group.clock]
    texts = {column.index for column in (*plan.names.values(), *clocks)} - plan.marks.keys()
    if (caption := caption_column(plan)) is not None and caption not in plan.marks:
        texts.add(caption)
    with closing(sheet.blocks(Wanted(plan.marks, texts))) as blocks:
        for number, cells in enumerate(islice(blocks, TOP_BLOCKS if top_only else None)):
            if not number and plan.source.skipped_rows:
                cells = cells[np.arange(len(cells.lines)) >= plan.source.skipped_rows]
            for reader in readers if len(cells.lines) else ():
                reader.add(cells)
    if not any(reader.has_readings for reader in readers):
        raise ScantError(
            f"{plan.head.name} has a header, but no readings under it. Export it again."
        )
    tolerated = TOLERATED_AT_TOP if top_only else TOLERATED_SHARE
    found = [rows for reader in readers for rows in reader.finish(tolerated, report)]
    report.warnings += [warning for each in names.values() for warning in each.warnings]
    report.warnings += [f"{plan.head.name}{warning}" for warning in plan.source.warnings]
    used = {column.index for rows in found for column in rows.columns}
    unused = [c._replace(use="ignore") for c in plan.columns if c.index not in used]
    return [replace(found[0], columns=sorted([*found[0].columns, *unused])), *found[1:]]


class _GroupReader:
    """Writes the sound rows of one group of channels to tapes, apart by trial and sensor."""

    def __init__(
        self,
        plan: TablePlan,
        group: Group,
        options: Options,
        spool: Spool,
        names: dict[str, NameColumn],
    ) -> None:
        self._plan, self._group, self._spool, self._names = plan, group, spool, names
        self._motion = [column for column in group.channels if column.is_motion]
        self._others = [column for column in group.channels if not column.is_motion]
        self._timer = timer_for(plan, group, options)
        self._totals = Totals(plan, len(self._motion))
        self._tapes: dict[tuple[int, ...], dict[object, Tape]] = {}
        self._units: dict[tuple[int, ...], set[int]] = {}
        self._rows = self._empty = 0
        self._total_lines: list[int] = []
        last = max(column.index for column in self._motion)
        self._usual_width = max(last + 1, int(np.median([*plan.head.widths, last])))
        self._faults: Counter[tuple[str, str]] = Counter()  # by reason and problem
        self._examples: dict[tuple[str, str], str] = {}

    @property
    def has_readings(self) -> bool:
        return self._empty < self._rows

    def add(self, cells: Cells) -> None:
        numbers = {c.index: self._plan.numbers(cells, c) for c in (*self._motion, *self._others)}
        stamps = self._timer.read(cells)
        keep = self._sound(cells, numbers, stamps[0])
        self._others = [c for c in self._others if not np.isnan(numbers[c.index][keep]).any()]
        if not keep.any():
            return
        kept = slice(None) if keep.all() else keep
        columns: dict[object, np.ndarray] = {("time", n): s[kept] for n, s in enumerate(stamps)}
        with np.errstate(over="ignore"):
            for column in (*self._motion, *self._others):
                columns[column.index] = numbers[column.index][kept].astype(np.float32)
        codes = {role: names.coded(cells, keep) for role, names in self._names.items()}
        if counter := self._group.counter:
            columns["counter"] = self._plan.numbers(cells, counter)[kept]
        units = codes.pop("unit", None)
        if "label" in codes:
            columns["label"] = codes.pop("label")
        for key, rows in _by_key(list(codes.values())):
            tapes = self._tapes.setdefault(key, {})
            if units is not None:
                self._units.setdefault(key, set()).update(np.unique(units[rows]).tolist())
            for name, values in columns.items():
                tapes.setdefault(name, Tape(values.dtype, self._spool)).append(values[rows])

    def _sound(self, cells: Cells, numbers: dict[int, np.ndarray], time: np.ndarray) -> np.ndarray:
        blank = {column.index: np.isnan(numbers[column.index]) for column in self._motion}
        keep = ~np.all(list(blank.values()), axis=0)
        self._rows, self._empty = self._rows + len(keep), self._empty + int(np.sum(~keep))
        columns = self._plan.columns
        width = len(columns)
        needed = min(width - (columns[-1].use == "label"), self._usual_width)
        if len(self._plan.groups) > 1 or self._group.rate or "sensor" in self._names:
            needed = 0  # rows end where the slower sensors do
        misshapen = (cells.widths > width) | (cells.widths < needed)
        faults: list[tuple[str, str, np.ndarray, Column | None]] = [
            ("wrong number of values", f"it does not have {width} values", misshapen, None)
        ]
        for column in self._motion:
            if (unreadable := blank[column.index] & keep).any():
                unreadable &= ~is_missing(cells.columns[column.index])
            faults.append(
                ("unreadable value", f"'{column.title}' is unreadable", unreadable, column)
            )
        if clock := self._group.clock:
            faults.append(
                ("unreadable value", f"'{clock.title}' is unreadable", np.isnan(time), clock)
            )
        for reason, problem, faulty, culprit in faults:
            if len(rows := np.flatnonzero(faulty & keep)):
                shown = [cells.columns[culprit.index]] if culprit else cells.columns[:8]
                texts = ", ".join(str(each[rows[0]].as_py() or "")[:40] for each in shown)
                example = f"{cells.place(rows[0])}: {problem} ({texts or 'empty'})"
                self._examples.setdefault((reason, problem), example)
                self._faults[reason, problem] += len(rows)
                keep &= ~faulty
        totals = keep & self._totals.among(cells, [numbers[c.index] for c in self._motion], keep)
        self._total_lines += cells.lines[totals].tolist()
        keep &= ~totals
        return np.asarray(keep)

    def finish(self, tolerated: float, report: ReadReport) -> Iterator[Rows]:
        if len(self._plan.groups) == 1 and not self._group.rate:
            report.dropped["row with no readings"] += self._empty
        for (reason, problem), count in sorted(self._faults.items()):
            example = self._examples[reason, problem]
            if count > max(1, tolerated * self._rows) or not self._tapes:
                raise HarflowError(
                    f"{example}, and so for {count:,} rows. Check the separator and the decimal "
                    "mark, or name the columns with `columns`."
                )
            report.warnings.append(f"{example}. Rows left out for this: {count}.")
            report.dropped[reason] += count
        if self._total_lines and self._group is self._plan.groups[0]:
            report.dropped["row of totals"] += len(self._total_lines)
        if lines := self._total_lines:
            warning = (
                f"{self._plan.head.name}, line {lines[0]} sums up other rows, and is no sample. "
                f"Rows left out for this: {len(lines)}."
            )
            report.warnings += [warning] * (warning not in report.warnings)
        if not self._tapes:
            report.warnings.append(
                f"{self._plan.head.name}: '{self._motion[0].title}' is empty, so that sensor was "
                "left out."
            )
            return
        texts = {role: list(names.codes) for role, names in self._names.items()}
        labels = np.array(texts.pop("label", []), dtype=object)
        spellings, found, units = texts.pop("unit", []), {}, {}
        for codes, tapes in self._tapes.items():
            named = {
                role: each[code] for (role, each), code in zip(texts.items(), codes, strict=True)
            }
            key = Key(*(named.get(role, "") for role in Key._fields))
            units[key] = [spellings[code] for code in self._units.get(codes, ())]
            found[key] = {name: tape.series() for name, tape in tapes.items()}
        sizes = {key: len(series["time", 0]) for key, series in found.items()}
        sorter = long.Sorter(self._plan.head, self._plan.source, self._plan.names, sizes, report)
        found = {key: series for key, series in found.items() if sorter.is_motion(key)}
        stamps = [[s[name] for name in s if isinstance(name, tuple)] for s in found.values()]
        seconds, timing = self._timer.seconds(stamps)
        if len({(key.subject, key.trial, key.device) for key in found}) == 1:
            timing = dated_by_first_row(self._plan, timing, seconds[0].at(0))
        if (counter := self._group.counter) and not self._names.keys() & {"sensor", "device"}:
            counts = (series["counter"] for series in found.values())
            if skips := sum(map(unseen_skips, counts, seconds)):
                report.warnings.append(
                    f"{self._plan.head.name}: '{counter.title}' skips {skips:,} times where the "
                    "time goes on evenly. If samples were lost there, set the time column to "
                    "`ignore` and give `rate` (--rate): the counter then shows the gaps."
                )
        channels = [*self._motion, *self._others]
        parts = {
            key: SensorRows(time, {c.index: series[c.index] for c in channels}, series.get("label"))
            for (key, series), time in zip(found.items(), seconds, strict=True)
        }
        clock = [self._group.clock._replace(use="time")] if self._group.clock else []
        shown = [*clock, *(names.column for names in self._names.values())]
        ends = {key: (part.time.at(0), part.time.at(-1)) for key, part in parts.items()}
        for (kind, position), keys in sorter.by_sensor(ends).items():
            own = {trial: parts[key] for trial, key in keys.items()}
            stated = [each for key in keys.values() for each in units[key]]
            columns = sorted([*shown, *(long.placed(c, kind, position, stated) for c in channels)])
            yield Rows(self._plan.head.name, self._plan.source, columns, timing, own, labels)


def _by_key(codes: list[np.ndarray]) -> Iterator[tuple[tuple[int, ...], np.ndarray | slice]]:
    """Each combination of codes and its rows, in the order of their first rows."""
    if all((each == each[0]).all() for each in codes):
        yield tuple(int(each[0]) for each in codes), slice(None)
        return
    order = np.lexsort(codes)
    changes = np.flatnonzero(np.any([np.diff(each[order]) != 0 for each in codes], axis=0))
    for rows in sorted(np.split(order, changes + 1), key=lambda rows: rows[0]):
        yield tuple(int(each[rows[0]]) for each in codes), rows
