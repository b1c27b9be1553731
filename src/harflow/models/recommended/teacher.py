"""`accurate` as the teacher of `tiny`. It says what augmented and mixed windows look like."""

import numpy as np
from scipy.special import softmax

from harflow.features.base import extract
from harflow.models.base import Examples
from harflow.models.recommended.accurate import Accurate
from harflow.models.recommended.class_weights import ClassWeights
from harflow.signals.windows import Windows

MOST_WINDOWS = 10_000  # that it learns from, so that memory does not grow with the data
TEMPERATURE = 2.0  # softer answers show which other classes a window resembles
LABELS_SHARE = 0.2  # of an answer, so that the teacher's own errors are not simply copied


class Teacher:
    def __init__(self, model: Accurate, X: Examples, codes: np.ndarray) -> None:
        class_weights, rng = (
            ClassWeights.of(codes, model.balance),
            np.random.default_rng(model.seed),
        )
        rows = np.unique(class_weights.draw(MOST_WINDOWS, rng))
        units = None if X.units is None else X.units[rows]
        self.model = model
        model.fit(self._described(X.windows[rows], units), codes[rows])

    def targets(self, windows: Windows, labels: np.ndarray) -> np.ndarray:
        """`labels` has each class's share in each window."""
        scores = np.full(labels.shape, -np.inf)  # validation may hold out all of a class
        scores[:, self.model.classes_] = self.model.log_odds(self._described(windows))
        answers = softmax(scores / TEMPERATURE, axis=1)
        return np.asarray(answers + LABELS_SHARE * (labels - answers), np.float32)

    def _described(self, windows: Windows, units: np.ndarray | None = None) -> Examples:
        return Examples(windows, extract(self.model.feature_set, windows).values, units)
