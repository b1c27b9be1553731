"""What the page is made of: sections, their parts, and in those figures, tables and notes."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import pandas as pd

if TYPE_CHECKING:
    import matplotlib.figure

Row = Mapping[str, Any]
VISIBLE_ROWS = 12


@dataclass(frozen=True)
class Note:
    kind: ClassVar[str] = "note"
    text: str


@dataclass(frozen=True)
class Listing:
    kind: ClassVar[str] = "code"
    text: str


@dataclass(frozen=True, eq=False)
class Figure:
    """Drawn only if the page has room for it."""

    kind: ClassVar[str] = "figure"
    draw: Callable[[], "matplotlib.figure.Figure"]
    caption: str


@dataclass(frozen=True)
class Column:
    heading: str
    source: str | Callable[[Row], Any]  # a key of the row, or a function of it
    format: Callable[[Any], str] | None = None  # numbers have one, and align right
    is_context: bool = False  # if it is the same in every row, it moves to the caption

    def text(self, row: Row) -> str:
        value = self.source(row) if callable(self.source) else row.get(self.source)
        return "" if pd.isna(value) else (self.format or str)(value)


@dataclass(frozen=True)
class Table:
    kind: ClassVar[str] = "table"
    columns: list[Column]
    rows: list[list[str]]
    cautions: list[str]
    caption: str
    visible: ClassVar[int] = VISIBLE_ROWS


@dataclass(frozen=True)
class Matrix:
    """A confusion matrix with each class's scores."""

    kind: ClassVar[str] = "matrix"
    counts: list[list[int]]
    classes: list[Row]


@dataclass(frozen=True)
class Folded:
    """Blocks that open on a click."""

    kind: ClassVar[str] = "folded"
    title: str
    blocks: Sequence["Block"]
    caution: str = ""


@dataclass(frozen=True)
class Menu:
    """It shows one of its options at a time. They are listed under headings."""

    kind: ClassVar[str] = "choice"
    label: str
    groups: Mapping[str, Sequence[Folded]]


Block = Note | Listing | Figure | Table | Matrix | Folded | Menu
Blocks = Iterator[Block]


@dataclass(frozen=True)
class Part:
    title: str
    blocks: Sequence[Block]

    @property
    def figures(self) -> list[Figure]:
        """They stand side by side, above the other blocks."""
        return [block for block in self.blocks if isinstance(block, Figure)]


@dataclass(frozen=True)
class Section:
    title: str
    lead: str
    parts: list[Part]

    @property
    def anchor(self) -> str:
        return self.title.lower().replace(" ", "-")


def table(rows: Iterable[Row], columns: list[Column], caption: str = "") -> list[Block]:
    """A table without its empty columns, or nothing if it has no rows.

    A row's `caution` always shows, so no table can leave a leaky score unmarked.
    """
    rows = list(rows)
    texts = [(column, [column.text(row) for row in rows]) for column in columns]
    shared = {c: values[0] for c, values in texts if c.is_context and len(set(values)) == 1}
    kept = [(column, values) for column, values in texts if any(values) and column not in shared]
    caption = " ".join([caption, *(f"{c.heading}: {text}." for c, text in shared.items())]).strip()
    if not kept:
        return []
    body = [list(row) for row in zip(*(values for _, values in kept), strict=True)]
    return [Table([c for c, _ in kept], body, [row.get("caution", "") for row in rows], caption)]


def folded(title: str, blocks: Iterable[Block], caution: str = "") -> list[Block]:
    inside = list(blocks)
    return [Folded(title, inside, caution)] if inside else []
