"""Sensors with their own clocks, brought onto one uniform grid wherever all of them have data."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from harflow.core.errors import HarflowError
from harflow.reading.clocks.clock import Clock, Piece
from harflow.reading.series import Range, Series, stacked
from harflow.signals.resampling import ZERO_CROSSINGS, interpolate
from harflow.signals.stretches import UNLABELLED, ReadReport

ON_GRID = 0.1  # of a period: stamps this close to the grid are only rounded
OVERSAMPLING = 4
SPLINE_REACH = 24  # knots; those further off change a spline by less than a float can show


@dataclass(frozen=True)
class TimedSamples:
    """Channels that share time stamps."""

    file: str
    table: int  # streams of one table share its rows
    channels: tuple[str, ...]
    values: list[Series]  # a column each
    rows: Series  # those with a reading
    clock: Clock
    labels: np.ndarray | None = None  # each that occurs, once
    label_of_row: Series | None = None  # a place in `labels`


@dataclass(frozen=True)
class Run:
    """A passage in memory."""

    start: float
    signals: np.ndarray
    labels: str | np.ndarray
    stamp: float
    recorded: np.ndarray


@dataclass(frozen=True)
class Passage:
    """Uniform samples with no gap, which are computed as they are read."""

    start: float  # seconds from the recording's start
    signals: Series  # (samples, channels), float32
    labels: Series | None
    stamp: float  # its start on the file's own clock
    epoch: int
    recorded: Series | None  # the first sensor before resampling, by which copies are found

    @cached_property
    def run(self) -> Run:
        signals = self.signals.whole()
        labels = UNLABELLED if self.labels is None else self.labels.whole()
        recorded = signals[:, :3] if self.recorded is None else self.recorded.whole()
        return Run(self.start, signals, labels, self.stamp, recorded)


def align(
    streams: Sequence[TimedSamples], report: ReadReport, origin: float | None = None
) -> list[Passage]:
    """At the first stream's rate. Where it is uniform already, its samples are kept as they are."""
    lead, rate = streams[0], streams[0].clock.rate
    if len({stream.clock.pieces[-1].epoch for stream in streams}) > 1:
        raise HarflowError(
            f"{lead.file}: the sensors' clocks restart at different places, so they cannot be "
            "aligned. Split the recording where its time restarts."
        )
    passages: list[Passage] = []
    origin = min(lead.clock.pieces[0].first, np.inf if origin is None else origin)
    # A row counts once, with the first of its table's sensors.
    heads = {stream.table: index for index, stream in reversed(list(enumerate(streams)))}
    covered = dict.fromkeys(heads, 0)
    for first, last, pieces in _overlaps(streams):
        inside = _between(pieces[0], first, last)
        if len(inside.time) < 2 or min(len(piece.time) for piece in pieces) < 2:
            continue
        grid = _Grid(
            inside.first, math.floor((inside.last - inside.first) * rate + ON_GRID) + 1, rate
        )
        exact = {piece: grid.rows_on(piece) for piece in dict.fromkeys(pieces)}
        parts: list[Series] = []
        for index, (stream, piece) in enumerate(zip(streams, pieces, strict=True)):
            if (rows := exact[piece]) is not None:
                parts.append(stacked([column.pick(rows) for column in stream.values]))
                continue
            parts.append(grid.interpolated(stream, piece))
            if index == heads[stream.table]:
                own = len(_between(piece, grid.start, grid.end).time)
                count = grid.length if stream.clock.rate == rate else own
                report.repaired["uneven time stamp: resampled"] += count
        for table, head in heads.items():
            beside = [piece for s, piece in zip(streams, pieces, strict=True) if s.table == table]
            used = _between(pieces[head], first, last)
            covered[table] += len(used.rows)
            others = [piece for piece in beside if piece is not pieces[head]]
            report.repaired["another sensor's missing value: interpolated"] += _filled(used, others)
        if passages and inside.epoch != passages[-1].epoch:  # time goes on from where it was
            origin = grid.start - passages[-1].start - len(passages[-1].signals) / rate
        signals = parts[0].map(lambda *blocks: np.vstack([b.T for b in blocks]).T, *parts[1:])
        is_as_recorded = exact[pieces[0]] is not None
        recorded = None if is_as_recorded else stacked(lead.values[:3]).pick(inside.rows)
        labelled = (grid.labels(s, p) for s, p in zip(streams, pieces, strict=True))
        labels = next((each for each in labelled if each is not None), None)
        passages.append(
            Passage(grid.start - origin, signals, labels, grid.start, inside.epoch, recorded)
        )
    if not passages and len(heads) > 1:
        raise _no_shared_time(streams)
    for table, head in heads.items():
        count = sum(len(piece.rows) for piece in streams[head].clock.pieces)
        reason = "alone between gaps, or while another sensor was silent"
        report.dropped[reason] += count - covered[table]
    return passages


def _no_shared_time(streams: Sequence[TimedSamples]) -> HarflowError:
    if len(files := list(dict.fromkeys(stream.file for stream in streams))) == 1:
        return HarflowError(
            f"{files[0]}: its sensors have their own clocks, which share no time. Set the columns "
            "of all but one to `ignore`, or export them on one clock."
        )
    return HarflowError(
        f"{' and '.join(files)} look like one recording, but share no time. Put different "
        "recordings in different folders."
    )


def _between(piece: Piece, first: float, last: float) -> Piece:
    if first <= piece.first and piece.last <= last:
        return piece
    start, stop = piece.time.search(first - 1e-6), piece.time.search(last + 1e-6)
    return Piece(piece.rows.part(start, stop), piece.time.part(start, stop), piece.epoch)


def _filled(piece: Piece, others: list[Piece]) -> int:
    """How many of the rows have no reading of another sensor in the same table."""
    count = 0
    for span in piece.rows.spans() if others else ():
        rows, time = piece.rows[span], piece.time[span]
        near = (_between(other, time[0] - 1, time[-1] + 1).rows[:] for other in others)
        count += int(np.any([~np.isin(rows, each) for each in near], axis=0).sum())
    return count


def _overlaps(streams: Sequence[TimedSamples]) -> Iterator[tuple[float, float, list[Piece]]]:
    at = [0] * len(streams)
    while all(i < len(stream.clock.pieces) for i, stream in zip(at, streams, strict=True)):
        pieces = [stream.clock.pieces[i] for i, stream in zip(at, streams, strict=True)]
        first, last = max(piece.first for piece in pieces), min(piece.last for piece in pieces)
        if first <= last and len({piece.epoch for piece in pieces}) == 1:
            yield first, last, pieces
        ends = [(piece.epoch, piece.last) for piece in pieces]
        at[ends.index(min(ends))] += 1


@dataclass(frozen=True)
class _Grid:
    start: float
    length: int
    rate: float

    @property
    def end(self) -> float:
        return self.start + (self.length - 1) / self.rate

    def rows_on(self, piece: Piece) -> Series | None:
        """None unless the piece has a row at each point."""
        first = piece.time.search(self.start - ON_GRID / self.rate)
        if first + self.length > len(piece.time):
            return None
        offsets = piece.time.part(first, first + self.length).map(
            lambda time, points: (time - self.start) * self.rate - points, Range(0, self.length)
        )
        if any(np.abs(block).max() >= ON_GRID for block in offsets.blocks()):
            return None
        return piece.rows.part(first, first + self.length)

    def interpolated(self, stream: TimedSamples, piece: Piece) -> Series:
        factor = OVERSAMPLING * math.ceil(stream.clock.rate / self.rate)
        values = stacked(stream.values).pick(piece.rows)
        steps = _between(piece, self.start - 1, self.end + 1).time.steps()
        is_even = all(block.min() * stream.clock.rate > 0.25 for block in steps.blocks())

        def read(start: int, stop: int) -> np.ndarray:
            low, high = max(0, start - ZERO_CROSSINGS), min(self.length - 1, stop + ZERO_CROSSINGS)
            first, last = (piece.time.search(self.start + at / self.rate) for at in (low, high))
            knots = slice(max(0, first - SPLINE_REACH), last + SPLINE_REACH)
            time, points = piece.time[knots] - self.start, range(low, high + 1)
            moved = interpolate(time, values[knots], points, self.rate, factor, is_even)
            return moved[start - low : stop - low]

        return Series(self.length, read)

    def labels(self, stream: TimedSamples, piece: Piece) -> Series | None:
        """At each point, that of the latest row."""
        if (names := stream.labels) is None or stream.label_of_row is None:
            return None
        places = stream.label_of_row.pick(piece.rows)

        def read(points: np.ndarray) -> np.ndarray:
            moments = self.start + (points + ON_GRID) / self.rate
            near = slice(
                max(0, piece.time.search(moments[0]) - 1), piece.time.search(moments[-1]) + 1
            )
            latest = np.maximum(np.searchsorted(piece.time[near], moments) - 1, 0)
            return np.asarray(names[places[near][latest]])

        return Range(0, self.length).map(read)
