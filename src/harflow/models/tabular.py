"""Any scikit-learn classifier, on one vector per window."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np
from scipy.special import softmax
from sklearn.base import clone
from sklearn.preprocessing import StandardScaler
from sklearn.utils import get_tags

from harflow.core.errors import HarflowError, invalid_choice
from harflow.models.base import Classifier, Examples, State
from harflow.models.linear import is_linear

PREDICTION_BATCH = 16384


@dataclass(eq=False, repr=False)
class Tabular(Classifier):
    estimator: Any
    scale: bool = False  # z-score the columns first, by the training side
    seed: int = 0

    def check(self, sample: Examples, classes: np.ndarray) -> None:
        if hasattr(self.estimator, "_parameter_constraints"):
            try:
                self.estimator._validate_params()
            except ValueError as error:
                raise HarflowError(str(error)) from error
        if hasattr(self.estimator, "__sklearn_tags__"):
            role = get_tags(self.estimator).estimator_type
            if role not in ("classifier", None):
                name = type(self.estimator).__name__
                raise HarflowError(f"{name} is a {role.replace('_', ' ')}. Choose a classifier.")
        weights = self.estimator.get_params().get("class_weight")
        for label in weights if isinstance(weights, dict) else ():
            if label not in classes:
                raise invalid_choice("`class_weight` label", label, classes.tolist())

    def fit(self, X: Examples, y: np.ndarray, checkpoints: Path | None = None) -> Self:
        self.classes_, codes = np.unique(y, return_inverse=True)
        vectors = X.vectors()
        self.mean_: np.ndarray | None = None
        self.scale_: np.ndarray | None = None
        if self.scale:
            scaler = StandardScaler().fit(vectors)
            self.mean_ = scaler.mean_.astype(np.float32)
            self.scale_ = scaler.scale_.astype(np.float32)
        self.estimator_ = self._seeded()
        vectors = self._scaled(vectors)
        if (
            "solver" in self.estimator_.get_params()
        ):  # in float32, where it stops depends on the CPU
            vectors = vectors.astype(np.float64)
        with self._refusals():
            self.estimator_.fit(vectors, codes)
        return self

    def predict_proba(self, X: Examples) -> np.ndarray:
        starts = range(0, len(X), PREDICTION_BATCH)
        batches = (self._scaled(X[i : i + PREDICTION_BATCH].vectors()) for i in starts)
        with self._refusals():
            parts = list(map(self._proba, batches))
        return np.concatenate(parts) if parts else np.empty((0, len(self.classes_)))

    def details(self) -> dict[str, Any]:
        return {"probabilities": hasattr(self.estimator_, "predict_proba")}

    def head(self) -> np.ndarray | None:
        estimator, kind = self.estimator_, type(self.estimator_)
        if not is_linear(f"{kind.__module__}.{kind.__name__}", estimator.get_params()):
            return None
        weights = np.atleast_2d(estimator.coef_).T
        head = np.vstack([weights, np.broadcast_to(estimator.intercept_, weights.shape[1])])
        return head if head.shape[1] > 1 else head * self._two_sides()

    def set_head(self, head: np.ndarray) -> None:
        if head.shape[1] == 2:
            head = np.diff(head) / np.diff(self._two_sides())
        estimator = self.estimator_
        estimator.coef_ = head[:-1].T.reshape(estimator.coef_.shape).astype(estimator.coef_.dtype)
        estimator.intercept_ = head[-1].astype(estimator.coef_.dtype)

    def embed(self, X: Examples) -> np.ndarray:
        return self._scaled(X.vectors())

    def state(self) -> State:
        return {
            "classes": self.classes_.tolist(),
            "mean": self.mean_,
            "scale": self.scale_,
            "estimator": self.estimator_,
        }

    def restore(self, state: State) -> Self:
        self.classes_ = np.array(state["classes"])
        self.mean_, self.scale_ = state["mean"], state["scale"]
        self.estimator_ = state["estimator"]
        return self

    def _two_sides(self) -> np.ndarray:
        """The scores of two classes, per unit of the one margin that scikit-learn keeps."""
        return np.array([-1, 1]) / (2 if hasattr(self.estimator_, "predict_proba") else 1)

    @contextmanager
    def _refusals(self) -> Iterator[None]:
        try:
            yield
        except ValueError as error:  # how scikit-learn refuses settings that do not suit the data
            raise HarflowError(f"{type(self.estimator).__name__}: {error}") from error

    def _seeded(self) -> Any:
        estimator = clone(self.estimator)
        settings = estimator.get_params()
        if "random_state" in settings and settings["random_state"] is None:
            estimator.set_params(random_state=self.seed)
        if settings.get("decision_function_shape") == "ovo":  # the same fit, but no class scores
            estimator.set_params(decision_function_shape="ovr")
        if isinstance(weights := settings.get("class_weight"), dict):  # it is fitted on codes
            by_code = {code: weights.get(label, 1.0) for code, label in enumerate(self.classes_)}
            estimator.set_params(class_weight=by_code)
        return estimator

    def _scaled(self, vectors: np.ndarray) -> np.ndarray:
        return vectors if self.mean_ is None else (vectors - self.mean_) / self.scale_

    def _proba(self, vectors: np.ndarray) -> np.ndarray:
        if hasattr(self.estimator_, "predict_proba"):
            return np.asarray(self.estimator_.predict_proba(vectors))
        if not hasattr(self.estimator_, "decision_function"):
            return np.asarray(np.eye(len(self.classes_))[self.estimator_.predict(vectors)])
        margins = self.estimator_.decision_function(vectors)
        return np.asarray(softmax(np.c_[-margins, margins] if margins.ndim == 1 else margins, 1))
