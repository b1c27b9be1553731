"""The interface that all classifiers share: scikit-learn's, with `Examples` as X."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin

from harflow.core.errors import HarflowError
from harflow.signals.windows import Windows

# Nested dicts (with text keys) and lists of JSON values, non-object arrays and fitted
# scikit-learn estimators. A bundle stores it without pickle.
State = dict[str, Any]


@dataclass(frozen=True)
class Examples:
    """Windows and their features, row for row."""

    windows: Windows
    features: np.ndarray  # (windows, columns), float32; there may be no columns
    # A code for each window's subject (or trial, or the window itself): whatever unit the
    # protocol tests on. Validation data is held out by it. Needed for fitting only.
    units: np.ndarray | None = None

    def __len__(self) -> int:
        return len(self.windows)

    def __getitem__(self, which: Any) -> Self:
        units = None if self.units is None else self.units[which]
        return type(self)(self.windows[which], self.features[which], units)

    def vectors(self) -> np.ndarray:
        """The features or, where there are none, each raw window, channel after channel."""
        if self.features.shape[1]:
            return self.features
        return self.windows.array().transpose(0, 2, 1).reshape(len(self), -1)

    def hold_out(self, share: float, seed: int) -> tuple[np.ndarray, np.ndarray]:
        """Indices to fit on and to validate on, with no unit on both sides."""
        assert self.units is not None
        units = np.unique(self.units)
        if len(units) < 2:
            raise HarflowError(
                "validation data is held out by subject or trial, but the training side has "
                "only one. Add recordings, or turn validation off."
            )
        count = min(max(1, round(share * len(units))), len(units) - 1)
        held = np.isin(self.units, np.random.default_rng(seed).choice(units, count, replace=False))
        return np.flatnonzero(~held), np.flatnonzero(held)


class Classifier(ClassifierMixin, BaseEstimator):
    """Settings are the constructor's keyword arguments, and `seed` is one of them.

    It is the inner half of a `Method`; `harflow.make_estimator` offers that on plain windows.
    Labels are arrays of text. Subclasses are usually dataclasses with `eq=False, repr=False`.
    """

    classes_: np.ndarray  # sorted; the columns of `predict_proba`

    def check(self, sample: Examples, classes: np.ndarray) -> None:
        """Raise `HarflowError` if the settings are wrong or cannot work on data like `sample`.

        It runs before any training, so it must be quick and must not import TensorFlow.
        """

    def fit(self, X: Examples, y: np.ndarray, checkpoints: Path | None = None) -> Self:
        """Fit. A long fit may save its progress under `checkpoints` and resume from there."""
        raise NotImplementedError

    def predict_proba(self, X: Examples) -> np.ndarray:
        raise NotImplementedError

    def predict(self, X: Examples) -> np.ndarray:
        return np.asarray(self.classes_[self.predict_proba(X).argmax(axis=1)])

    def predict_proba_tuned_on(self, X: Examples, y: np.ndarray) -> np.ndarray:
        """Only for replicating a paper that tuned on its test set.

        It is called in place of `predict_proba` when the settings say `tune_on: test`, and the
        cell is then marked as tuned on test data wherever it appears.
        """
        raise NotImplementedError

    def details(self) -> dict[str, Any]:
        """JSON facts about the fit, with no times in them. The report knows these keys:

        `parameters`: int. `layers`: [{name, shape, parameters}]. `curves`: {network: {measure:
        [a value per epoch]}}. `groups`: {group: [labels]}. `sharpening`: {group: {sigma, alpha,
        sigmas, alphas, accuracy: [[per alpha] per sigma]}}. `probabilities`: false where
        `predict_proba` only ranks the classes.
        """
        return {}

    def head(self) -> np.ndarray | None:
        """The last layer, if it is linear: `predict_proba` is softmax([`embed`, 1] @ `head`)."""
        return None

    def set_head(self, head: np.ndarray) -> None:
        raise NotImplementedError

    def embed(self, X: Examples) -> np.ndarray:
        """What the last layer takes, as (windows, values)."""
        raise NotImplementedError

    def state(self) -> State:
        """Everything that was fitted."""
        raise NotImplementedError

    def restore(self, state: State) -> Self:
        """The inverse of `state`, on a new instance with the same settings."""
        raise NotImplementedError


def check_switches(classifier: Classifier, *names: str) -> None:
    for name in names:
        if not isinstance(value := getattr(classifier, name), bool):
            raise HarflowError(f"`{name}` must be true or false, not {value!r}.")
