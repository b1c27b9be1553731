"""Personalising open-set recognition, so that a person's support set is no longer rejected."""

from dataclasses import replace

import numpy as np

from harflow.models.rejection.answer import UNKNOWN
from harflow.models.rejection.rejector import Rejector
from harflow.signals.windows import Windows

MOST_ADDED_PER_CLASS = 6


def accepting(rejector: Rejector, windows: Windows, labels: np.ndarray) -> Rejector:
    """It rejects nothing that it accepted before, and the threshold stays.

    A person's class may be wider than its centres reach. Then typical ones among the windows that
    are still rejected become centres too, until no more than the rejector's share is lost.
    """
    rejector = rejector.widened(windows, labels)
    region = rejector.region
    for label in sorted(set(labels.tolist()) - {UNKNOWN}):
        values = region.moments.of(windows[labels == label])
        for _ in range(MOST_ADDED_PER_CLASS):
            distances = region.distances(values)
            outside = np.argsort(distances)[np.sum(distances <= rejector.threshold) :]
            if len(outside) <= rejector.share * len(values):
                break
            typical = outside[(len(outside) - 1) // 2]
            region = region.widened(values[[typical]], np.zeros(1))
    return replace(rejector, region=region)
