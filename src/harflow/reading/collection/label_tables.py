"""Finding the header and the columns of a table of intervals, whichever program wrote it.

Every row under the header counts, unlike in a recording, where rows that are no data are skipped.
"""

import csv
import io
import re
from collections.abc import Iterator
from itertools import zip_longest
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from harflow.core.errors import HarflowError
from harflow.reading.archives import Member
from harflow.reading.tables.cells import PADDING, Cells, Heading, Split, count_values
from harflow.reading.tables.delimited import SEPARATORS
from harflow.reading.tables.formats import read_cells, workbook_rows
from harflow.reading.tables.headers import Meaning, meaning_of, squashed
from harflow.reading.tables.text import codec_of, decode, is_utf8
from harflow.reading.tables.typed import as_text
from harflow.reading.units.spellings import unit_named

# Titles beyond those that a recording's columns have. A column that is titled `label` wins.
ROLES = {
    "label": r"behaviou?r|task|annotation|action|event|trialtype",
    "duration": r"(?:duration|length)(?:s|sec|seconds)?",
    "status": r"behaviou?rtype|status",  # BORIS: STATE, POINT, START or STOP
    "observation": r"observationid",
    "source": r"source",
    "confidence": r"confidence",
    "count": r"count|steps|reps|repetitions",
}
ELAN_TITLE = re.compile(r"(?i)((?:begin|end) time|duration) - (hh:mm:ss\.ms|ss\.msec|msec)")
ELAN_FILE = re.compile(r"(?i).*\.eaf")
MOST_ROWS_ABOVE = 100
NumberedRows = list[tuple[int, list[str]]]  # each with its line


class LabelTable(NamedTuple):
    cells: Cells
    columns: dict[str, tuple[int, Meaning]]  # by role
    is_annotation: bool  # from BORIS or ELAN, whose times count from the start


def label_tables(member: Member, encoding: str | None) -> Iterator[LabelTable]:
    """One for a file, or for each sheet of a workbook that has one."""
    name, suffix = member.name, member.path.suffix.lower()
    if suffix in (".json", ".jsonl", ".ndjson", ".parquet"):
        tables = [_with_roles(cells) for cells in read_cells(member, encoding)]
    elif suffix in (".xls", ".xlsx"):
        sheets = workbook_rows(member)
        tables = [
            _table(name + f"/{title}" * (len(sheets) > 1), list(enumerate(rows, 1)))
            for title, cells in sheets
            for rows in [[list(map(as_text, row)) for row in cells]]
        ]
    else:
        content = member.read()
        guessed = not (codec_of(name, content, encoding) or is_utf8(content))
        text = decode(name, content, encoding)
        readings = (_table(name, _rows(name, text, mark), guessed) for mark in SEPARATORS)
        tables = [next(filter(None, readings), None)]
    if not any(tables):
        raise HarflowError(f"{name} needs a header with start, end and label. Add it.")
    return filter(None, tables)


def _rows(name: str, text: str, mark: str) -> NumberedRows:
    lines = io.StringIO(text.replace("\0", "").rstrip("\x1a"), newline=None)
    reader = csv.reader(lines, delimiter=mark, skipinitialspace=True)
    try:
        return [(reader.line_num, row) for row in reader]
    except csv.Error as error:
        raise HarflowError(f"{name}, line {reader.line_num}: {error}. Save it as CSV.") from error


def _table(name: str, rows: NumberedRows, guessed: bool = False) -> LabelTable | None:
    rows = [(line, [cell.strip(PADDING) for cell in row]) for line, row in rows]
    rows = [(line, row) for line, row in rows if any(row)]
    top = (i for i, (_, row) in enumerate(rows[:MOST_ROWS_ABOVE]) if _has_times(_roles(row)))
    if (at := next(top, None)) is not None:
        header = rows[at][1]
        rows = [(line, row) for line, row in rows[at + 1 :] if row != header]
        units = [cell.strip("()[]") for cell in rows[0][1]] if rows else []
        if sum(bool(unit_named(unit)) for unit in units) > 1 and not count_values(units):
            titles = zip_longest(header, units[: len(header)], fillvalue="")
            header = [f"{title} ({unit})" if unit_named(unit) else title for title, unit in titles]
            del rows[0]
    elif not (header := _elan_header([row for _, row in rows])):
        return None
    for line, row in rows:
        if any(cell.count("\n") and count_values(re.split("[\n,;\t]", cell)) > 1 for cell in row):
            raise HarflowError(
                f'{name}, line {line} or above: a quote (") is not closed. Remove it.'
            )
    content = pa.array([row for _, row in rows], pa.list_(pa.string()))
    split = Split(name, content, np.array([line for line, _ in rows], int))
    width = max(index for index, title in enumerate(header) if title) + 1
    return _with_roles(split.cells(Heading(name, header[:width], width, len(header)), 0, guessed))


def _with_roles(cells: Cells) -> LabelTable | None:
    header = cells.header or []
    columns = _roles(header)
    is_elan = any(map(ELAN_TITLE.fullmatch, header))
    if is_elan and "label" not in columns:  # a column for each tier, under the tier's name
        tiers = [i for i, title in enumerate(header) if " - " not in title and not _meaning(title)]
        columns |= {"label": (tiers[0], Meaning("label"))} if len(tiers) == 1 else {}
    if not (_has_times(columns) and "label" in columns):
        return None
    is_boris = "observation" in columns or {"behavior", "status"} <= set(cells.titles)
    return LabelTable(cells, columns, is_elan or is_boris)


def _has_times(columns: dict[str, tuple[int, Meaning]]) -> bool:
    pairs = {"start", "end"}, {"start", "duration"}, {"time", "status"}
    return any(pair <= columns.keys() for pair in pairs)


def _roles(header: list[str]) -> dict[str, tuple[int, Meaning]]:
    """The first column of each role: a timeline has its seconds before its clock times."""
    known = [(index, meaning) for index, meaning in enumerate(map(_meaning, header)) if meaning]
    known.sort(key=lambda column: column[1].is_loose)
    return {meaning.role: (index, meaning) for index, meaning in reversed(known)}


def _meaning(title: str) -> Meaning | None:
    if elan := ELAN_TITLE.fullmatch(title):
        title = f"{elan[1]} ({'ms' if elan[2] == 'msec' else 's'})"
    for role, pattern in ROLES.items():
        if re.fullmatch(pattern, squashed(title)):
            stated = meaning_of(re.sub(r"^\W*[^\W_]+", "start", title))  # for a duration's unit
            return Meaning(role, stated and stated.unit, is_loose=True)
    return meaning_of(title)


def _elan_header(rows: list[list[str]]) -> list[str]:
    """ELAN writes no titles: a tier, perhaps a participant, the times, then the annotation.

    The times are a begin, an end and mostly a duration, each in as many formats as were ticked.
    """
    if not rows or len({len(row) for row in rows}) > 1:
        return []
    row = max(rows, key=count_values)
    first = next((index for index, cell in enumerate(row) if count_values([cell])), 0)
    label = next((i for i, cell in enumerate(row) if ELAN_FILE.fullmatch(cell)), len(row)) - 1
    times = row[first:label]
    if first not in (1, 2) or len(times) < 2 or count_values(times) < len(times):
        return []
    forms = ["hh:mm:ss.ms" if ":" in t else "ss.msec" if "." in t else "msec" for t in times]
    formats = len(set(forms))
    if len(times) not in (2 * formats, 3 * formats):
        return []
    header = [""] * len(row)
    header[first], header[first + formats] = (
        f"{end} Time - {forms[0]}" for end in ("Begin", "End")
    )
    header[label] = "Annotation"
    if label + 1 < len(row):
        header[label + 1], header[-1] = "File", header[-1] or "File Path"
    return header
