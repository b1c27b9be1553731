"""Columns of any length: kept in a scratch file, and computed a block at a time when read.

No result may depend on `BLOCK_ROWS`. What is judged from a column is judged from its `sample`,
which depends on its length alone.
"""

import tempfile
import threading
import weakref
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate
from typing import Any, Literal

import numpy as np
from numpy.typing import DTypeLike

from harflow.core.errors import HarflowError

BLOCK_ROWS = 1 << 16
SAMPLE_RUNS, SAMPLE_RUN_ROWS = 32, 1 << 12
IN_MEMORY_BYTES = 16 << 20  # a spool that grows beyond this moves to disk


class Series:
    """An array that is read by slices, and never held whole."""

    def __init__(self, length: int, read: Callable[[int, int], np.ndarray]) -> None:
        self._length, self._read = length, read

    @staticmethod
    def of(array: np.ndarray) -> "Series":
        return Series(len(array), lambda start, stop: array[start:stop])

    def __len__(self) -> int:
        return self._length

    def __getitem__(self, rows: slice) -> np.ndarray:
        start, stop, _ = rows.indices(len(self))
        return self._read(start, max(start, stop))

    def at(self, row: int) -> Any:
        row %= len(self)
        return self._read(row, row + 1)[0]

    def spans(self) -> Iterator[slice]:
        return (slice(n, min(n + BLOCK_ROWS, len(self))) for n in range(0, len(self), BLOCK_ROWS))

    def blocks(self) -> Iterator[np.ndarray]:
        return (self[rows] for rows in self.spans())

    def whole(self) -> np.ndarray:
        """Filled block by block, so that no temporary is as long as the result."""
        if len(self) <= BLOCK_ROWS:
            return np.ascontiguousarray(self[:])
        first = self[:1]
        array = np.empty((len(self), *first.shape[1:]), first.dtype)
        for rows in self.spans():
            array[rows] = self[rows]
        return array

    def sample(self) -> np.ndarray:
        """All of a short series; of a long one, evenly spaced runs of consecutive rows."""
        if len(self) <= SAMPLE_RUNS * SAMPLE_RUN_ROWS:
            return self[:]
        starts = np.linspace(0, len(self) - SAMPLE_RUN_ROWS, SAMPLE_RUNS).astype(int).tolist()
        return np.concatenate([self[start : start + SAMPLE_RUN_ROWS] for start in starts])

    def part(self, start: int, stop: int) -> "Series":
        if (start, stop) == (0, len(self)):
            return self
        return Series(int(stop - start), lambda a, b: self._read(start + a, start + b))

    def map(self, function: Callable[..., np.ndarray], *others: "Series") -> "Series":
        """`function` works row by row, on this series and on `others` of the same length."""
        return Series(len(self), lambda a, b: function(*(s[a:b] for s in (self, *others))))

    def steps(self) -> "Series":
        return Series(max(0, len(self) - 1), lambda a, b: np.diff(self[a : b + 1], axis=0))

    def pick(self, rows: "Series") -> "Series":
        if isinstance(rows, Range):
            return self.part(rows.start, rows.start + len(rows))
        return rows.map(self._take)

    def _take(self, rows: np.ndarray) -> np.ndarray:
        if not len(rows):
            return self[:0]
        low, high = int(rows.min()), int(rows.max())
        if high - low > 4 * BLOCK_ROWS:  # what lies between them may be days long
            return np.concatenate([self._take(half) for half in np.array_split(rows, 2)])
        return np.asarray(self[low : high + 1][rows - low])

    def search(self, value: float, side: Literal["left", "right"] = "left") -> int:
        """As `np.searchsorted`."""
        low, high = 0, len(self)
        while high - low > SAMPLE_RUN_ROWS:
            middle = (low + high) // 2
            is_later = self.at(middle) < value if side == "left" else self.at(middle) <= value
            low, high = (middle, high) if is_later else (low, middle)
        return low + int(np.searchsorted(self[low:high], value, side))


class Range(Series):
    """Row numbers that follow each other. Picking by them costs nothing."""

    def __init__(self, start: int, stop: int) -> None:
        super().__init__(int(stop - start), lambda a, b: np.arange(start + a, start + b))
        self.start = start

    def part(self, start: int, stop: int) -> "Range":
        return Range(self.start + start, self.start + stop)


class Spool:
    """One scratch file for any number of tapes. It has no name, and goes with its last user."""

    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(IN_MEMORY_BYTES)  # noqa: SIM115
        self._lock = threading.Lock()
        weakref.finalize(self, self._file.close)

    def write(self, array: np.ndarray) -> int:
        try:
            with self._lock:
                offset = self._file.seek(0, 2)
                self._file.write(array.data)
                self._file.flush()
        except OSError as error:
            raise HarflowError(
                f"a long recording needs scratch space in {tempfile.gettempdir()} "
                f"({error.strerror}). Set TMPDIR to a folder with as much room as the file."
            ) from error
        return offset

    def read(self, offset: int, into: np.ndarray) -> None:
        with self._lock:
            self._file.seek(offset)
            self._file.readinto(into.data)


class Tape:
    """A series in the making."""

    def __init__(self, dtype: DTypeLike, spool: Spool | None = None) -> None:
        self._dtype, self._spool = np.dtype(dtype), spool or Spool()
        self._offsets: list[int] = []
        self._starts = [0]

    def append(self, values: np.ndarray) -> None:
        if len(values):
            self._offsets.append(self._spool.write(np.ascontiguousarray(values, self._dtype)))
            self._starts.append(self._starts[-1] + len(values))

    def series(self) -> Series:
        return Series(self._starts[-1], self._read)

    def _read(self, start: int, stop: int) -> np.ndarray:
        array = np.empty(stop - start, self._dtype)
        for index, first, last in _overlaps(self._starts, start, stop):
            offset = self._offsets[index] + (first - self._starts[index]) * array.itemsize
            self._spool.read(offset, array[first - start : last - start])
        return array


def _overlaps(starts: list[int], start: int, stop: int) -> Iterator[tuple[int, int, int]]:
    """Each part that holds some of these rows, and the rows that it holds."""
    for index in range(bisect_right(starts, start) - 1, len(starts) - 1):
        if starts[index] >= stop:
            return
        yield index, max(start, starts[index]), min(stop, starts[index + 1])


def joined(parts: Sequence[Series]) -> Series:
    if len(parts) == 1:
        return parts[0]
    starts = [0, *accumulate(map(len, parts))]

    def read(start: int, stop: int) -> np.ndarray:
        found = _overlaps(starts, start, stop)
        blocks = [parts[i][a - starts[i] : b - starts[i]] for i, a, b in found]
        return np.concatenate(blocks) if blocks else parts[0][:0]

    return Series(starts[-1], read)


def stacked(columns: Sequence[Series]) -> Series:
    """(rows, columns)."""
    return columns[0].map(lambda *blocks: np.stack(blocks).T, *columns[1:])


def where(mask: Series) -> Series:
    """The numbers of the rows that are true."""
    tape: Tape | None = None
    for rows in mask.spans():
        block = mask[rows]
        if tape is None and not block.all():
            tape = Tape(np.int64)
            for before in Range(0, rows.start).blocks():
                tape.append(before)
        if tape is not None:
            tape.append(rows.start + np.flatnonzero(block))
    return Range(0, len(mask)) if tape is None else tape.series()


def true_runs(mask: Series, shortest: int) -> list[tuple[int, int]]:
    """The start and stop of each run of at least so many true rows."""
    runs, start = [], 0
    for rows in mask.spans():
        if not (block := mask[rows]).any():
            runs += [(start, rows.start)] if rows.start - start >= shortest else []
            start = rows.stop
        elif len(stops := rows.start + np.flatnonzero(~block)):
            starts = np.r_[start, stops[:-1] + 1]
            long = stops - starts >= shortest
            runs += zip(starts[long].tolist(), stops[long].tolist(), strict=True)
            start = int(stops[-1]) + 1
    return runs + ([(start, len(mask))] if len(mask) - start >= shortest else [])


def shifted(series: Series, rows: np.ndarray, shifts: np.ndarray) -> Series:
    """With each of `shifts` added from its row on."""
    if not len(rows):
        return series
    totals = np.r_[0, np.cumsum(shifts)]
    return series.map(
        lambda values, numbers: values + totals[np.searchsorted(rows, numbers, "right")],
        Range(0, len(series)),
    )
