"""A table that arrives line by line. Its first lines are read as a file, to settle the rest."""

import io
from contextlib import suppress
from functools import partial
from statistics import mode

import numpy as np

from harflow.core.errors import HarflowError
from harflow.reading.archives import Member
from harflow.reading.clocks.timers import NoRateError
from harflow.reading.options import Options
from harflow.reading.recordings import recordings_in
from harflow.reading.tables.delimited import separator_of, split
from harflow.signals.channels import Layout, axes_of
from harflow.signals.stretches import ReadReport

NAME = "standard input"


class LiveColumns:
    """The columns, units, signs and rate that the file reader finds in a stream's first lines."""

    def __init__(self, head: list[str], options: Options, default_rate: float) -> None:
        self._separator, self.report = separator_of(head), ReadReport()
        widths = [len(split(line, self._separator)) for line in head]
        self._width = mode(widths[1:] or widths)
        whole = (line for line, n in zip(head[1:], widths[1:], strict=True) if n == self._width)
        text = "\n".join([head[0], *whole, ""]).encode()
        member = Member(NAME, len(text), partial(io.BytesIO, text))
        try:
            recording, *_ = recordings_in([member], options, self.report)
        except NoRateError:
            options = options.model_copy(update={"rate": default_rate})
            recording, *_ = recordings_in([member], options, self.report)
            self.report.warnings.append(
                f"the stream has no time column or --rate, so it is taken as {default_rate:g} Hz."
            )
        table, rows = recording.tables[0], recording.tables[0].rows
        self.is_timed = not rows.timing.is_counted
        if recording.tables[1:] or rows.timing.is_text:
            raise HarflowError(
                f"{NAME}: a stream needs a column per sensor and axis, and at most one time "
                "column, which holds numbers. Send those, or save the stream as a file."
            )
        sensors = [sensor for sensor in table.sensors if sensor.name in recording.layout.sensors]
        self.layout = Layout(tuple(c for s in sensors for c in axes_of(s.name)), recording.rate)
        self._owner = [
            column.index for column in rows.columns if column.use in ("subject", "trial")
        ]
        axes = [(c.index, s.unit.zero, s.unit.factor * s.sign) for s in sensors for c in s.axes]
        clocks = [(c.index, 0, rows.timing.factor) for c in rows.columns if c.use == "time"]
        axes += clocks[: self.is_timed]
        self._columns, self._zeros, self._factors = map(np.array, zip(*axes, strict=True))

    def parse(self, line: str) -> tuple[list[str], np.ndarray] | None:
        """Its subject and trial, and its channels and any time in SI units. None if garbled."""
        cells = split(line, self._separator)
        with suppress(ValueError, IndexError):
            values = np.array([float(cells[index].replace(",", ".")) for index in self._columns])
            if np.isfinite(values).all() and len(cells) == self._width:
                return [cells[i] for i in self._owner], (values - self._zeros) * self._factors
        return None
