"""Class weights against class imbalance: which classes are rare, and how much more they count."""

from dataclasses import dataclass
from typing import Self

import numpy as np

# By how many times a class falls short of an even share of the windows. Milder skews are left
# alone: they tell how common the activities are, and cost little recall.
RARE_FROM, FULLY_RARE = 2.5, 5.0
# Even when weighted, a few windows mark out too small a region, and new people fall outside it.
HEAD_START = 1.0
# By how many times the largest class exceeds the next. A catch-all such as "other" is both large
# and broad, and would swallow the edges of every activity.
DOMINANT_FROM, FULLY_DOMINANT = 2.0, 3.0


@dataclass(frozen=True)
class ClassWeights:
    codes: np.ndarray  # each window's class; the arrays below have a value per class
    degree: np.ndarray  # from 0 to 1 gradually, so that one window more never changes a fit much
    weight: np.ndarray  # 1 at degree 0; at degree 1, the class weighs as much as a common one
    dominance: float  # of the largest class, from 0 to 1

    @classmethod
    def of(cls, codes: np.ndarray, balance: bool = True) -> Self:
        counts = np.bincount(codes).clip(1)
        even = counts.mean()
        degree = balance * np.interp(np.log(even / counts), np.log([RARE_FROM, FULLY_RARE]), [0, 1])
        lead = counts.max() / np.sort(counts)[-2:].min()
        dominance = balance * float(np.interp(lead, [DOMINANT_FROM, FULLY_DOMINANT], [0, 1]))
        return cls(codes, degree, (counts[counts >= even].mean() / counts) ** degree, dominance)

    def log_prior(self, shares: np.ndarray) -> np.ndarray:
        """To add to the log odds of classes that have these shares of the training weight."""
        prior = np.log(shares)
        if self.dominance:
            largest = np.bincount(self.codes).argmax()
            usual = np.median(np.delete(prior, largest))
            prior[largest] -= self.dominance * (prior[largest] - usual)
        return np.asarray(prior + (HEAD_START * self.degree).astype(np.float32))

    def draw(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """`count` windows in random order, each as often as its weight asks, to within one."""
        if not (self.degree.any() and count):
            return np.resize(rng.permutation(len(self.codes)), count)
        return draw_by_weight(self.weight[self.codes], count, rng)


def draw_by_weight(weights: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
    """Systematic sampling, in random order."""
    order = rng.permutation(len(weights))
    ends = np.cumsum(weights[order])
    marks = (np.arange(count) + rng.random()) * (ends[-1] / count)
    return rng.permutation(order[np.searchsorted(ends[:-1], marks, side="right")])
