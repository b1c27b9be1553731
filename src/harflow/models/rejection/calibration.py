"""How far from the training windows a new person's lie, as told by the training side alone."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from harflow.core.errors import HarflowError
from harflow.models.rejection.mahalanobis import MahalanobisDetector

MOST_FOLDS = 10
PARTS = 5
# Other people lay about this many times as far as a lone subject's own held-out windows did, on
# the development subjects of four datasets.
ANOTHER_PERSON = 8


@dataclass(frozen=True)
class Calibration:
    subjects: int  # that were held out in turn; 0 if parts of each class had to stand in for them
    held_out: np.ndarray  # distances from regions that were fitted without the window's subject
    seen: np.ndarray  # distances from the region of all windows

    @classmethod
    def fit(
        cls,
        region: MahalanobisDetector,
        values: np.ndarray,
        labels: np.ndarray,
        subjects: np.ndarray,
    ) -> Self:
        for units, count in (subjects, len(np.unique(subjects))), (_parts(labels), 0):
            folds = np.unique(units, return_inverse=True)[1] % MOST_FOLDS
            # A window whose class nobody else shows is no example of a known one.
            sides = [
                (folds != fold, (folds == fold) & np.isin(labels, labels[folds != fold]))
                for fold in np.unique(folds)
            ]
            if 2 * sum(tested.sum() for _, tested in sides) >= len(labels):
                distances = [
                    MahalanobisDetector.fit(region.moments, values[rest], labels[rest]).distances(
                        values[tested]
                    )
                    for rest, tested in sides
                ]
                return cls(count, np.concatenate(distances), region.distances(values))
        raise HarflowError(
            "`unknown` needs several training windows of each class. Record for longer, use a "
            "shorter window, or remove `unknown`."
        )

    def threshold(self, share: float) -> float:
        """The distance beyond which about `share` of a new person's known windows lie."""
        # At least 1, so that it is above 0 even if all windows are equal.
        held_out = max(1.0, float(np.quantile(self.held_out, 1 - share, method="higher")))
        if not self.subjects:
            return ANOTHER_PERSON * held_out
        # A region that lacks one of very few subjects is much worse than the whole one, so part of
        # the gap is forgiven: half with two subjects, and an eighth with four.
        gap = max(0.0, held_out - float(np.quantile(self.seen, 1 - share)))
        return held_out - gap * 2 / self.subjects**2


def _parts(labels: np.ndarray) -> np.ndarray:
    """Each class's windows in consecutive runs, since neighbours overlap."""
    parts = np.empty(len(labels), int)
    for label in np.unique(labels):
        rows = np.flatnonzero(labels == label)
        parts[rows] = np.arange(len(rows)) * PARTS // len(rows)
    return parts
