"""A Mahalanobis detector for open-set recognition: how far a window is from the known classes."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from harflow.models.rejection.moments import Moments
from harflow.signals.channels import sensor_of

FLOOR = 3e-4  # of a sensor's usual variance; fainter motion all counts alike
SHRINKAGE = 0.02
SMALLEST_SPREAD = 0.03
FEWEST_PER_CENTRE = 10
CLUSTERING_ROUNDS = 4


@dataclass(frozen=True)
class MahalanobisDetector:
    """Up to two centres per class, such as a left and a right wrist's, with one covariance.

    Positions are taken as independent: a few subjects cannot show how they vary together.
    """

    moments: Moments
    usual: np.ndarray  # per channel, the mean variance of its sensor in a window
    whitening: list[np.ndarray]  # per position
    centres: np.ndarray  # whitened
    reach: np.ndarray  # per centre: by how many times its distances count less

    @classmethod
    def fit(
        cls, moments: Moments, values: np.ndarray, labels: np.ndarray
    ) -> tuple[Self, np.ndarray]:
        """The detector, and the label of each of its centres."""
        sensors = np.array([sensor_of(channel) for channel in moments.layout.channels])
        variance = values[:, len(sensors) : 2 * len(sensors)].mean(axis=0)
        usual = np.array([variance[sensors == sensor].mean() or 1.0 for sensor in sensors])
        unfitted = cls(moments, usual, [], np.empty(0), np.empty(0))
        points = unfitted.logarithms(values)
        # Means have their channel's unit, and the rest have none.
        unit = np.append(np.sqrt(usual), np.ones(points.shape[1] - len(usual)))
        spread = np.maximum(points.std(axis=0), SMALLEST_SPREAD * unit)
        counted = np.concatenate(moments.positions)
        groups = _groups((points / spread)[:, counted], labels)
        means = np.array([points[rows].mean(axis=0) for rows in groups])
        residuals = np.concatenate([points[r] - m for r, m in zip(groups, means, strict=True)])
        residuals /= spread
        whitening = [
            _whitening(residuals[:, at], (means / spread)[:, at]) / spread[at, None]
            for at in moments.positions
        ]
        fitted = replace(unfitted, whitening=whitening, reach=np.ones(len(groups)))
        return replace(fitted, centres=fitted._whitened(means)), labels[[r[0] for r in groups]]

    @property
    def floors(self) -> np.ndarray:
        """Of the energies."""
        return np.asarray(FLOOR * self.usual[self.moments.source[self.moments.energies]])

    def logarithms(self, values: np.ndarray) -> np.ndarray:
        """The moments, with the logarithms of the energies in their place."""
        points, energies = values.copy(), self.moments.energies
        points[:, energies] = np.log(values[:, energies] + self.floors)
        return points

    def distances(self, values: np.ndarray) -> np.ndarray:
        """Each window's squared Mahalanobis distance to the nearest centre."""
        points = self._whitened(self.logarithms(values))
        apart = np.vecdot(self.centres, self.centres) - 2 * points @ self.centres.T
        nearest = ((np.vecdot(points, points)[:, None] + apart) / self.reach).min(axis=1)
        return np.asarray(np.maximum(nearest, 0))

    def widened(self, values: np.ndarray, labels: np.ndarray) -> Self:
        points = self._whitened(self.logarithms(values))
        more = [points[rows].mean(axis=0) for rows in _groups(points, labels)]
        reach = np.append(self.reach, np.ones(len(more)))
        return replace(self, centres=np.vstack([self.centres, *more]), reach=reach)

    def _whitened(self, points: np.ndarray) -> np.ndarray:
        blocks = zip(self.moments.positions, self.whitening, strict=True)
        return np.hstack([points[:, columns] @ matrix for columns, matrix in blocks])


def _whitening(residuals: np.ndarray, means: np.ndarray) -> np.ndarray:
    """Directions in which the classes differ count up to twice: a new activity will differ too."""
    count, width = residuals.shape
    covariance = residuals.T @ residuals / count
    added = max(SHRINKAGE, 0.25 * width / count) * max(np.trace(covariance) / width, 1e-3)
    plain = np.linalg.inv(np.linalg.cholesky(covariance + added * np.eye(width))).T
    apart = (means - means.mean(axis=0)) @ plain
    between, directions = np.linalg.eigh(apart.T @ apart / len(apart))
    return np.asarray(plain @ directions * np.sqrt(1 + between / (1 + between)))


def _groups(points: np.ndarray, labels: np.ndarray) -> list[np.ndarray]:
    """The rows of each class, in two clusters where both would have enough."""
    groups = []
    for label in np.unique(labels):
        rows = np.flatnonzero(labels == label)
        side = _two_means(points[rows])
        enough = min(side.sum(), (~side).sum()) >= FEWEST_PER_CENTRE
        groups += [rows[side], rows[~side]] if enough else [rows]
    return groups


def _two_means(points: np.ndarray) -> np.ndarray:
    """Lloyd's algorithm, from a cut across the longest axis, so that it needs no seed."""
    centred = points - points.mean(axis=0)
    axis = centred[np.vecdot(centred, centred).argmax()]
    for _ in range(CLUSTERING_ROUNDS):
        axis = centred.T @ (centred @ axis)
    side = centred @ axis > 0
    for _ in range(CLUSTERING_ROUNDS):
        if side.all() or not side.any():
            break
        first, second = centred[side].mean(axis=0), centred[~side].mean(axis=0)
        side = (centred - (first + second) / 2) @ (first - second) > 0
    return np.asarray(side)
