"""Whether a label fits the motion, judged by another classifier than the cell's."""

from functools import cache, cached_property

import numpy as np
import pandas as pd
from sklearn.linear_model import RidgeClassifier
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import StandardScaler

from harflow.features.base import FeatureSet, extract
from harflow.features.gravity_frame import SHORTEST_WINDOW
from harflow.signals.windows import Windows

MOST_LEARNT, MOST_ASKED = 1200, 16  # windows
PENALTY = 300
NEARLY_ALL = 0.75  # of the windows asked


class SecondOpinion:
    """A small linear classifier for each doubted subject, fitted on the other tested subjects."""

    def __init__(
        self, features: FeatureSet, windows: Windows, labels: np.ndarray, subjects: np.ndarray
    ) -> None:
        self._function = features
        self._windows, self._labels, self._subjects = windows, labels, subjects
        self._without = cache(self._fit)

    def bears_out(self, rows: np.ndarray, rival: str) -> bool:
        """Whether these windows of one subject and class are told from `rival` as labelled."""
        subject, label = self._subjects[rows[0]], self._labels[rows[0]]
        if self._windows.length < SHORTEST_WINDOW or not (classifier := self._without(subject)):
            return False

        def given_label(asked: np.ndarray) -> float:
            answers = classifier.predict(self._features(evenly(asked, MOST_ASKED)))
            return float(np.mean(answers == label))

        # Classes that differ in pose alone, such as sitting and standing, get one answer.
        rivals = np.flatnonzero((self._subjects == subject) & (self._labels == rival))
        can_tell = not len(rivals) or given_label(rivals) <= 1 - NEARLY_ALL
        return can_tell and given_label(rows) >= NEARLY_ALL

    def _fit(self, subject: str) -> Pipeline | None:
        rows, features = self._sample
        others = self._subjects[rows] != subject
        if len(set(labels := self._labels[rows[others]])) < 2:
            return None
        classifier = make_pipeline(StandardScaler(), RidgeClassifier(PENALTY))
        return classifier.fit(features[others], labels)

    @cached_property
    def _sample(self) -> tuple[np.ndarray, np.ndarray]:
        """About as many windows of each class, and their features."""
        classes = pd.Series(self._labels).groupby(self._labels).indices.values()
        rows = np.concatenate([evenly(own, 1 + MOST_LEARNT // len(classes)) for own in classes])
        return rows, self._features(rows)

    def _features(self, rows: np.ndarray) -> np.ndarray:
        return extract(self._function, self._windows[rows]).values


def evenly(rows: np.ndarray, most: int) -> np.ndarray:
    return rows[:: 1 + len(rows) // most]
