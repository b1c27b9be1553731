"""Labels from a separate table, with a row per interval: start, end, label, and whose it is."""

import codecs
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from harflow.core.errors import HarflowError
from harflow.reading.archives import Member
from harflow.reading.clocks import times
from harflow.reading.options import Options
from harflow.reading.patterns import EXTENSION
from harflow.reading.recordings import Recording
from harflow.reading.tables.cells import Cells
from harflow.reading.tables.formats import read_cells
from harflow.reading.tables.headers import Meaning, meaning_of
from harflow.reading.tables.names import doubts_about, plain_text
from harflow.reading.tables.numbers import parse_numbers
from harflow.reading.tables.text import codec_of, is_utf8
from harflow.signals.stretches import ReadReport


class Moment(NamedTuple):
    """A start or an end, with what its spelling leaves open, as in `times.Stamps`."""

    seconds: float
    is_text: bool = False
    to_day_first: float = 0
    is_zoned: bool = False
    is_short: bool = False


@dataclass(frozen=True)
class Interval:
    table: str
    place: str
    start: Moment
    end: Moment
    label: str
    owner: dict[str, str]  # those of file, subject and trial that the row gives
    day_first: bool | None  # where its table's dates show it

    def is_in(self, recording: Recording) -> bool:
        if file := self.owner.get("file"):
            names = [recording.name, *(table.rows.file for table in recording.tables)]
            wanted = "/" + EXTENSION.sub("", file.replace("\\", "/"))
            if not any(f"/{EXTENSION.sub('', name)}".endswith(wanted) for name in names):
                return False
        known = {"subject": recording.subject, "trial": recording.trial}
        return all(self.owner.get(key, name) == name for key, name in known.items() if name)


def read_intervals(
    member: Member, options: Options, report: ReadReport | None = None
) -> Iterator[Interval]:
    """With no report, names go unchecked: a garbled table must be read to be replaced."""
    checked: set[str] = set()
    options = options.at(member.name)
    if report is not None and _is_utf8_read_otherwise(member, options.encoding):
        report.warnings.append(
            f"{member.name} looks like UTF-8, but was read as {options.encoding}. If its labels "
            "are garbled, add it again with --encoding utf-8."
        )
    for cells in read_cells(member, options.encoding):
        meanings = [meaning_of(title) for title in cells.header or ()]
        found = {m.role: (index, m) for index, m in enumerate(meanings) if m}
        if not {"start", "end", "label"} <= found.keys():
            raise HarflowError(f"{cells.name} needs a header with start, end and label. Add it.")
        (starts, ends), day_first = _moments(cells, [found["start"], found["end"]], options)
        texts = {role: cells.columns[index].to_pylist() for role, (index, _) in found.items()}
        for row, (start, end) in enumerate(zip(starts, ends, strict=True)):
            in_order = start.seconds < end.seconds or (
                start.seconds + start.to_day_first < end.seconds + end.to_day_first
            )
            if not in_order or cells.widths[row] > len(meanings):
                raise HarflowError(f"{cells.place(row)}: give a start, then a later end.")
            names = {role: plain_text(column[row]) for role, column in texts.items()}
            owner = {key: names[key] for key in ("file", "subject", "trial") if names.get(key)}
            label = names["label"]
            if report is not None and cells.guessed_encoding:
                for text in sorted({label, *owner.values()} - checked):
                    report.warnings += doubts_about(text, cells.place(row))
                    checked.add(text)
            yield Interval(cells.name, cells.place(row), start, end, label, owner, day_first)


def _is_utf8_read_otherwise(member: Member, encoding: str | None) -> bool:
    """A setting outlives the table that it was for, or was meant for the recordings."""
    if encoding is None:
        return False
    content = member.read()
    if content.isascii() or not is_utf8(content):
        return False
    codec = codec_of(member.name, content, encoding) or encoding
    return not codecs.lookup(codec).name.startswith("utf")


def _moments(
    cells: Cells, columns: list[tuple[int, Meaning]], options: Options
) -> tuple[list[list[Moment]], bool | None]:
    """Both columns are read as one, so that their dates are read alike."""
    both = pa.concat_arrays([cells.columns[index] for index, _ in columns])
    if not all(times.looks_like_text_time(cells.columns[index]) for index, _ in columns):
        return [list(map(Moment, _numbers(cells, *column, options))) for column in columns], None
    stamps = times.read_stamps(both, in_order=False)
    facts = stamps.seconds, stamps.to_day_first, ~np.isnan(stamps.zones), stamps.is_short
    moments = [Moment(seconds, True, *rest) for seconds, *rest in zip(*facts, strict=True)]
    return [moments[: len(cells.lines)], moments[len(cells.lines) :]], stamps.day_first


def _numbers(cells: Cells, index: int, meaning: Meaning, options: Options) -> np.ndarray:
    values = parse_numbers(cells.name, {index: cells.columns[index]}, options.decimal)[index]
    unit = meaning.unit or (None if np.isnan(values).all() else times.epoch_unit(values))
    return values * unit.factor if unit else values
