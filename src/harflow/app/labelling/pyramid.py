"""A min/max pyramid: any stretch of a recording at any zoom, in tiles of one size."""

import numpy as np

from harflow.reading.clocks.aligning import TimedSamples
from harflow.reading.recordings import Recording
from harflow.reading.series import stacked

COLUMNS = 512  # of a tile
BASE_LEVEL = 6  # the one that is stored. Coarser ones are reduced from it, finer ones read anew


class Pyramid:
    """At level L, a column holds 2**L samples, counted from the recording's start through gaps."""

    def __init__(self, recording: Recording) -> None:
        self._channels = recording.channels
        self._passages = [(round(p.start * recording.rate), p.signals) for p in recording.passages]
        self._bases = [(stream.channels, _base(stream, recording)) for stream in recording.streams]

    def tile(self, level: int, index: int) -> np.ndarray:
        """(COLUMNS, channels, 2): the lowest and highest values, or NaN where there is none."""
        start, stop = index * COLUMNS << level, (index + 1) * COLUMNS << level
        tile = np.full((COLUMNS, len(self._channels), 2), np.nan, "<f4")

        def add(names: tuple[str, ...], samples: np.ndarray, *extremes: np.ndarray) -> None:
            columns, lows, highs = _reduced(samples >> level, *extremes)
            at = np.ix_(columns - index * COLUMNS, list(map(self._channels.index, names)))
            tile[*at, 0], tile[*at, 1] = np.fmin(tile[*at, 0], lows), np.fmax(tile[*at, 1], highs)

        if level >= BASE_LEVEL:
            for names, base in self._bases:
                rows = slice(*base[0].searchsorted([start, stop]))
                add(names, *(each[rows] for each in base))
            return tile
        for first, signals in self._passages:
            if (at := max(start, first)) < min(stop, first + len(signals)):
                values = signals[at - first : stop - first]
                add(self._channels, at + np.arange(len(values)), values, values)
        return tile


def _base(stream: TimedSamples, recording: Recording) -> list[np.ndarray]:
    """Each column's first sample, lows and highs, from the rows as recorded.

    Resampling a day of uneven time stamps would take twice as long as reading it.
    """
    origins = {each.epoch: each.stamp - each.start for each in reversed(recording.passages)}
    parts = []
    for piece in (each for each in stream.clock.pieces if each.epoch in origins):
        values = stacked(stream.values).pick(piece.rows)
        for rows in values.spans():
            samples = np.rint((piece.time[rows] - origins[piece.epoch]) * recording.rate)
            block = values[rows]
            parts.append(_reduced(samples.astype(int) >> BASE_LEVEL, block, block))
    columns, lows, highs = map(np.concatenate, zip(*parts, strict=True))
    order = columns.argsort(kind="stable")
    return [columns[order] << BASE_LEVEL, lows[order], highs[order]]


def _reduced(columns: np.ndarray, lows: np.ndarray, highs: np.ndarray) -> tuple[np.ndarray, ...]:
    """A row for each run of rows with one column."""
    firsts = np.flatnonzero(np.diff(columns, prepend=columns[:1] - 1))
    return columns[firsts], np.fmin.reduceat(lows, firsts), np.fmax.reduceat(highs, firsts)
