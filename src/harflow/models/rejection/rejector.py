"""Open-set recognition: how unlike the training data a window is, whatever the classifier."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any, Self

import numpy as np

from harflow.core.errors import HarflowError
from harflow.models.rejection.answer import UNKNOWN
from harflow.models.rejection.calibration import Calibration
from harflow.models.rejection.limits import Limits
from harflow.models.rejection.mahalanobis import MahalanobisDetector
from harflow.models.rejection.moments import Moments
from harflow.signals.channels import Layout
from harflow.signals.index import WindowIndex
from harflow.signals.windows import Windows

SHORTEST_WINDOW = 4
MOST_PER_CLASS = 5000
STEEPNESS = 4  # of the score: 0.06 at half the threshold, and 0.94 at twice it
BATCH = 8192


@dataclass(frozen=True)
class Rejector:
    share: float  # of known windows that it may reject
    subjects: int  # or datasets, held out in turn to set the threshold; 0 if there were too few
    threshold: float
    region: MahalanobisDetector
    limits: Limits

    @classmethod
    def fit(cls, train: WindowIndex, share: float, any_orientation: bool = False) -> Self:
        return cls.fit_each(train, [share], any_orientation=any_orientation)[0]

    @classmethod
    def fit_each(
        cls,
        train: WindowIndex,
        shares: Sequence[float],
        values: np.ndarray | None = None,
        any_orientation: bool = False,
    ) -> list[Self]:
        """One per share. `values` are the windows' moments, if those are already computed."""
        moments, rows = moments_for(train.windows, any_orientation), _learnt_from(train.labels)
        values = moments.of(train.windows[rows]) if values is None else values[rows]
        labels = np.unique(train.labels[rows], return_inverse=True)[1]
        region, centres = MahalanobisDetector.fit(moments, values, labels)
        found = Calibration.fit(region, values, labels, train.units(held_out_by(train))[rows])
        limits = Limits.fit(values, region.usual, labels)
        return [
            cls(share, found.units, threshold, replace(region, reach=reach), limits)
            for share in shares
            for threshold, reach in [found.thresholds(share, centres)]
        ]

    def score(self, windows: Windows) -> np.ndarray:
        """From 0 to 1. Above `UNKNOWN_ABOVE`, the window is rejected."""
        return self.score_moments(self.region.moments.of(windows))

    def score_moments(self, values: np.ndarray) -> np.ndarray:
        parts = np.array_split(values, 1 + len(values) // BATCH)
        distances = np.concatenate([self.region.distances(part) for part in parts])
        beyond = self.limits.excess(values, self.region.usual)
        odds = np.maximum(distances / self.threshold, beyond) ** STEEPNESS
        return np.asarray(odds / (1 + odds), np.float32)

    def widened(self, windows: Windows, labels: np.ndarray) -> Self:
        """One that also knows these windows. It needs no training data, and rejects no more."""
        if not len(rows := _learnt_from(labels)):
            return self
        values, labels = self.region.moments.of(windows[rows]), labels[rows]
        limits = self.limits.widened(values, self.region.usual, labels)
        return replace(self, region=self.region.widened(values, labels), limits=limits)

    def state(self) -> dict[str, Any]:
        region, layout = self.region, self.region.moments.layout
        return {
            "share": self.share,
            "subjects": self.subjects,
            "threshold": self.threshold,
            "channels": list(layout.channels),
            "rate": layout.rate,
            "length": region.moments.length,
            "usual": region.usual,
            "whitening": region.whitening,
            "centres": region.centres,
            "reach": region.reach,
            "any_orientation": region.moments.any_orientation,
            "limits": asdict(self.limits),
        }

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> Self:
        layout, centres = Layout(tuple(state["channels"]), state["rate"]), state["centres"]
        moments = Moments(layout, state["length"], state.get("any_orientation", False))
        reach = state.get("reach", np.ones(len(centres)))  # format 2 has neither
        region = MahalanobisDetector(moments, state["usual"], state["whitening"], centres, reach)
        limits = Limits(**state["limits"])
        return cls(state["share"], state["subjects"], state["threshold"], region, limits)


def held_out_by(train: WindowIndex) -> str:
    """A threshold that is set on other people would reject most of another device's windows."""
    is_combined = "dataset" in train.recordings.segments
    return "dataset" if is_combined and np.ptp(train.units("dataset")) else "subject"


def moments_for(windows: Windows, any_orientation: bool = False) -> Moments:
    if not windows.layout.channels or windows.length < SHORTEST_WINDOW:
        raise HarflowError(
            f"`unknown` needs windows of at least {SHORTEST_WINDOW} samples of raw signal. Use a "
            "longer window, or remove `unknown`."
        )
    return Moments(windows.layout, windows.length, any_orientation)


def _learnt_from(labels: np.ndarray) -> np.ndarray:
    """A dataset's own class `unknown` is left out: to reject such a window is to get it right."""
    classes = [np.flatnonzero(labels == label) for label in np.unique(labels) if label != UNKNOWN]
    thinned = [rows[:: -(-len(rows) // MOST_PER_CLASS)] for rows in classes]
    return np.sort(np.concatenate([np.empty(0, int), *thinned]))
