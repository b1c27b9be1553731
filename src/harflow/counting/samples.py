"""What both counters do first: check their samples, and average them to one fixed rate."""

from math import inf
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from harflow.core.errors import HarflowError

LOWEST_RATE = 8  # Hz; over twice the fastest cadence


def checked(samples: ArrayLike) -> np.ndarray:
    """As (samples, channels) of floats. A flat array is one channel."""
    try:
        block = np.asarray(samples, float)
    except (TypeError, ValueError) as error:
        raise HarflowError("counting needs an array of numbers, (samples, channels).") from error
    if block.ndim not in (1, 2):
        raise HarflowError(f"counting needs (samples, channels), not the shape {block.shape}.")
    if not np.isfinite(block).all():
        raise HarflowError("some values are not finite. Count the parts between the gaps.")
    return block if block.ndim == 2 else block[:, None]


class BoxResampler:
    """Each output is the mean of the input over its period, each input being held for its own.

    Unlike the polyphase filter that feeds a model, this needs only one running sum on a device.
    """

    def __init__(self, rate: float, new_rate: float) -> None:
        is_number = isinstance(rate, Real)
        if not (is_number and LOWEST_RATE <= rate < inf):
            raise HarflowError(f"counting needs a rate of {LOWEST_RATE} Hz or more, not {rate!r}.")
        self._stride = float(rate) / new_rate
        self._waiting: np.ndarray | None = None
        self._first = self._made = 0

    def __call__(self, block: np.ndarray) -> np.ndarray:
        if self._waiting is not None:
            block = np.concatenate([self._waiting, block])
        due = int((self._first + len(block)) / self._stride + 1e-6)
        edges = np.arange(self._made, due + 1) * self._stride - self._first
        rows = edges.astype(int)
        padded = np.concatenate([block, np.zeros((1, block.shape[1]))])
        sums = padded.cumsum(axis=0)[rows] - padded[rows] * (rows + 1 - edges)[:, None]
        self._waiting, self._first, self._made = (
            block[rows[-1] :].copy(),
            self._first + rows[-1],
            due,
        )
        return np.diff(sums, axis=0) / self._stride
