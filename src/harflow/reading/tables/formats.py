"""Any supported file as sheets, by its first bytes and its name."""

import io
import json
import re
import zipfile
from collections.abc import Generator, Iterator
from dataclasses import replace
from typing import Any

import pyarrow as pa

from harflow.core.errors import HarflowError
from harflow.reading.archives import ALWAYS_ALLOWED_BYTES, MAX_EXPANSION, Member
from harflow.reading.binary import explained
from harflow.reading.progress import progress
from harflow.reading.sources import known
from harflow.reading.tables import documents, typed
from harflow.reading.tables.cells import (
    MAX_COLUMNS,
    Cells,
    NoSensorsError,
    Sheet,
    Wanted,
    count_values,
)
from harflow.reading.tables.delimited import read_delimited
from harflow.reading.tables.text import codec_of, decode, is_utf8

MAX_WHOLE_BYTES = 2 << 30  # of the formats that are held in memory
MOST_NOTE_ROWS = 10_000
DOCUMENT = re.compile(
    r"\.(docx?|odt|pptx?|pdf|rtf|md|html?|ipynb|py|r|m|ya?ml|png|jpe?g|heic|svg|mp4|mov|m4a|wav)$",
    re.IGNORECASE,
)


def read_cells(member: Member, encoding: str | None) -> list[Cells]:
    """Short tables, whole and as text."""
    return [sheet.whole() for sheet in read_sheets(member, encoding)]


def read_sheets(member: Member, encoding: str | None) -> list[Sheet]:
    name, suffix = member.name, member.path.suffix.lower()
    if DOCUMENT.search(name):
        raise NoSensorsError(f"{name} is no table. Export recordings as CSV.")
    with member.open() as stream:
        start = stream.read(60_000)
    for read_binary in known.BINARY_READERS:
        if sheet := read_binary(member, start):
            return [sheet]
    if start.startswith(b"PAR1"):
        return [_parquet(member)]
    if start.startswith(b"\xd0\xcf\x11\xe0") and suffix == ".xls":
        with explained(name, "xls workbook"):
            return _workbook(name, _xls_rows(member))
    if start.startswith(b"PK\x03\x04"):
        content = _whole(member)
        if b"xl/" not in content and suffix != ".xlsx":
            raise NoSensorsError(f"{name} is no xlsx workbook. Export recordings as CSV.")
        with explained(name, "xlsx workbook"):
            return _workbook(name, _xlsx_rows(name, content))
    is_json = suffix in (".json", ".jsonl", ".ndjson")
    try:
        return _json(member, encoding) if is_json else [read_delimited(member, encoding)]
    except HarflowError as error:
        if _resembles_recording(start, is_json):
            raise
        raise NoSensorsError(str(error)) from error


def _resembles_recording(start: bytes, is_json: bool) -> bool:
    """What tells a damaged recording, which must stop a run, from notes that are no table."""
    head = start.replace(b"\0", b"").decode("latin-1")
    if is_json:
        return bool(re.search(r'(?i)"(payload|interval_ms|protected|\w*acc\w*x|[xyz])"\s*:', head))
    words = re.findall(r"[^\s,;|\"]+", head)
    values = count_values(words)
    return values > 200 or values > len(words) / 2


def _whole(member: Member) -> bytes:
    _check_size(member.name, member.size, member.size)
    return member.read()


def _check_size(name: str, unpacked: int, packed: int) -> None:
    limit = min(MAX_WHOLE_BYTES, max(ALWAYS_ALLOWED_BYTES, MAX_EXPANSION * packed))
    if unpacked > limit:
        raise HarflowError(
            f"{name} holds {unpacked >> 20:,} MiB, over its limit of {limit >> 20:,} MiB. "
            "Export it as CSV, which may have any length."
        )


def _parquet(member: Member) -> Sheet:
    import pyarrow.parquet as pq

    def read() -> Iterator[dict[str, pa.Array]]:
        with explained(member.name, "Parquet file"), member.open() as stream:
            file = pq.ParquetFile(stream, buffer_size=1 << 20, pre_buffer=False)
            fields = [field for field in file.schema_arrow if not pa.types.is_nested(field.type)]
            with progress(f"reading {member.name}", file.metadata.num_rows) as advance:
                for batch in file.iter_batches(typed.BATCH_ROWS, use_threads=False):
                    yield {_title(field): batch[field.name] for field in fields}
                    advance(len(batch))

    with explained(member.name, "Parquet file"):
        return typed.from_columns(member.name, read, is_long=member.size > 16 << 20)


def _title(field: pa.Field) -> str:
    is_clock = pa.types.is_timestamp(field.type) and field.name.startswith("__index")
    unit = f" ({field.type.unit})" if pa.types.is_duration(field.type) else ""
    return ("time" if is_clock else str(field.name)) + unit


def workbook_rows(member: Member) -> list[tuple[str, list[Any]]]:
    """Each sheet's title and rows."""
    is_xls = member.path.suffix.lower() == ".xls"
    with explained(member.name, "workbook"):
        return list(_xls_rows(member) if is_xls else _xlsx_rows(member.name, _whole(member)))


def _xlsx_rows(name: str, content: bytes) -> Iterator[tuple[str, list[Any]]]:
    import openpyxl

    unpacked = sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(content)).infolist())
    _check_size(name, unpacked, len(content))
    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # writers often state them wrongly
        yield sheet.title, list(sheet.iter_rows(values_only=True))


def _xls_rows(member: Member) -> Iterator[tuple[str, list[Any]]]:
    import xlrd

    book = xlrd.open_workbook(file_contents=_whole(member), logfile=io.StringIO())

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return moment.time() if cell.value < 1 else moment
        if cell.ctype == xlrd.XL_CELL_NUMBER and cell.value.is_integer():
            return int(cell.value)  # subject 7 is not 7.0
        return "#n/a" if cell.ctype == xlrd.XL_CELL_ERROR else cell.value

    for sheet in book.sheets():
        yield sheet.name, [list(map(value, row)) for row in sheet.get_rows()]


def _workbook(name: str, pages: Iterator[tuple[str, list[Any]]]) -> list[Sheet]:
    sheets, notes = [], {}
    for title, rows in pages:
        if title.lower() in map(str.lower, known.COMPANION_SHEETS):
            notes[title.lower()] = [list(map(typed.as_text, row)) for row in rows[:MOST_NOTE_ROWS]]
            continue
        width = min(max(map(len, rows), default=0), MAX_COLUMNS + 1)
        padded = ([*row, *[None] * (width - len(row))] for row in rows)
        try:
            sheets.append(typed.from_rows(f"{name}/{title}", padded))
        except NoSensorsError:
            continue
    if not sheets:
        raise NoSensorsError(f"{name} has no sheet with rows of numbers. Export the raw data.")
    if len(sheets) == 1:
        head = sheets[0].head
        sheets = [Sheet.of(replace(head, heading=replace(head.heading, name=name)))]
    return [replace(sheet, notes=notes) for sheet in sheets]


def _json(member: Member, encoding: str | None) -> list[Sheet]:
    name = member.name
    try:
        content = _whole(member)
        document = _document(decode(name, content, encoding))
        is_guessed = not (codec_of(name, content, encoding) or is_utf8(content))
        del content
        for read in (*known.JSON_READERS, documents.sheets_in):
            if sheets := read(name, document):
                return list(map(_guessed, sheets)) if is_guessed else sheets
    except json.JSONDecodeError as error:
        raise HarflowError(f"{name}, line {error.lineno}: {error.msg}. Export it again.") from error
    except (LookupError, TypeError, ValueError, ArithmeticError, AttributeError) as error:
        raise HarflowError(
            f"{name} lacks a part of its layout, or has a wrong one ({error}). Export it again."
        ) from error
    except RecursionError:
        pass
    raise NoSensorsError(f"{name} is JSON, but holds no list of samples. Export it as CSV.")


def _guessed(sheet: Sheet) -> Sheet:
    def blocks(wanted: Wanted) -> Generator[Cells]:
        return (replace(cells, guessed_encoding=True) for cells in sheet.blocks(wanted))

    return replace(sheet, blocks=blocks)


def _document(text: str) -> Any:
    """A value per line counts as a list."""
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data":
            raise
    return json.loads("[" + re.sub(r"(?<=[}\]])(?=[ \t\r]*\n\s*[{\[])", ",", text) + "]")
