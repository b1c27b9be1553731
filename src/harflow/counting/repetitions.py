"""Counting a set's repetitions by template matching.

The autocorrelation gives the period. A piece of that length is then slid along the set, and each
place that resembles it is a repetition, or at the set's ends a part of one. Several pieces vote,
since any one may be a fumble.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from harflow.counting.samples import BoxResampler, checked

RATE = 10  # Hz; lengths below are in these samples
SHORTEST_PERIOD, LONGEST_PERIOD = 5, 80
SMOOTHING, TREND = 1, 20  # how far each of two moving averages reaches to either side
STILL = 0.05  # a mean size of the movement, in SI units, that is only a sensor's noise
CEILING = 1.4  # times the mean size; putting a weight down must not outweigh the set
LEAST_CORRELATION = 0.15
# Left and right lunges correlate best at two repetitions, so the first strong peak is the period.
STRONG_PEAK = 0.7
TEMPLATES = 9
LEAST_OVERLAP, LEAST_SEPARATION = 0.3, 0.6  # in periods
LEAST_SIMILARITY, SHARE_OF_USUAL = 0.3, 0.6  # the second is of the matches' mean similarity
PIECE = 512  # once two are held, the first is counted and dropped


def count_repetitions(signal: ArrayLike, rate: float) -> int:
    """Count the repetitions in one set of any exercise.

    A repetition may last from half a second to eight seconds. A few seconds of other movement
    before and after the set do little harm.

    Parameters
    ----------
    signal : array-like of shape (samples, channels)
        Evenly sampled, in SI units. An accelerometer's three axes are enough.
    rate : float
        Samples a second.

    Returns
    -------
    int
        The repetitions. Where the sides alternate, as in lunges, each side is one.

    Examples
    --------
    >>> import numpy as np
    >>> seconds = np.arange(875) / 50
    >>> acc = np.outer(9.81 + 2 * np.cos(2 * np.pi * seconds / 2.5), [0, 0, 1])
    >>> count_repetitions(acc, rate=50)
    7
    """
    counter = RepetitionCounter(rate)
    counter.push(signal)
    return counter.close()


class RepetitionCounter:
    """`count_repetitions` for samples as they arrive. Where the blocks end changes nothing."""

    def __init__(self, rate: float) -> None:
        self._resample = BoxResampler(rate, RATE)
        self._held = np.empty((0, 0))
        self._earlier = 0.0

    @property
    def count(self) -> int:
        """The repetitions if the set ended now. It is unsure during the first two or three."""
        return int(self._earlier + _cycles(self._held) + 0.501)

    def push(self, signal: ArrayLike) -> None:
        if not len(block := checked(signal)):
            return
        new = self._resample(block)
        held = np.concatenate([self._held, new]) if len(self._held) else new
        while len(held) >= 2 * PIECE:
            self._earlier += _cycles(held[:PIECE])
            held = held[PIECE:]
        self._held = held.copy()

    def close(self) -> int:
        """End the set, and return its repetitions."""
        return self.count


def _cycles(samples: np.ndarray) -> float:
    if len(samples) < SHORTEST_PERIOD:
        return 0.0
    smooth = _moving_average(samples, SMOOTHING)
    movement = smooth - _moving_average(smooth, TREND)
    sizes = np.linalg.norm(movement, axis=1)
    if sizes.mean() < STILL:
        return 0.0
    movement /= np.maximum(1, sizes / (CEILING * sizes.mean()))[:, None]
    if not (period := _period(movement)):
        return float(len(samples) <= LONGEST_PERIOD)  # a single repetition has no period
    starts = (len(movement) - period) * np.arange(1, TEMPLATES + 1) // (TEMPLATES + 1)
    return float(np.median([_matches(movement, movement[at : at + period]) for at in starts]))


def _moving_average(samples: np.ndarray, reach: int) -> np.ndarray:
    sums, rows = np.pad(samples.cumsum(axis=0), ((1, 0), (0, 0))), np.arange(len(samples))
    first, stop = np.maximum(0, rows - reach), np.minimum(len(samples), rows + reach + 1)
    return np.asarray((sums[stop] - sums[first]) / (stop - first)[:, None])


def _period(movement: np.ndarray) -> int | None:
    length = len(movement)
    lags = range(min(LONGEST_PERIOD + 2, 2 * length // 3))
    products = [np.vdot(movement[lag:], movement[: length - lag]) for lag in lags]
    peaks = {
        lag: products[lag]
        for lag in lags[SHORTEST_PERIOD:-1]
        if products[lag - 1] < products[lag] >= products[lag + 1]
    }
    if (best := max(peaks.values(), default=0)) < LEAST_CORRELATION * products[0]:
        return None
    return next(lag for lag, product in peaks.items() if product >= STRONG_PEAK * best)


def _matches(movement: np.ndarray, template: np.ndarray) -> float:
    """How often the template occurs. One that an end cuts counts by its share inside."""
    period, inside = len(template), np.ones(len(movement))
    products = sum(np.correlate(a, b, "full") for a, b in zip(movement.T, template.T, strict=True))
    energies = np.correlate((movement**2).sum(axis=1), np.ones(period), "full")
    energies += np.correlate(inside, (template**2).sum(axis=1), "full")
    overlap = np.correlate(inside, np.ones(period), "full") / period
    similarity = 2 * products / (energies + STILL**2) * (overlap >= LEAST_OVERLAP)
    merit, reach = similarity * np.sqrt(overlap), int(LEAST_SEPARATION * period)
    near = sliding_window_view(np.pad(merit, reach), 2 * reach + 1)
    found = (near.argmax(axis=1) == reach) & (similarity > LEAST_SIMILARITY)
    if not found.any():
        return 0.0
    return float(overlap[found & (similarity > SHARE_OF_USUAL * similarity[found].mean())].sum())
