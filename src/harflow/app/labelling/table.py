"""One recording's rows in a table of intervals, which may hold other recordings' rows too."""

import csv
import io
import os
from dataclasses import replace
from pathlib import Path
from typing import Literal, Self

from pandas import to_numeric
from pydantic import BaseModel, Field, FiniteFloat, model_validator

from harflow.core.digests import key_of
from harflow.core.errors import HarflowError
from harflow.core.files import write_text
from harflow.core.spreadsheets import as_text
from harflow.core.transaction import changing
from harflow.reading.archives import walk
from harflow.reading.collection.corrections import CORRECTIONS
from harflow.reading.collection.intervals import Interval, read_intervals
from harflow.reading.collection.label_tables import label_tables
from harflow.reading.collection.labelling import DATED, duration_of, placed
from harflow.reading.options import Options
from harflow.reading.recordings import Recording
from harflow.reading.tables.names import plain_text

DECIMALS = 6  # with fewer, an edge could pass the sample that it lies on
ELSEWHERE = "Choose another --output."


class Span(BaseModel):
    start: FiniteFloat  # seconds from the recording's start
    end: FiniteFloat
    label: str = Field(pattern=r"^[^\r\n\x00]*$")
    source: Literal["person", "model"] = "person"
    cells: dict[str, str] | None = None  # its row as it was read, with the user's own columns

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if round(self.end, DECIMALS) <= round(self.start, DECIMALS):
            raise ValueError("a span must end after it starts")
        return self


class Rows(BaseModel):
    spans: list[Span]
    version: str  # of the rows that were last read or written


class RecordingTable:
    def __init__(
        self, path: Path, folder: Path, recording: Recording, owner: dict[str, str]
    ) -> None:
        """The recording's files are in `folder`. `owner` tells it from the others in them."""
        self.path, self._recording = path, recording
        names = [recording.source, *(table.rows.file for table in recording.tables)]
        self._files = [absolute(folder / name) for name in names]
        owner = {"file": os.path.relpath(self._files[0], path.parent), **owner}
        self._owner = {key: str(as_text(name)) for key, name in owner.items()}

    def read(self) -> tuple[Rows, list[str]]:
        """With the labels that other recordings have."""
        own, others, _ = self._read()
        return own, sorted({plain_text(row["label"]) for row in others})

    def write(self, rows: Rows) -> str:
        """Replaces this recording's rows alone, and returns their new version."""
        with changing(self.path.parent):
            own, others, titles = self._read()
            if rows.version != own.version:
                raise HarflowError(
                    f"this recording's rows in {self.path} were changed elsewhere. Reload the page."
                )
            mine = [self._row(span) for span in rows.spans]
            needed = (*self._owner, "start", "end", "label", "source")
            titles |= {role: role for role in needed if role not in titles}
            text = io.StringIO()
            writer = csv.DictWriter(text, titles, extrasaction="ignore", lineterminator="\n")
            writer.writerows([titles, *others, *mine])
            write_text(self.path, text.getvalue())
            return self._read()[0].version

    def _row(self, span: Span) -> dict[str, object]:
        times = {"start": round(span.start, DECIMALS), "end": round(span.end, DECIMALS)}
        named = {"label": as_text(span.label), "source": span.source}
        return {**(span.cells or self._owner), **times, **named}

    def _read(self) -> tuple[Rows, list[dict[str, str]], dict[str, str]]:
        """The own rows, the others, and the titles. Cells and titles go by their column's role."""
        if not (self.path.exists() and self.path.stat().st_size):
            return Rows(spans=[], version=key_of([])), [], {}
        member = replace(next(walk(self.path)), name=str(self.path))
        cells, columns, is_annotation = next(label_tables(member, None))
        if is_annotation or "end" not in columns:
            raise HarflowError(f"{self.path} is in a layout that harflow only reads. {ELSEWHERE}")
        roles = {index: role for role, (index, _) in columns.items()}
        titles = {roles.get(n, str(n)): title for n, title in enumerate(cells.header or ())}
        titles |= {"start": "start", "end": "end"}  # without a unit, as they are written in seconds
        values = enumerate(zip(*(column.to_pylist() for column in cells.columns), strict=True))
        rows = {cells.place(n): dict(zip(titles, row, strict=True)) for n, row in values}
        intervals = list(read_intervals(member, Options()))
        if self.path.name == CORRECTIONS:
            intervals = [replace(each, from_start=True) for each in intervals]
        own, spans = list(filter(self._owns, intervals)), []
        times = placed(own, self._recording) if own else ()
        for each, (start, end) in zip(own, times, strict=True):
            if "file" in each.owner or (end > 0 and start < duration_of(self._recording)):
                # In seconds, a row without a file would fit other recordings too.
                row = rows.pop(each.place) | (self._owner if _is_on_a_clock(each) else {})
                span = Span(start=start, end=end, label=each.label, cells=row)
                spans.append(span.model_copy(update={"source": each.source or "person"}))
        others = [_in_seconds(each, rows[each.place]) for each in intervals if each.place in rows]
        return Rows(spans=spans, version=key_of([span.cells for span in spans])), others, titles

    def _owns(self, interval: Interval) -> bool:
        """A name that leads from the table to a file means that file, and no other so called."""
        for key in () if "file" in interval.owner else interval.owner:
            if not getattr(self._recording, key):
                raise HarflowError(
                    f"{interval.place} names a {key}. Give this file's with --{key}."
                )
        named = absolute(self.path.parent / interval.owner.get("file", ""))
        if named.is_file() and named not in self._files:
            return False
        owner = interval.owner | ({"file": str(self._files[0])} if named in self._files else {})
        recording = replace(self._recording, name=str(self._files[0]))
        return replace(interval, owner=owner).is_in(recording)


def absolute(path: Path) -> Path:
    return Path(os.path.abspath(path))  # noqa: PTH100 (a link into DVC's cache keeps its name)


def _is_on_a_clock(interval: Interval) -> bool:
    return interval.start.is_text or interval.start.seconds > DATED


def _in_seconds(interval: Interval, row: dict[str, str]) -> dict[str, str]:
    """Another recording's row. Its times stay as they are written, if that is in seconds."""
    if _is_on_a_clock(interval):
        raise HarflowError(
            f"{interval.place} gives clock times for another recording, and the page writes "
            f"seconds, which cannot share a column with them. {ELSEWHERE}"
        )
    times = {"start": interval.start.seconds, "end": interval.end.seconds}
    row |= {key: f"{t:.12g}" for key, t in times.items() if to_numeric(row[key], "coerce") != t}
    return {"source": interval.source, **row}
