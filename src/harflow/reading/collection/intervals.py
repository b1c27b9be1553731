"""Labels from a separate table, with a row per interval: start, end, label, and whose it is."""

import codecs
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import dropwhile, islice
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from harflow.core.errors import HarflowError
from harflow.core.files import safe_name
from harflow.reading.archives import Member
from harflow.reading.clocks import times
from harflow.reading.collection.label_tables import LabelTable, label_tables
from harflow.reading.options import Options
from harflow.reading.patterns import EXTENSION
from harflow.reading.recordings import Recording
from harflow.reading.tables.cells import Cells
from harflow.reading.tables.headers import Meaning
from harflow.reading.tables.names import doubts_about, plain_text
from harflow.reading.tables.numbers import parse_numbers
from harflow.reading.tables.text import codec_of, is_utf8
from harflow.signals.stretches import ReadReport

SOURCES = ("person", "model")
NO_SUBJECT = "No focal subject"  # in BORIS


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
    source: str = ""  # one of SOURCES, where the table says who chose the label
    from_start: bool = False  # undated times count from the recording's start, not on its clock
    count: int | None = None  # its true steps or repetitions

    def is_in(self, recording: Recording) -> bool:
        if file := self.owner.get("file"):
            names = [recording.name, *(table.rows.file for table in recording.tables)]
            if not any(_plain(name).endswith(_plain(file)) for name in names):
                return False
        known = {"subject": recording.subject, "trial": recording.trial}
        return all(self.owner.get(key, name) == name for key, name in known.items() if name)


@lru_cache(1 << 16)
def _plain(file: str) -> str:
    return "/" + EXTENSION.sub("", file.replace("\\", "/"))


def with_own_files(
    intervals: list[Interval], files: Sequence[str], options: Options
) -> list[Interval]:
    """A table may give a file with folders above those that the dataset has kept.

    Such a name stands for the file that it ends with, unless another name or file fits as well.
    """
    written = {each.owner["file"] for each in intervals if "file" in each.owner}
    named = set(map(_plain, written))
    tails = {file: set(_tails(_plain(file))) for file in files}
    unmatched = named - set().union(*tails.values())
    fitting = defaultdict(list)
    for file in (file for file in files if named.isdisjoint(tails[file])):
        # `harflow add` puts a file under folders for its --subject, --label and --trial.
        made = set(map(safe_name, options.names_at(file).values()))
        *folders, last = _plain(file).split("/")[1:]
        own = "/".join(["", *dropwhile(made.__contains__, folders), last])
        for name in unmatched:
            if name.endswith(own):
                fitting[name].append(file)
    claims = Counter(file for found in fitting.values() for file in found)
    own_file = {
        name: file for name, (file, *more) in fitting.items() if claims[file] + len(more) < 2
    }
    return [
        replace(each, owner=each.owner | {"file": own_name})
        if (own_name := own_file.get(_plain(each.owner.get("file", ""))))
        else each
        for each in intervals
    ]


def _tails(name: str) -> Iterator[str]:
    return (name[slash.start() :] for slash in re.finditer("/", name))


def read_intervals(
    member: Member, options: Options, report: ReadReport | None = None
) -> Iterator[Interval]:
    """With no report, names go unchecked: a garbled table must be read to be replaced."""
    options = options.at(member.name)
    if report is not None and _is_utf8_read_otherwise(member, options.encoding):
        report.warnings.append(
            f"{member.name} looks like UTF-8, but was read as {options.encoding}. If its labels "
            "are garbled, add it again with --encoding utf-8."
        )
    for table in label_tables(member, options.encoding):
        intervals = list(_intervals(table, options, report or ReadReport()))
        if report is not None:
            report.warnings += _doubts(intervals) if table.cells.guessed_encoding else []
            if count := sum(interval.source == "model" for interval in intervals):
                report.notes.append(f"Labels in {table.cells.name} that a model chose: {count}.")
        yield from intervals


def _intervals(table: LabelTable, options: Options, report: ReadReport) -> Iterator[Interval]:
    cells, columns = table.cells, table.columns
    if not len(cells.lines):
        return
    texts = {
        role: list(map(plain_text, cells.columns[index].to_pylist()))
        for role, (index, _) in columns.items()
    }
    if "file" not in texts and "observation" in texts:
        subjects = texts.get("subject") or [""] * len(cells.lines)
        if len(set(zip(subjects, texts["observation"], strict=True))) > len(set(subjects)):
            texts["file"] = texts["observation"]  # nothing else tells one's recordings apart
    if "confidence" in texts and "file" in texts:  # a timeline from `harflow predict`
        texts.setdefault("source", ["model"] * len(cells.lines))
    (starts, ends), day_first = _times(table, options)
    begun: dict[tuple[str, ...], tuple[Moment, str]] = {}
    for row, (start, end) in enumerate(zip(starts, ends, strict=True)):
        names, place = {role: column[row] for role, column in texts.items()}, cells.place(row)
        keys = ("file", "subject", "trial")
        owner = {key: names[key] for key in keys if names.get(key) not in (None, "", NO_SUBJECT)}
        if "file" in owner:
            owner["file"] = owner["file"].removesuffix(".eaf")
        label, status = names["label"], names.get("status")
        if status == "POINT":
            report.warnings.append(f"{place}: '{label}' is a point event, and labels nothing.")
            continue
        if "start" not in columns:  # BORIS may give a start and its stop a row each
            key = (label, *owner.values())
            if (status, key in begun) not in (("START", False), ("STOP", True)):
                raise HarflowError(f"{place}: each START of '{label}' needs one STOP after it.")
            if status == "START":
                begun[key] = start, place
                continue
            start, place = begun.pop(key)
        in_order = start.seconds < end.seconds or (
            start.seconds + start.to_day_first < end.seconds + end.to_day_first
        )
        if not in_order or cells.widths[row] > cells.heading.width:
            times_given = (names[key] for key in ("start", "end", "duration") if key in names)
            given = " and ".join(map(repr, islice(times_given, 2))) or repr(names["time"])
            problem = "more cells than titles" if in_order else given
            raise HarflowError(f"{place}: give a start, then a later end. It has {problem}.")
        source = names["source"] if names.get("source") in SOURCES else ""
        count = re.fullmatch(r"(\d+)([.,]0*)?", names.get("count", ""))
        facts = (
            day_first,
            source,
            table.is_annotation or bool(source),
            int(count[1]) if count else None,
        )
        yield Interval(cells.name, place, start, end, label, owner, *facts)
    for _, place in begun.values():
        raise HarflowError(f"{place}: this START has no STOP after it. Add one.")


def _doubts(intervals: list[Interval]) -> list[str]:
    places: dict[str, str] = {}
    for interval in intervals:
        for text in (interval.label, *interval.owner.values()):
            places.setdefault(text, interval.place)
    return [doubt for text, place in places.items() for doubt in doubts_about(text, place)]


def _times(table: LabelTable, options: Options) -> tuple[list[list[Moment]], bool | None]:
    """The starts and the ends, and whether their dates have the day first."""
    cells, columns = table.cells, table.columns
    start = columns.get("start") or columns["time"]
    (starts, ends), day_first = _moments(cells, [start, columns.get("end", start)], options)
    if "start" in columns and "end" not in columns:
        [lengths], _ = _moments(cells, [columns["duration"]], options)
        if any(moment.is_short for moment in starts):
            raise HarflowError(f"{cells.name}: beside a duration, write each start as 10:02:00.")
        pairs = zip(starts, lengths, strict=True)
        ends = [first._replace(seconds=first.seconds + each.seconds) for first, each in pairs]
    return [starts, ends], day_first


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
    if not times.looks_like_text_time(both.filter(pc.not_equal(both, ""))):
        return [list(map(Moment, _numbers(cells, *column, options))) for column in columns], None
    stamps = times.read_stamps(both, in_order=False)
    facts = stamps.seconds, stamps.to_day_first, ~np.isnan(stamps.zones), stamps.is_short
    moments = [Moment(seconds, True, *rest) for seconds, *rest in zip(*facts, strict=True)]
    rows = len(cells.lines)
    return [moments[at : at + rows] for at in range(0, len(moments), rows)], stamps.day_first


def _numbers(cells: Cells, index: int, meaning: Meaning, options: Options) -> np.ndarray:
    values = parse_numbers(cells.name, {index: cells.columns[index]}, options.decimal)[index]
    unit = meaning.unit or (None if np.isnan(values).all() else times.epoch_unit(values))
    return values * unit.factor if unit else values
