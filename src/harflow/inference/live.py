"""From lines of text, as a sensor writes them, to a stream's answers."""

import logging
from collections.abc import Iterable, Iterator
from itertools import chain, groupby, islice
from typing import BinaryIO

import numpy as np

from harflow.bundles.suitability import check_layout
from harflow.core.errors import HarflowError
from harflow.inference.dropout import DropoutMonitor
from harflow.inference.live_clock import Row, on_grid, rate_of, spread
from harflow.inference.model import Model
from harflow.inference.stream import SOURCE, Stream
from harflow.inference.timeline import Span
from harflow.reading.live import LiveColumns, Sample
from harflow.reading.options import Options
from harflow.signals.channels import Layout

log = logging.getLogger(__name__)

LONGEST_LINE = 1 << 20  # bytes
MOST_BAD_LINES_IN_A_ROW = 20
FEWEST_STAMPS = 20  # to tell a rate from


def classify_lines(
    model: Model, source: BinaryIO, options: Options, smoothing: str
) -> Iterator[tuple[object, Span]]:
    """Each window as soon as it is complete, after a key of its gap-free stretch."""
    lines = _lines(source)
    if (header := next(lines, None)) is None:
        raise HarflowError("standard input is empty. Send a header line, then a line per sample.")
    columns = LiveColumns(header[1], options)
    if not (columns.has_time or options.rate):
        log.warning("the stream has no time column or --rate, so it is taken as %g Hz.", model.rate)
    samples = _parsed(columns, lines if columns.has_header else chain([header], lines))
    for owner, trial in groupby(samples, key=lambda sample: sample.owner):
        rows = ((sample.seconds, sample.values) for sample in trial)
        rate, events = _events(rows, model, columns, options.rate)
        stream = model.stream(rate=rate, channels=columns.channels, smoothing=smoothing)
        yield from (((owner, key), span) for key, span in _keyed(_answers(stream, events), model))


def _events(
    parsed: Iterable[Row], model: Model, columns: LiveColumns, stated_rate: float | None
) -> tuple[float, Iterable[np.ndarray | float]]:
    """The rate, and the uniform samples and restarts of one trial."""
    if columns.has_time:
        look = max(model.window, FEWEST_STAMPS)
        watch = DropoutMonitor(Layout(columns.channels, model.rate), model.manifest, SOURCE)
        rows = spread((row for row in parsed if not watch.is_impossible(row[1])), look)
        first = list(islice(rows, look))
        rate = rate_of([seconds for seconds, _ in first], model.rate)
        return rate, on_grid(chain(first, _fast_enough(rows, model, columns.channels, rate)), rate)
    return stated_rate or model.rate, (values for _, values in parsed)


def _answers(stream: Stream, events: Iterable[np.ndarray | float]) -> Iterator[tuple[int, Span]]:
    stretch, answered, warned = 0, False, False
    for event in events:
        is_sample = isinstance(event, np.ndarray)
        answers = stream.push(event) if is_sample else stream.restart(float(event))
        yield from ((stretch, span) for span in answers)
        answered |= bool(answers)
        if not is_sample:
            if not (answered or warned):
                log.warning("the stream has stretches shorter than a window, which get no answer.")
                warned = True
            stretch, answered = stretch + 1, False
    yield from ((stretch, span) for span in stream.close())


def _keyed(answers: Iterable[tuple[int, Span]], model: Model) -> Iterator[tuple[object, Span]]:
    """A `Stream` makes gaps of its own, where a sensor is dead."""
    gaps, latest = 0, None
    for stretch, span in answers:
        gaps += latest is not None and span.start - latest > (model.step + 0.5) / model.rate
        latest = span.start
        yield (stretch, gaps), span


def _parsed(columns: LiveColumns, lines: Iterable[tuple[int, str]]) -> Iterator[Sample]:
    """A garbled line is passed over, as in a file, so that it does not end a long session."""
    skipped = in_a_row = 0
    for number, line in lines:
        try:
            sample = columns.parse(line, number)
        except HarflowError as error:
            skipped, in_a_row = skipped + 1, in_a_row + 1
            if in_a_row > MOST_BAD_LINES_IN_A_ROW:
                raise
            if skipped == 1:
                log.warning("%s Such lines are left out.", error)
            continue
        in_a_row = 0
        yield sample
    if skipped > 1:
        log.warning("%d lines of the stream were left out.", skipped)


def _fast_enough(
    rows: Iterable[Row], model: Model, channels: tuple[str, ...], first_rate: float
) -> Iterator[Row]:
    """A phone may slow its sensors at any time, and interpolating would hide that."""
    wanted, stamps = Layout(model.channels, model.rate), []
    warned = bool(check_layout(Layout(channels, first_rate), wanted, SOURCE))  # by the `Stream`
    for row in rows:
        stamps.append(row[0])
        if len(stamps) == max(model.window, FEWEST_STAMPS):
            given = Layout(channels, rate_of(stamps, model.rate))
            for warning in check_layout(given, wanted, SOURCE):
                if not warned:
                    log.warning(warning)
                warned = True
            stamps = []
        yield row


def _lines(source: BinaryIO) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(iter(lambda: source.readline(LONGEST_LINE), b""), 1):
        if len(line) == LONGEST_LINE:
            raise HarflowError(f"standard input, line {number}: over 1 MB. Send a line per sample.")
        if text := line.decode(errors="replace").removeprefix("\ufeff").rstrip("\r\n"):
            yield number, text
