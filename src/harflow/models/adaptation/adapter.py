"""Personalising a fitted method on a support set: labelled windows of one person."""

from typing import cast

import numpy as np

from harflow.core.errors import HarflowError
from harflow.models.adaptation import estimators
from harflow.models.adaptation.adaptable import NEIGHBOURS, TREES, estimator_name, obstacle
from harflow.models.adaptation.last_layer import refitted
from harflow.models.adaptation.memory import Memory, design, recognised_mirror
from harflow.models.method import Method
from harflow.models.tabular import Tabular
from harflow.signals.augmentation import augment
from harflow.signals.windows import Windows

# The augmentation of the support set: on another day, the sensor sits a little differently.
COPIES, DEGREES, SPEED_SD = 3, 15, 0.15
MOST_PER_CLASS = 200
# A class weighs the geometric mean of this and its windows: so a single correction has an effect,
# and an hour of one activity does not outweigh all else.
USUAL_WINDOWS = 22


class Adapter:
    """It changes `method`'s classifier in place, each time from the state that it first had."""

    def __init__(self, method: Method, memory: Memory | None) -> None:
        if reason := obstacle(method.preprocessor.spec, method.classifier_spec):
            raise HarflowError(f"the model cannot be adapted: {reason}")
        self.method, self.memory = method, memory
        self.head = method.classifier.head()
        self._kind = estimator_name(method.classifier_spec)
        self._estimator = getattr(method.classifier, "estimator_", None)
        if self.head is None and self._kind not in (*TREES, NEIGHBOURS):
            raise _no_last_layer()

    @property
    def may_forget(self) -> bool:
        """Whether the classes that the support set lacks are open to catastrophic forgetting."""
        return self.head is not None and self.memory is None

    def adapt(self, windows: Windows, labels: np.ndarray) -> None:
        """All labels must be among the method's classes."""
        self.undo()
        method, rng = self.method, np.random.default_rng(self.method.seed)
        codes = np.searchsorted(method.classes, labels)
        kept = np.concatenate([_undersampled(np.flatnonzero(codes == c)) for c in np.unique(codes)])
        windows, codes = windows[kept], codes[kept]
        memory = self.memory or Memory(recognised_mirror(method, windows))
        x, layout = windows.array(), windows.layout
        tiled = np.tile(x, (COPIES, 1, 1))
        augmented = augment(tiled, layout, rng, DEGREES, memory.mirror, SPEED_SD)
        support = Windows.from_array(np.concatenate([x, augmented]), layout)
        weights = np.sqrt(USUAL_WINDOWS / np.bincount(codes)[codes]) / (1 + COPIES)
        codes, weights = np.tile(codes, 1 + COPIES), np.tile(weights, 1 + COPIES)
        if self.head is not None:
            rows = design(method, support)
            method.classifier.set_head(refitted(self.head, rows, codes, weights, memory))
            return
        tabular = cast(Tabular, method.classifier)
        vectors = tabular.embed(method.examples(support))
        if self._kind == NEIGHBOURS:
            tabular.estimator_ = estimators.with_more_neighbours(self._estimator, vectors, codes)
        else:
            tabular.estimator_ = estimators.with_updated_leaves(
                self._estimator, vectors, codes, weights
            )

    def undo(self) -> None:
        if self.head is not None:
            self.method.classifier.set_head(self.head)
        else:
            cast(Tabular, self.method.classifier).estimator_ = self._estimator


def _undersampled(rows: np.ndarray) -> np.ndarray:
    return rows[:: -(-len(rows) // MOST_PER_CLASS)]


def _no_last_layer() -> HarflowError:
    return HarflowError(
        "the model cannot be adapted: its network does not end in a plain `Dense` layer with "
        '`activation="softmax"` and a bias. End it so, and train it again.'
    )
