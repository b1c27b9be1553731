"""Changing the rate of uniform signals, whole or as a stream, through one anti-aliasing filter.

It is that of SciPy's `resample_poly`, whose import would double the time of `harflow predict`.
"""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from harflow.signals.splines import Cubic

SAME_RATE_TOLERANCE = 1e-4
ZERO_CROSSINGS, KAISER_BETA = 10, 5.0
BLOCK, OUTPUTS_PER_MATRIX = 1 << 15, 16
FINE_BLOCK = 1 << 14  # so many points of a curve stay in the processor's cache


def same_rate(first: float, second: float) -> bool:
    return abs(first / second - 1) < SAME_RATE_TOLERANCE


def ratio(rate: float, new_rate: float) -> tuple[int, int]:
    """So many samples come out for so many that go in."""
    if same_rate(rate, new_rate):
        return 1, 1
    return Fraction(new_rate / rate).limit_denominator(2000).as_integer_ratio()


def resample(signals: np.ndarray, rate: float, new_rate: float) -> np.ndarray:
    """Resample (samples, channels). Time zero stays in place, and the end samples go on."""
    if same_rate(rate, new_rate):
        return signals
    up, down = ratio(rate, new_rate)
    moved, made = np.empty((-(-len(signals) * up // down), signals.shape[1]), np.float32), 0
    blocks = (signals[first : first + BLOCK] for first in range(0, len(signals), BLOCK))
    for block in resample_blocks(blocks, rate, new_rate):
        moved[made : made + len(block)] = block
        made += len(block)
    return moved


def resample_blocks(
    blocks: Iterable[np.ndarray], rate: float, new_rate: float
) -> Iterator[np.ndarray]:
    """`resample` of consecutive blocks. Where they end changes nothing."""
    if same_rate(rate, new_rate):
        yield from blocks
        return
    bank = _bank(*ratio(rate, new_rate))
    waiting: np.ndarray | None = None  # (channels, samples)
    due = 0  # the inputs whose outputs have yet to be made
    for block in filter(len, blocks):
        before = block[:1].T.repeat(bank.reach - 1, axis=1) if waiting is None else waiting
        waiting, due = np.concatenate([before, block.T], axis=1, dtype=float), due + len(block)
        if (frames := (due - bank.reach) // bank.inputs) > 0:
            yield bank.filtered(waiting, frames)
            waiting, due = waiting[:, frames * bank.inputs :], due - frames * bank.inputs
    if waiting is not None:
        padded = np.pad(waiting, ((0, 0), (0, bank.inputs + bank.reach)), mode="edge")
        yield bank.filtered(padded, -(-due // bank.inputs))[: -(-due * bank.outputs // bank.inputs)]


def interpolate(
    time: np.ndarray, values: np.ndarray, points: range, rate: float, factor: int, is_even: bool
) -> np.ndarray:
    """Unevenly stamped (samples, channels) at `points` / `rate` seconds.

    They go onto a grid that is `factor` times as fine, and are then filtered and thinned. A spline
    keeps fast motion best, but overshoots where stamps bunch up, so it needs `is_even`.
    """
    curve, fine_rate = Cubic(time, values.T, is_even), rate * factor
    first, stop = points[0] * factor, points[-1] * factor + 1
    parts = (np.arange(at, min(at + FINE_BLOCK, stop)) for at in range(first, stop, FINE_BLOCK))
    fine = (curve(part / fine_rate).T for part in parts)
    return np.concatenate(list(resample_blocks(fine, fine_rate, rate)))


class _Bank(NamedTuple):
    """The filter as matrices. Each frame of so many inputs and outputs has the same weights."""

    inputs: int
    outputs: int
    reach: int
    matrices: list[tuple[int, np.ndarray]]  # the first input, and weights as (inputs, outputs)

    def filtered(self, signals: np.ndarray, frames: int) -> np.ndarray:
        """A small product per frame. For a large one, BLAS would start threads that only spin."""
        parts = []
        for first, weights in self.matrices:
            near = sliding_window_view(signals[:, first:], len(weights), axis=1)[:, :: self.inputs]
            parts.append(weights.T @ near[:, :frames].transpose(1, 2, 0))
        return np.concatenate(parts, axis=1, dtype=np.float32).reshape(-1, len(signals))


@lru_cache(16)
def _bank(up: int, down: int) -> _Bank:
    width, repeats = max(1.0, down / up), max(1, OUTPUTS_PER_MATRIX // up)
    reach = int(np.ceil(ZERO_CROSSINGS * width))
    firsts, remainders = np.divmod(np.arange(up * repeats) * down, up)
    weights = _weights((np.arange(1 - reach, reach + 1) - remainders[:, None] / up) / width)
    matrices = []
    for start in range(0, len(firsts), OUTPUTS_PER_MATRIX):
        own = slice(start, start + OUTPUTS_PER_MATRIX)
        rows = firsts[own, None] - firsts[start] + np.arange(2 * reach)
        matrix = np.zeros((rows.max() + 1, len(rows)))
        matrix[rows, np.arange(len(rows))[:, None]] = weights[own]
        matrices.append((int(firsts[start]), matrix))
    return _Bank(down * repeats, up * repeats, reach, matrices)


def _weights(distance: np.ndarray) -> np.ndarray:
    """Of inputs at these distances, in samples of the lower rate. Each row sums to 1."""
    inside = np.maximum(0, 1 - (distance / ZERO_CROSSINGS) ** 2)
    weights = np.sinc(distance) * np.i0(KAISER_BETA * np.sqrt(inside)) * (inside > 0)
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))


class StreamResampler:
    """`resample`, block by block. It lags by ten samples of the lower rate."""

    def __init__(self, rate: float, new_rate: float) -> None:
        self._needed = not same_rate(rate, new_rate)
        self._stride = rate / new_rate  # all positions count input samples
        self._width = max(1.0, self._stride)
        self._reach = int(np.ceil(ZERO_CROSSINGS * self._width))
        self._buffer: np.ndarray | None = None
        self._first = -self._reach
        self._made = 0

    def __call__(self, block: np.ndarray) -> np.ndarray:
        if not self._needed:
            return block
        before = block[:1].repeat(self._reach, axis=0) if self._buffer is None else self._buffer
        buffer = np.concatenate([before, block])
        limit = self._first + len(buffer) - self._reach
        positions = np.arange(self._made, limit / self._stride + 1) * self._stride
        positions = positions[positions < limit]
        self._made += len(positions)
        near = positions.astype(int)[:, None] + np.arange(1 - self._reach, self._reach + 1)
        weights = _weights((near - positions[:, None]) / self._width)
        moved = np.einsum("st,stc->sc", weights, buffer[near - self._first])
        self._buffer = buffer[-2 * self._reach :].copy()
        self._first += len(buffer) - len(self._buffer)
        return np.asarray(moved, dtype=np.float32)

    def rest(self) -> np.ndarray | None:
        """What is still due when the input ends, as if its last sample went on."""
        return None if self._buffer is None else self(self._buffer[-1:].repeat(self._reach, axis=0))
