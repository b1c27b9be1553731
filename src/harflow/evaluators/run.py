"""What the jobs know of an evaluator."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from harflow.evaluation.folds import Fold, Folds
from harflow.models.method import Method
from harflow.signals.recordings import Recordings

Tables = dict[str, pd.DataFrame]


@dataclass
class BaseEvaluator:
    options: Any
    folds: Folds
    others: Iterable[tuple[str, Recordings]] = ()  # of `options.datasets()`, read one by one
    features: Any = None  # the cell's `FeatureSpec` and `ClassifierSpec`
    classifier: Any = None

    def check(self) -> None:
        """Raise `HarflowError` if the data does not allow it. This runs before any fit."""

    def run(self, model: Method, fold: Fold) -> Tables:
        """`model` is its own copy of the fold's, or None without `options.uses_model`.

        A table named `predictions` has a row per test window, and joins the cell's predictions.
        """
        raise NotImplementedError
