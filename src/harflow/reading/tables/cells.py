"""A table as cells, whatever its format, so that one set of rules interprets them all."""

import re
from collections.abc import Callable, Collection, Generator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from harflow.core.errors import HarflowError
from harflow.reading.source import Source
from harflow.reading.tables.headers import squashed
from harflow.reading.tables.numbers import parse_numbers

MAX_COLUMNS = 2000
PADDING = " \t\u00a0\u200b\u202f\ufeff"
VALUE = re.compile(
    r"['=\"]*[-+−]?[.,]?\d([\d.,'\u00a0\u202f]*\d)?\.?([eE][-+]?\d+)?\"?"  # a number
    r"|(\d[\w./, -]{5,20}[ T])?\d\d?[:-]\d\d[\d:.,_+ APMZapm-]*"  # a time
    r"((?<=\d) ?[\[(]?([A-Z]\w+/[\w/-]+|[A-Z]{2,4}T|UTC)[\])]?)?"  # and its zone's name
)


class NoSensorsError(HarflowError):
    """The file is no table of motion readings. In a folder, such a file is passed over."""


class ScantError(HarflowError):
    """There is too little to go by. The top of a long file may be so, and the whole not."""


@dataclass(frozen=True)
class Heading:
    """All that stands above a table's rows."""

    name: str
    header: list[str] | None
    width: int
    room: int  # cells between `width` and this have no title, and are notes beside the table
    above: Sequence[list[str]] = ()
    rates: Sequence[float | None] = ()  # where a row gives each column's


@dataclass(frozen=True)
class Cells:
    """Some consecutive rows of a table."""

    heading: Heading
    columns: list[pa.Array]  # trimmed text, empty where a row ends early; or parsed numbers
    lines: np.ndarray  # of each row, from 1
    widths: np.ndarray  # how many cells each row has, without empty ones and notes at its end
    guessed_encoding: bool = False

    @property
    def name(self) -> str:
        return self.heading.name

    @property
    def header(self) -> list[str] | None:
        return self.heading.header

    @property
    def titles(self) -> list[str]:
        """As `squashed` gives them; none without a header."""
        return list(map(squashed, self.header or ()))

    def numbers(self, index: int) -> np.ndarray:
        """NaN for whatever is no number, or leaves its decimal mark in doubt."""
        try:
            return parse_numbers(self.name, {index: self.columns[index]}, None)[index]
        except HarflowError:
            return np.full(len(self.lines), np.nan)

    @property
    def preamble(self) -> str:
        return "\n".join(",".join(row).rstrip(",") for row in self.heading.above)

    def place(self, row: int) -> str:
        return f"{self.name}, line {self.lines[row]}"

    def __getitem__(self, keep: np.ndarray) -> Self:
        columns = [column.filter(keep) for column in self.columns]
        return replace(self, columns=columns, lines=self.lines[keep], widths=self.widths[keep])


class Wanted(NamedTuple):
    """The columns that will be used. A format may hand over `numbers` parsed, and skip the rest."""

    numbers: Mapping[int, str | None]  # with each one's decimal mark
    texts: Collection[int]


@dataclass(frozen=True)
class Sheet:
    """A table of any length. Its layout is judged from `head`, before the rest is read."""

    head: Cells
    blocks: Callable[[Wanted], Generator[Cells]]  # all rows, those of `head` too
    is_long: bool = False
    source: Source | None = None  # where the file's format tells
    notes: Mapping[str, list[list[str]]] = field(default_factory=dict)  # other sheets, by name

    @classmethod
    def of(cls, cells: Cells) -> Self:
        return cls(cells, lambda wanted: (each for each in [cells]))

    def whole(self) -> Cells:
        blocks = list(self.blocks(Wanted({}, range(self.head.heading.width))))
        columns = [
            pa.concat_arrays([part.cast(pa.string()) for part in parts])
            for parts in zip(*(block.columns for block in blocks), strict=True)
        ]
        lines, widths = np.hstack([[block.lines, block.widths] for block in blocks])
        guessed = any(block.guessed_encoding for block in blocks)
        return Cells(self.head.heading, columns, lines, widths, guessed)


def count_values(row: Sequence[str]) -> int:
    return sum(len(cell) < 50 and bool(VALUE.fullmatch(cell.strip(PADDING))) for cell in row)


class Split:
    """Rows that are lists of text cells, not yet arranged in columns."""

    def __init__(self, name: str, rows: pa.ListArray, lines: np.ndarray) -> None:
        sizes = pc.list_value_length(rows).to_numpy()
        if len(wide := np.flatnonzero(sizes > MAX_COLUMNS)):
            raise HarflowError(
                f"{name}, line {lines[wide[0]]}: {sizes[wide[0]]:,} columns exceed the limit of "
                f"{MAX_COLUMNS:,}. A table needs a row per sample and a column per channel."
            )
        self._flat = pc.utf8_trim(rows.flatten(), PADDING)
        self._filled = np.r_[0, np.cumsum(pc.binary_length(self._flat).to_numpy() > 0)]
        ends = np.cumsum(sizes)
        used = self._filled[ends] > self._filled[ends - sizes]
        self._starts, self.sizes, self._lines = (ends - sizes)[used], sizes[used], lines[used]

    def top(self, count: int) -> list[list[str]]:
        """Without blank rows."""
        places = zip(self._starts[:count], self.sizes, strict=False)
        return [self._flat[start : start + size].to_pylist() for start, size in places]

    def cells(self, heading: Heading, first: int = 0, guessed: bool = False) -> Cells:
        starts, sizes, width = self._starts[first:], self.sizes[first:], heading.width
        padded = pa.concat_arrays([self._flat, pa.array([""], self._flat.type)])
        columns = [
            padded.take(np.where(j < sizes, starts + j, len(self._flat))) for j in range(width)
        ]

        def filled_before(column: int) -> np.ndarray:
            return np.asarray(self._filled[starts + np.minimum(sizes, column)])

        # What stands beyond an empty cell is a note, however many titles there are.
        spills = filled_before(width + 1) > filled_before(width)
        spills &= filled_before(MAX_COLUMNS) > filled_before(heading.room)
        widths = np.where(spills, sizes, np.minimum(sizes, width))
        return Cells(heading, columns, self._lines[first:], widths, guessed)
