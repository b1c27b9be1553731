"""Temporal smoothing: a hidden Markov model over a classifier's consecutive windows."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import isqrt
from typing import Self

import numpy as np

# Classifiers are overconfident on new people, and one that says 0 could never be overruled.
DOUBT = 0.05
# Weights of a window's length of signal, and of one window. With less, a confident window could
# not overturn the belief, and causal answers would be late at every change of activity.
EVIDENCE_PER_LENGTH, MOST_EVIDENCE = 3.0, 1.5


@dataclass(frozen=True)
class Smoother:
    transitions: np.ndarray  # [i, j]: the chance that class j follows class i, one step later
    evidence: float  # the weight of one window: overlapping windows repeat each other's samples

    @classmethod
    def fit(cls, sequences: Iterable[np.ndarray], classes: int, length: int, step: int) -> Self:
        """Learn how long each class lasts, from the training side's class codes, trial by trial.

        What follows a class is left even: studies are scripted, and life does not keep the script.
        """
        stays, leaves = np.ones(classes), np.ones(classes)
        for codes in sequences:
            same = codes[:-1] == codes[1:]
            stays += np.bincount(codes[:-1][same], minlength=classes)
            leaves += np.bincount(codes[:-1][~same], minlength=classes)
        leaving = leaves / (stays + leaves)
        transitions = np.tile(leaving[:, None] / max(1, classes - 1), classes)
        np.fill_diagonal(transitions, 1 - leaving)
        return cls(transitions, min(MOST_EVIDENCE, EVIDENCE_PER_LENGTH * step / length))

    def update(self, belief: np.ndarray | None, probabilities: np.ndarray) -> np.ndarray:
        """The belief after one more window. Pass None at the start of a recording."""
        joint = self._likelihood(probabilities)
        if belief is not None:
            joint = joint * (belief @ self.transitions)
        return np.asarray(joint / joint.sum())

    def causal(self, probabilities: np.ndarray) -> np.ndarray:
        """Each window's class probabilities, given the windows up to it."""
        beliefs = np.empty(probabilities.shape)
        for index, row in enumerate(probabilities):
            beliefs[index] = self.update(beliefs[index - 1] if index else None, row)
        return beliefs

    def offline(self, probabilities: np.ndarray) -> np.ndarray:
        """Each window's class probabilities, given the whole run."""
        likelihoods = self._likelihood(probabilities)
        if not len(likelihoods):
            return likelihoods
        future = _filtered(likelihoods[::-1], self.transitions.T)[::-1] / likelihoods
        beliefs = _filtered(likelihoods, self.transitions) * future
        return np.asarray(beliefs / beliefs.sum(axis=1, keepdims=True))

    def _likelihood(self, probabilities: np.ndarray) -> np.ndarray:
        doubted = (1 - DOUBT) * probabilities.astype(np.float64) + DOUBT / len(self.transitions)
        return np.asarray(doubted**self.evidence)


def _filtered(likelihoods: np.ndarray, transitions: np.ndarray) -> np.ndarray:
    """The forward algorithm in about 3 √n steps: all parts of the run advance side by side."""
    (count, classes), length = likelihoods.shape, isqrt(len(likelihoods))
    rest = np.pad(likelihoods[1:], ((0, (1 - count) % length), (0, 0)), constant_values=1)
    parts = rest.reshape(-1, length, classes)
    across = np.tile(np.eye(classes), (len(parts), 1, 1))  # from before each part to its end
    for at in range(length):
        across = (across @ transitions) * parts[:, at, None]
        across /= across.sum(axis=(1, 2), keepdims=True)
    starts = [likelihoods[0] / likelihoods[0].sum()]
    for matrix in across[:-1]:
        starts.append((joint := starts[-1] @ matrix) / joint.sum())
    belief = np.array(starts)
    for at in range(length):
        belief = (belief @ transitions) * parts[:, at]
        parts[:, at] = belief = belief / belief.sum(axis=1, keepdims=True)
    return np.vstack([starts[0], rest[: count - 1]])
