"""One fold: verify the split, fit on the training side, predict the test side."""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from harflow.core.errors import HarflowError
from harflow.evaluation.undersampling import kept_windows
from harflow.features.base import FeatureTable
from harflow.models.method import Method
from harflow.signals.index import WindowIndex
from harflow.signals.stretches import UNLABELLED
from harflow.splits.coarse import at_one_level
from harflow.splits.leakage import Overlap, verify
from harflow.splits.protocols import assign_folds
from harflow.splits.spec import ProtocolSpec


@dataclass(frozen=True)
class Side:
    """Windows, with their features where those were computed beforehand."""

    index: WindowIndex
    table: FeatureTable | None = None

    def __getitem__(self, which: Any) -> Self:
        return type(self)(self.index[which], None if self.table is None else self.table[which])


@dataclass(frozen=True)
class Fold:
    number: int
    train: Side
    test: Side
    overlap: Overlap


class Folds:
    """The folds of a protocol. `other` is the training dataset of `cross_dataset`."""

    def __init__(self, data: Side, protocol: ProtocolSpec, other: Side | None = None) -> None:
        self.data, self.protocol, self.other = data, protocol, other
        self._tested_in = assign_folds(data.index, protocol)

    def __len__(self) -> int:
        return int(self._tested_in.max()) + 1

    def __iter__(self) -> Iterator[Fold]:
        return (self[number] for number in range(len(self)))

    def __getitem__(self, number: int) -> Fold:
        if self.other is not None:
            return Fold(number, self._undersampled(self.other), self.data, Overlap())
        tested = self._tested_in == number
        data, is_labelled = self._at_one_level(tested)
        train, test = self._undersampled(data[~tested & is_labelled]), data[tested]
        return Fold(number, train, test, verify(train.index, test.index, self.protocol.tested_on))

    def whole(self) -> Side:
        """Both sides together, with the first fold's labels."""
        data, is_labelled = self._at_one_level(self._tested_in == 0)
        return data[is_labelled]

    def _at_one_level(self, tested: np.ndarray) -> tuple[Side, np.ndarray]:
        index = at_one_level(self.data.index, tested)
        is_labelled = (index.recordings.segments["label"] != UNLABELLED).to_numpy()
        return Side(index, self.data.table), is_labelled[index.segment]

    def _undersampled(self, train: Side) -> Side:
        return train[kept_windows(train.index, self.protocol.thin)] if self.protocol.thin else train


def fit(method: Method, side: Side, unit: str, checkpoints: Path | None = None) -> Method:
    index = side.index
    return method.fit(index.windows, index.labels, index.units(unit), side.table, checkpoints)


def evaluate(
    method: Method, fold: Fold, unit: str, checkpoints: Path | None = None
) -> tuple[pd.DataFrame, dict[str, Any]]:
    """Fit `method`, and return its predictions and the facts of `CellResult.folds`."""
    started = time.perf_counter()
    fit(method, fold.train, unit, checkpoints)
    fitted = time.perf_counter()
    test = fold.test.index
    examples = method.examples(test.windows, fold.test.table)
    if method.classifier_spec.settings.get("tune_on") == "test":
        probabilities = method.classifier.predict_proba_tuned_on(examples, test.labels)
    else:
        probabilities = method.classifier.predict_proba(examples)
    finished = time.perf_counter()

    predictions = test.table().assign(
        predicted=decide(method, probabilities),
        confidence=probabilities.max(axis=1).astype(np.float32),
    )
    counts = pd.Series(fold.train.index.segment).value_counts()
    labels = fold.train.index.recordings.segments["label"].to_numpy()[counts.index]
    facts = {
        "train_windows": len(fold.train.index),
        "test_windows": len(test),
        "majority_label": str(counts.groupby(labels).sum().idxmax()),
        "missing_classes": sorted(set(predictions["label"].unique()) - set(method.classes)),
        **fold.overlap._asdict(),
        "fit_seconds": fitted - started,
        "predict_seconds": finished - fitted,
        "details": method.details(),
    }
    return predictions, facts


def decide(method: Method, probabilities: np.ndarray) -> np.ndarray:
    """The most likely labels. NaN would silently count as the first class, so it is an error."""
    if not np.isfinite(probabilities).all():
        raise HarflowError(
            "the classifier's probabilities are not finite, so the fit has failed. "
            "Check its settings, or normalise the features."
        )
    return np.asarray(method.classes[probabilities.argmax(axis=1)])
