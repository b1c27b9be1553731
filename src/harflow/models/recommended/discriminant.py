"""Linear discriminant analysis with shrinkage, for thousands of features."""

import math
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from harflow.features.series import ratio

# Counting a little of the spread between classes as noise shortens the longest distances, so
# that the directions which part similar classes decide.
BETWEEN_SHARE = 0.02
LEAST_VARIANCE = 0.02
WIDEST_BLOCK = 1500  # holds the features of one sensor position
MOST_STEPS, TOLERANCE = 12, 1e-6  # on five positions, scores stop changing after ten steps


class WeightedVectors(NamedTuple):
    vectors: np.ndarray  # float32
    codes: np.ndarray  # each one's class
    weights: np.ndarray

    def deviations(self, means: np.ndarray, total_weight: float) -> np.ndarray:
        """From the classes' means, scaled so that D.T @ D is their share of the covariance."""
        found = means[self.codes]
        np.subtract(self.vectors, found, out=found)
        found *= np.sqrt(self.weights / total_weight).astype(np.float32)[:, None]
        return np.asarray(found)


def class_means(batches: Iterable[WeightedVectors], classes: int) -> tuple[np.ndarray, np.ndarray]:
    """Each class's mean vector, and its share of the weight."""
    sums: np.ndarray = np.zeros((classes, 1))
    totals = np.zeros(classes)
    for vectors, codes, weights in batches:
        members = np.eye(classes)[:, codes] * weights
        sums = sums + members.astype(np.float32) @ vectors
        totals += members.sum(axis=1)
    return (sums / totals[:, None]).astype(np.float32), totals / totals.sum()


def discriminant(
    means: np.ndarray, shares: np.ndarray, deviations: list[np.ndarray], penalty: float
) -> np.ndarray:
    """A weight per feature and class, then a row of biases, for classes that are equally likely.

    A feature is penalised in proportion to its variance within the classes, so one that is steady
    there is trusted more.
    """
    centre = shares @ means
    apart = (means - centre).astype(np.float32)
    variance = LEAST_VARIANCE + np.sum([np.einsum("ij,ij->j", d, d) for d in deviations], axis=0)
    between = apart * np.sqrt(BETWEEN_SHARE * shares, dtype=np.float32)[:, None]
    weights = solve([*deviations, between], penalty * variance / np.median(variance), apart.T)
    return np.vstack([weights, -((centre + apart / 2).T * weights).sum(axis=0)])


def solve(parts: list[np.ndarray], diagonal: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """W in (the sum of each part's P.T @ P, plus the diagonal) @ W = targets.

    The cost of that matrix grows with its width squared. So only blocks along its diagonal are
    built, and conjugate gradients add what lies between them, such as an arm's tie to a leg.
    """
    edges = np.linspace(0, len(diagonal), math.ceil(len(diagonal) / WIDEST_BLOCK) + 1, dtype=int)
    blocks = [slice(first, end) for first, end in pairwise(edges)]
    factors = [
        cho_factor(sum(p[:, b].T @ p[:, b] for p in parts) + np.diag(diagonal[b].astype(float)))
        for b in blocks
    ]

    def by_blocks(values: np.ndarray) -> np.ndarray:
        pairs = zip(factors, blocks, strict=True)
        return np.vstack([cho_solve(factor, values[b], check_finite=False) for factor, b in pairs])

    direction = by_blocks(targets)
    if len(blocks) == 1:
        return direction
    found, residual = np.zeros_like(direction), targets.astype(float)
    error = first_error = (residual * direction).sum(axis=0)
    for _ in range(MOST_STEPS):
        if (error <= TOLERANCE**2 * first_error).all():
            break
        single = direction.astype(np.float32)
        image = sum(p.T @ (p @ single) for p in parts) + diagonal[:, None] * direction
        step = ratio(error, (direction * image).sum(axis=0))
        found, residual = found + step * direction, residual - step * image
        guess, before = by_blocks(residual), error
        error = (residual * guess).sum(axis=0)
        direction = guess + ratio(error, before) * direction
    return found
