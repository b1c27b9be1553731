"""From lines of text, as a sensor writes them, to a stream's answers."""

import logging
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import chain, groupby, islice
from operator import itemgetter
from typing import BinaryIO

import numpy as np

from harflow.bundles.suitability import check_layout
from harflow.core.errors import HarflowError
from harflow.inference.live_clock import dejittered, on_grid, with_starts
from harflow.inference.model import Model
from harflow.inference.stream import SOURCE, WINDOWS_TO_FIND_GRAVITY, Stream
from harflow.inference.timeline import Span
from harflow.reading.clocks.clock import read_clock
from harflow.reading.live import NAME, LiveColumns
from harflow.reading.options import Options
from harflow.reading.plausibility import TooShort
from harflow.reading.series import Range, Series
from harflow.signals.channels import Layout

log = logging.getLogger(__name__)

LONGEST_LINE = 1 << 20  # bytes
MOST_BAD_LINES_IN_A_ROW = 20
FEWEST_STAMPS = 20  # to tell a rate from
SAME_RATE_SHARE = 0.02  # a window's worth of stamps cannot tell closer rates apart


def classify_lines(
    model: Model, source: BinaryIO, options: Options, new_stream: Callable[..., Stream]
) -> Iterator[tuple[object, Span]]:
    """Each window as soon as it is complete, after a key of its gap-free stretch."""
    look, lines = max(model.window, FEWEST_STAMPS), _lines(source)
    head, columns = _settled(lines, look, model, options)
    channels, rate, gap = columns.layout.channels, columns.layout.rate, options.max_gap
    if not columns.is_timed:
        gap = gap or 1.5 / rate
    elif abs(rate / model.rate - 1) < SAME_RATE_SHARE:
        rate = model.rate
    for owner, trial in groupby(_parsed(columns, chain(head, lines)), itemgetter(0)):
        stream = new_stream(rate=rate, channels=channels)
        rows = stream._monitor.living(
            row if columns.is_timed else np.r_[row, n / rate] for n, (_, row) in enumerate(trial)
        )
        rows = _fast_enough(dejittered(rows, look), look, model) if columns.is_timed else rows
        for start, run in groupby(with_starts(rows, rate, gap), itemgetter(0)):
            stream._cut(start)
            for block in on_grid(map(itemgetter(1), run), rate):
                yield from (((owner, start), span) for span in stream._feed(block))
            yield from (((owner, start), span) for span in stream._cut(start))
        stream.close()


def _settled(
    lines: Iterator[tuple[int, str]], look: int, model: Model, options: Options
) -> tuple[list[tuple[int, str]], LiveColumns]:
    """The first lines and what they show. More are awaited while a sensor or unit is unclear."""
    if not (head := list(islice(lines, 1))):
        raise HarflowError("standard input is empty. Send a header line, then a line per sample.")
    while True:
        head += (more := list(islice(lines, look)))
        try:
            columns = LiveColumns([line for _, line in head], options, model.rate)
            check_layout(columns.layout, Layout(model.channels, model.rate), SOURCE)
        except HarflowError:
            if not more or len(head) > WINDOWS_TO_FIND_GRAVITY * look:
                raise
        else:
            for warning in columns.report.warnings:
                if not isinstance(warning, TooShort):
                    log.warning(warning)
            return head, columns


def _parsed(
    columns: LiveColumns, lines: Iterable[tuple[int, str]]
) -> Iterator[tuple[list[str], np.ndarray]]:
    """A garbled line is passed over, as in a file, so that it does not end a long session."""
    skipped = in_a_row = 0
    for number, line in lines:
        if sample := columns.parse(line):
            in_a_row = 0
            yield sample
        elif number > 1:  # which is the header, if there is one
            skipped, in_a_row = skipped + 1, in_a_row + 1
            problem = f"{NAME}, line {number}: '{line[:40]}' lacks a number for some column."
            if in_a_row > MOST_BAD_LINES_IN_A_ROW:
                raise HarflowError(f"{problem} Send lines like the first ones.")
            if skipped == 1:
                log.warning("%s Such lines are left out.", problem)
    if skipped > 1:
        log.warning("%d lines of the stream were left out.", skipped)


def _fast_enough(rows: Iterable[np.ndarray], look: int, model: Model) -> Iterator[np.ndarray]:
    """A phone may slow its sensors at any time, and interpolating would hide that."""
    wanted, stamps, warned = Layout(model.channels, model.rate), [], False
    for row in rows:
        stamps.append(row[-1])
        if len(stamps) == look:
            time, stamps = Series.of(np.sort(stamps)), []
            clock = read_clock(NAME, time, Range(0, look), None, counted=False, in_packets=False)
            for warning in check_layout(Layout(model.channels, clock.rate), wanted, SOURCE):
                if not warned:
                    log.warning(warning)
                warned = True
        yield row


def _lines(source: BinaryIO) -> Iterator[tuple[int, str]]:
    def read() -> bytes:
        with suppress(KeyboardInterrupt):  # the usual way to end a live stream
            return source.readline(LONGEST_LINE)
        return b""

    for number, line in enumerate(iter(read, b""), 1):
        if len(line) == LONGEST_LINE:
            raise HarflowError(f"{NAME}, line {number}: over 1 MB. Send a line per sample.")
        if text := line.decode(errors="replace").removeprefix("\ufeff").rstrip("\r\n"):
            yield number, text
