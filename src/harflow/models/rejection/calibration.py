"""How far from the training windows a new person's lie, as told by the training side alone."""

from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np

from harflow.core.errors import HarflowError
from harflow.models.rejection.mahalanobis import MahalanobisDetector

MOST_FOLDS = 10
PARTS = 5
# Other people lay about this many times as far as a lone subject's own held-out windows did, on
# the development subjects of four datasets.
ANOTHER_PERSON = 8
MOST_IN_A_CLASS = 2  # times the share of all known windows that may be lost


@dataclass(frozen=True)
class Calibration:
    units: int  # subjects or datasets held out in turn; 0 if parts of each class had to stand in
    held_out: np.ndarray  # distances from detectors that were fitted without the window's unit
    labels: np.ndarray  # of those windows
    seen: np.ndarray  # distances from the detector of all windows

    @classmethod
    def fit(
        cls,
        detector: MahalanobisDetector,
        values: np.ndarray,
        labels: np.ndarray,
        sources: np.ndarray,
    ) -> Self:
        for units, count in (sources, len(np.unique(sources))), (_parts(labels), 0):
            folds = np.unique(units, return_inverse=True)[1] % MOST_FOLDS
            # A window whose class nobody else shows is no example of a known one.
            sides = [
                (folds != fold, (folds == fold) & np.isin(labels, labels[folds != fold]))
                for fold in np.unique(folds)
            ]
            if 2 * sum(tested.sum() for _, tested in sides) >= len(labels):
                fit = partial(MahalanobisDetector.fit, detector.moments)
                distances = [fit(values[r], labels[r])[0].distances(values[t]) for r, t in sides]
                tried = np.concatenate([labels[tested] for _, tested in sides])
                return cls(count, np.concatenate(distances), tried, detector.distances(values))
        raise HarflowError(
            "`unknown` needs several training windows of each class. Record for longer, use a "
            "shorter window, or remove `unknown`."
        )

    def thresholds(self, share: float, centres: np.ndarray) -> tuple[float, np.ndarray]:
        """The distance beyond which about `share` of a new person's known windows lie.

        A broad class would bear most of that loss. So this also gives the reach of each centre,
        whose labels are `centres`, and the other classes make up for it.
        """
        limits = np.zeros(centres.max() + 1)
        for label in np.unique(self.labels):
            own = self.held_out[self.labels == label]
            limits[label] = np.quantile(own, 1 - MOST_IN_A_CLASS * share, method="lower")
        exposed = np.where(self.held_out > limits[self.labels], self.held_out, 0)
        # At least 1, so that it is above 0 even if all windows are equal.
        plain, common = (
            max(1.0, float(np.quantile(distances, 1 - share, method="higher")))
            for distances in (self.held_out, exposed)
        )
        reach = np.maximum(limits[centres] / common, 1)
        if not self.units:
            return ANOTHER_PERSON * common, reach
        # A detector that lacks one of very few subjects is much worse than the whole one, so part
        # of the gap is forgiven: half with two subjects, and an eighth with four.
        gap = max(0.0, 1 - float(np.quantile(self.seen, 1 - share)) / plain)
        return common * (1 - gap * 2 / self.units**2), reach


def _parts(labels: np.ndarray) -> np.ndarray:
    """Each class's windows in consecutive runs, since neighbours overlap."""
    parts = np.empty(len(labels), int)
    for label in np.unique(labels):
        rows = np.flatnonzero(labels == label)
        parts[rows] = np.arange(len(rows)) * PARTS // len(rows)
    return parts
