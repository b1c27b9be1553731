"""Counting steps by tracking the cadence in the size of the acceleration.

Each second gets evidence for every cadence: the share of the surrounding five seconds' power
that lies at the harmonics of that gait. The Viterbi algorithm then finds the best path through
the cadences and the state of not walking, and the steps are the sum along it. So a steady gait
is followed through weak moments, while a brief rhythm does not pay for starting a walk.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from harflow.core.errors import HarflowError
from harflow.counting.samples import BoxResampler, checked
from harflow.signals.channels import STANDARD_GRAVITY

RATE = 16  # Hz
MARGIN = 2 * RATE  # the samples on each side of a second that its window also holds
WINDOW = RATE + 2 * MARGIN
HANN = np.sin(np.pi * (np.arange(WINDOW) + 0.5) / WINDOW) ** 2 / (WINDOW / 2)  # sums to 1
CADENCES = np.arange(22, 73) / 20  # steps a second
# A gait's harmonics, as multiples of the cadence. An arm or a thigh swings once in two steps.
MULTIPLES, WEIGHTS = np.array([1, 0.5, 1.5, 2]), np.array([1, 0.6, 0.5, 0.3])
LONE_HARMONIC = 3  # only the first may stand alone: the sum is at most so many times the rest

STILL, NOISE = 0.04, 0.2  # variances, in (m/s²)²: not worth a look, and added to every window's
# Harder steps are faster ones. This tells a run from a walk at half its cadence, and from clapping.
GENTLE_CADENCE, CADENCE_PER_SD, HARD_CADENCE, CADENCE_SPREAD = 1.4, 0.22, 2.8, 0.8
EVIDENCE_NEEDED, START_COST, CHANGE_COST = 0.2, 2.0, 2.0  # a second; a walk; a step a second
PAUSE = 0.25  # a second with less than this share of its window's variance has no steps

BLOCK = 1 << 16
LONGEST_LAG_S = 600  # paths agree about the past long before this

# State 0 is not walking. Costs are [to, from].
_STEPS = np.r_[0, CADENCES]
_COSTS = CHANGE_COST * np.abs(_STEPS[:, None] - _STEPS)
_COSTS[0], _COSTS[1:, 0] = 0, START_COST


def count_steps(acc: ArrayLike, rate: float) -> int:
    """Count the steps in a recording of any length, walking or not.

    The sensor may be worn anywhere and any way round. It follows cadences from 66 to 216 steps a
    minute. Fewer than about eight steps in a row are not counted, and any other steady rhythm of
    a gait's pace and strength is.

    Parameters
    ----------
    acc : array-like of shape (samples, 3)
        Acceleration with gravity, in m/s², evenly sampled and without gaps.
    rate : float
        Samples a second.

    Returns
    -------
    int
        The steps of both feet.

    Examples
    --------
    >>> import numpy as np
    >>> seconds = np.arange(3000) / 50
    >>> acc = np.outer(9.81 + 3 * np.sin(2 * np.pi * 1.8 * seconds), [0, 0, 1])
    >>> count_steps(acc, rate=50)
    108
    """
    return _rounded(steps_per_second(acc, rate).sum())


def steps_per_second(acc: ArrayLike, rate: float) -> np.ndarray:
    """The steps in each second of a recording, as `count_steps` sums them."""
    counter = StepCounter(rate)
    samples = acc if isinstance(acc, np.ndarray) and acc.ndim else checked(acc)
    glimpse = checked(samples[:: 1 + len(samples) // BLOCK])
    sizes = np.linalg.norm(glimpse[glimpse.any(axis=1)], axis=1)
    parts = []
    for first in range(0, len(samples), BLOCK):
        counter.push(samples[first : first + BLOCK])
        parts.append(counter.take())
    if len(sizes) and not 0.5 < np.mean(sizes) / STANDARD_GRAVITY < 10:
        raise HarflowError(
            f"the acceleration's mean size is {np.mean(sizes):.3g}, where gravity gives 9.81. "
            "Counting steps needs it in m/s², with gravity."
        )
    counter.close()
    return np.concatenate([*parts, counter.take()])


class StepCounter:
    """`count_steps` for samples as they arrive. Where the blocks end changes nothing."""

    def __init__(self, rate: float) -> None:
        self._resample = BoxResampler(rate, RATE)
        self._sizes = np.empty(0)  # from the start of the next second's window
        self._scores = -_COSTS[:, 0]
        # For each second still open: each state's best predecessor, and the share that moved.
        self._open: list[tuple[np.ndarray, float]] = []
        self._settled: list[float] = []
        self._total = 0.0

    @property
    def count(self) -> int:
        """The steps so far. It is some seconds behind, and may take back a doubtful stretch."""
        return _rounded(self._total + sum(self._best_path()))

    def push(self, acc: ArrayLike) -> None:
        block = checked(acc)
        if not len(block):
            return
        if block.shape[1] != 3:
            raise HarflowError(
                f"counting steps needs the acceleration as (samples, 3), not {np.shape(acc)}."
            )
        sizes = self._resample(np.sqrt(np.einsum("sc,sc->s", block, block))[:, None])[:, 0]
        before = self._sizes if len(self._sizes) else sizes[:1].repeat(MARGIN)
        self._advance(np.concatenate([before, sizes]))

    def take(self) -> np.ndarray:
        """The steps in each second settled since the last call. Nothing else piles up."""
        settled, self._settled = self._settled, []
        return np.array(settled)

    def close(self) -> int:
        """End the recording, and return its steps."""
        if len(self._sizes):
            missing = -len(self._sizes) % RATE
            self._advance(np.pad(self._sizes, (0, missing + MARGIN), "edge"), 1 - missing / RATE)
            self._sizes = np.empty(0)
        self._settle(len(self._open))
        return self.count

    def _advance(self, sizes: np.ndarray, last_share: float = 1.0) -> None:
        seconds = max(0, (len(sizes) - 2 * MARGIN) // RATE)
        self._sizes = sizes[seconds * RATE :].copy()
        if not seconds:
            return
        gains, moved = _evidence(sliding_window_view(sizes, WINDOW)[::RATE])
        moved[-1] *= last_share
        for gain, promising, share in zip(
            gains, gains.max(axis=1) > 0, moved.tolist(), strict=True
        ):
            if promising or self._open:
                self._follow(gain, share)
            else:
                self._settled.append(0.0)

    def _follow(self, gain: np.ndarray, share: float) -> None:
        """One step of the Viterbi algorithm."""
        arrivals = self._scores - _COSTS
        self._open.append((arrivals.argmax(axis=1), share))
        scores = arrivals.max(axis=1) + gain
        self._scores = scores - scores.max()
        if self._scores[1:].max() <= -START_COST:  # no walk is worth more than a new one
            self._settle(len(self._open))
        elif len(self._open) == LONGEST_LAG_S:
            self._settle(LONGEST_LAG_S // 2)

    def _best_path(self) -> list[float]:
        state, steps = self._scores.argmax(), []
        for predecessors, share in reversed(self._open):
            steps.append(_STEPS[state] * share)
            state = predecessors[state]
        return steps[::-1]

    def _settle(self, seconds: int) -> None:
        steps = self._best_path()[:seconds]
        self._settled += steps
        self._total += sum(steps)
        del self._open[:seconds]


def _evidence(windows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """What each state gains from each window's middle second, and 1 where that second moved."""
    centred = windows - (windows @ HANN)[:, None]
    variance = centred**2 @ HANN
    lively = variance > STILL
    spectrum = np.fft.rfft(centred[lively] * HANN, n := 40 * RATE)
    bins = np.rint(np.outer(MULTIPLES, CADENCES) * n / RATE).astype(int)
    harmonics = 2 * np.abs(spectrum[:, bins]) ** 2 * WEIGHTS[:, None]
    power = harmonics.sum(axis=1)
    power = np.minimum(power, LONE_HARMONIC * (power - harmonics[:, 1:].max(axis=1)))
    strength = variance[lively, None]
    usual = np.minimum(GENTLE_CADENCE + CADENCE_PER_SD * np.sqrt(strength), HARD_CADENCE)
    oddness = np.square(np.square((CADENCES - usual) / CADENCE_SPREAD))
    gains = np.zeros((len(windows), len(_STEPS)))
    gains[lively, 1:] = power / (strength + NOISE) / (1 + oddness)
    gains[:, 1:] -= EVIDENCE_NEEDED
    return gains, (centred[:, MARGIN:-MARGIN].var(axis=1) > PAUSE * variance).astype(float)


def _rounded(steps: float) -> int:
    """Halves go up, whatever the order of summing did to the last digits."""
    return int(steps + 0.501)
