"""Text files with a row per line. Blocks are parsed side by side, and handed on in order."""

import csv
import io
import os
import re
from collections import Counter, deque
from collections.abc import Generator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from harflow.core.errors import HarflowError
from harflow.reading.archives import Member
from harflow.reading.progress import progress
from harflow.reading.tables import text
from harflow.reading.tables.cells import PADDING, Cells, Sheet, Split, Wanted, count_values
from harflow.reading.tables.heading import arrange
from harflow.reading.tables.numbers import MISSING

SEPARATORS = "\t;|, "  # the first wins a tie; a space stands for any run of them
LONG_BLOCKS = 16
PARSERS = min(4, os.cpu_count() or 1)
_NULLS = sorted({case(word) for word in MISSING for case in (str.lower, str.upper, str.title)})


def read_delimited(member: Member, encoding: str | None) -> Sheet:
    with member.open() as stream:
        blocks = text.line_blocks(member.name, stream, encoding)
        top, guessed = text.in_utf8(next(blocks))
        more = sum(1 for _ in islice(blocks, LONG_BLOCKS))
    lines = _lines(member.name, top, 0)
    separator = separator_of([line for line in lines.to_pylist() if line.strip()])
    rows = _split(member.name, lines, separator, 0)
    head = arrange(member.name, rows, guessed)
    if not more:
        return Sheet.of(head)
    [(size, _)] = Counter(rows.sizes[-len(head.lines) :].tolist()).most_common(1)
    body = _Body(member, encoding, head, len(lines) - 1, separator, size)
    return Sheet(head, body.blocks, is_long=more == LONG_BLOCKS)


class _Body:
    """The rows after the head."""

    def __init__(
        self, member: Member, encoding: str | None, head: Cells, lines: int, mark: str, size: int
    ) -> None:
        self._member, self._encoding, self._head, self._head_lines = member, encoding, head, lines
        self._separator, self._size = mark, size  # the cells of a usual line

    def blocks(self, wanted: Wanted) -> Generator[Cells]:
        yield self._head
        name, before = self._member.name, self._head_lines
        waiting: deque[tuple[bytes, bool, Future[Cells | None]]] = deque()
        with (
            self._member.open() as stream,
            ThreadPoolExecutor(PARSERS) as pool,
            progress(f"reading {name}", self._member.known_size) as advance,
        ):
            blocks = text.line_blocks(name, stream, self._encoding)
            advance(len(next(blocks)))
            while True:
                while len(waiting) <= PARSERS and (block := next(blocks, None)) is not None:
                    block, guessed = text.in_utf8(block)
                    waiting.append((block, guessed, pool.submit(self._regular, block, wanted)))
                if not waiting:
                    return
                block, guessed, parsed = waiting.popleft()
                advance(len(block))
                if block.isspace():  # there may be millions of blank lines
                    before += block.count(b"\n") or block.count(b"\r")
                    continue
                if cells := parsed.result():
                    cells, count = replace(cells, lines=cells.lines + before), len(cells.lines)
                else:
                    lines = _lines(name, block, before)
                    rows = _split(name, lines, self._separator, before)
                    cells, count = rows.cells(self._head.heading), len(lines) - 1
                yield replace(cells, guessed_encoding=guessed)
                before += count

    def _regular(self, block: bytes, wanted: Wanted) -> Cells | None:
        """By Arrow's parser, if every line is a full row of plain values. Else None."""
        width, marks = self._head.heading.width, set(wanted.numbers.values()) - {None}
        if self._size < width or len(marks) > 1 or b"\0" in block or block.isspace():
            return None
        if self._separator != ";" and b";" in block:
            block = block.replace(b";\n", b"\n").replace(b";\r", b"\r")
        beyond = range(width, self._size)
        types = dict.fromkeys([*wanted.texts, *beyond], pa.string())
        types |= dict.fromkeys(wanted.numbers, pa.float64())
        try:
            table = pyarrow.csv.read_csv(
                pa.BufferReader(block),
                pyarrow.csv.ReadOptions(
                    use_threads=False,
                    block_size=len(block) + 1,
                    column_names=list(map(str, range(self._size))),
                ),
                pyarrow.csv.ParseOptions(
                    delimiter=self._separator, quote_char=b'"' in block and '"'
                ),
                pyarrow.csv.ConvertOptions(
                    column_types={str(index): kind for index, kind in types.items()},
                    include_columns=list(map(str, types)),
                    null_values=_NULLS,
                    decimal_point="," if marks == {","} else ".",
                ),
            ).combine_chunks()
        except pa.ArrowInvalid:
            return None
        found = {i: column.chunk(0) for i, column in zip(types, table.columns, strict=True)}
        for index in found.keys() - wanted.numbers.keys():
            found[index] = pc.utf8_trim(found[index], PADDING)
            if b'"' in block and pc.any(pc.match_substring(found[index], '"')).as_py():
                return None  # Arrow takes a quote after a space for a letter
        rows = len(table)
        if rows != np.count_nonzero(np.frombuffer(block, np.uint8) == 10) + (block[-1:] != b"\n"):
            return None
        may_spill = len(beyond) and self._size > self._head.heading.room
        if may_spill and pc.max(pc.binary_length(found[width])).as_py():
            return None
        if all(found[i].null_count for i in wanted.numbers) and self._has_blank_row(block):
            return None
        columns = [found.get(index, pa.nulls(rows)) for index in range(width)]
        return Cells(self._head.heading, columns, np.arange(1, rows + 1), np.full(rows, width))

    def _has_blank_row(self, block: bytes) -> bool:
        blank = rb"\n[\t \"%b]+\r?(\n|$)" % re.escape(self._separator).encode()
        return bool(re.search(blank, b"\n" + block))


def _lines(name: str, block: bytes, before: int) -> pa.Array:
    plain = re.sub(rb"\r+\n?", b"\n", block.replace(b"\0", b"")).decode()
    lines = pc.split_pattern(pa.array([plain], pa.string()), "\n").flatten()
    if len(long := np.flatnonzero(pc.utf8_length(lines).to_numpy() > text.MAX_LINE_CHARACTERS)):
        raise HarflowError(
            f"{name}, line {before + long[0] + 1} is longer than the limit of "
            f"{text.MAX_LINE_CHARACTERS:,} characters. A table needs a line per sample."
        )
    return lines


def _split(name: str, lines: pa.Array, separator: str, before: int) -> Split:
    """Lines of any shape."""
    if separator != ";":
        lines = pc.utf8_rtrim(lines, ";")
    # Quotes in the header alone need not cost every line a call of `csv`.
    quoted = np.flatnonzero(pc.match_substring(lines, '"').to_numpy(zero_copy_only=False))
    count = int(quoted[-1]) + 1 if len(quoted) else 0
    top, numbers = _quoted_rows(name, lines[:count].to_pylist(), separator, before)
    rest = lines[count:]
    if separator == " ":
        plain = pc.utf8_split_whitespace(pc.utf8_trim_whitespace(rest))
    else:
        plain = pc.split_pattern(rest, separator)
    rows = pa.concat_arrays([pa.array(top, plain.type), plain])
    return Split(name, rows, before + np.r_[numbers, count + 1 + np.arange(len(rest))].astype(int))


def separator_of(lines: list[str]) -> str:
    """The one that sets the most values free. A `sep=` line says nothing that this cannot see."""
    sample = lines[:: max(1, len(lines) // 40)]
    return max(SEPARATORS, key=lambda mark: sum(count_values(split(line, mark)) for line in sample))


def split(line: str, separator: str) -> list[str]:
    try:
        return next(csv.reader([line.strip(" \r\n")], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return []


def _quoted_rows(
    name: str, lines: list[str], separator: str, before: int
) -> tuple[list[list[str]], list[int]]:
    content = io.StringIO("\n".join([*lines, ""]))
    reader = csv.reader(content, delimiter=separator, skipinitialspace=True)
    rows, numbers = [], [1]
    try:
        for row in reader:
            if reader.line_num - numbers[-1] > text.MOST_BREAKS_IN_QUOTES:
                raise csv.Error
            rows.append(row)
            numbers.append(reader.line_num + 1)
    except csv.Error as error:
        raise HarflowError(
            f'{name}, line {before + numbers[-1]}: a quote (") is not closed. Remove it.'
        ) from error
    return rows, numbers[:-1]
