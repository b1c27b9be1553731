"""scikit-learn's interface to the `Method` that a study fits in each fold."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import ClassifierMixin, TransformerMixin
from sklearn.utils.validation import check_is_fitted

from harflow.core.errors import HarflowError
from harflow.features.spec import FeatureSpec
from harflow.library.arguments import Arguments, plain
from harflow.library.base import OpenSettings, WindowEstimator, as_labels, given_features
from harflow.models.base import Examples
from harflow.models.factory import make_classifier
from harflow.models.method import Method
from harflow.models.preprocessing import Preprocessor, sample_features
from harflow.models.spec import ClassifierSpec

CHECKED_WINDOWS = 8


class Features(TransformerMixin, OpenSettings):
    """A feature set, as a transformer from windows to a table.

    Parameters
    ----------
    name : str
        Such as `"kwapisz"` or `"summary"`, or the import path of one's own function.
    rate : float, optional
        Samples per second. Plain arrays need it.
    channels : list of str, optional
        The names along the last axis, where `"acc"` stands for three axes. Plain arrays need them.
    **settings
        As under `features` in a study: `groups`, `normalise`, `pca`, `unit_range`, and the set's
        own settings.

    Examples
    --------
    >>> X, y, meta = harflow.load_dataset("watch").windows("2.56s")
    >>> harflow.Features("kwapisz", normalise="zscore", pca=5).fit_transform(X).shape
    (3605, 5)
    """

    def __init__(
        self,
        name: str,
        *,
        rate: float | None = None,
        channels: Sequence[str] | None = None,
        **settings: Any,
    ) -> None:
        self.name, self.rate, self.channels, self._settings = name, rate, channels, settings

    def fit(
        self, X: ArrayLike, y: ArrayLike | None = None, subjects: ArrayLike | None = None
    ) -> Self:
        self.fit_transform(X, y, subjects)
        return self

    def fit_transform(
        self, X: ArrayLike, y: ArrayLike | None = None, subjects: ArrayLike | None = None
    ) -> np.ndarray:
        spec, index = self._spec(), self._training_windows(X, y, subjects)
        self._names = sample_features(spec, index[:CHECKED_WINDOWS]).names
        preprocessor = Preprocessor(spec)
        values = preprocessor.fit_transform(index.windows, given_features(spec, index))
        self.preprocessor_ = preprocessor
        return Examples(index.windows, values).vectors()

    def transform(self, X: ArrayLike) -> np.ndarray:
        check_is_fitted(self, "preprocessor_")
        index, spec = self._windows(X), self.preprocessor_.spec
        values = self.preprocessor_.transform(index.windows, given_features(spec, index))
        return Examples(index.windows, values).vectors()

    def get_feature_names_out(self, input_features: object = None) -> np.ndarray:
        check_is_fitted(self, "preprocessor_")
        pca = [f"pca.{number}" for number in range(self.preprocessor_.spec.pca or 0)]
        raw = [f"{name}.{i}" for name in self._trained.channels for i in range(self.n_features_in_)]
        return np.array(pca or self._names or raw, object)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.transformer_tags.preserves_dtype = ["float32"]
        return tags

    def _spec(self) -> FeatureSpec:
        if not isinstance(self.name, str):
            raise HarflowError(
                f"{self.name!r} names no feature set. Give a name such as 'summary', or the import "
                "path of your own function, such as 'my_features.energy'."
            )
        return Arguments(features={self.name: self._settings}).features(self.name, [])


class WindowClassifier(ClassifierMixin, WindowEstimator):
    """Once fitted, `method_` is the model and `classes_` names the columns of `predict_proba`."""

    seed: int
    _kind: ClassVar[str]

    def fit(self, X: ArrayLike, y: ArrayLike, subjects: ArrayLike | None = None) -> Self:
        """Fit on windows and their labels. `subjects` says whose a plain array's windows are."""
        features, classifier = self._specs()
        if type(seed := plain(self.seed)) is not int or seed < 0:
            raise HarflowError(f"`seed` must be a whole number from 0, not {seed!r}.")
        y = as_labels(y)
        index = self._training_windows(X, y, subjects)
        method, labels = Method(features, classifier, seed), y.astype(str)
        sample = index[:CHECKED_WINDOWS]
        values = sample_features(features, sample).values
        examples = Examples(sample.windows, values, np.arange(len(sample)))
        method.classifier.check(examples, np.unique(labels))
        unit = next((u for u in ("subject", "trial") if np.ptp(index.units(u))), "window")
        if unit == "window" and getattr(method.classifier, "validation", None):
            warnings.warn(
                "these windows have no subjects, so validation data is held out window by window "
                "and flatters the model. Pass `subjects` to `fit`.",
                stacklevel=2,
            )
        table = given_features(features, index)
        self.method_ = method.fit(index.windows, labels, index.units(unit), table)
        self.classes_ = np.unique(y)
        return self

    def predict_proba(self, X: ArrayLike) -> np.ndarray:
        check_is_fitted(self, "method_")
        index, method = self._windows(X), self.method_
        table = given_features(method.preprocessor.spec, index)
        columns = np.searchsorted(
            method.classes, self.classes_.astype(str)
        )  # "10" sorts before "2"
        return method.predict_proba(index.windows, table)[:, columns]

    def predict(self, X: ArrayLike) -> np.ndarray:
        likeliest = self.predict_proba(X).argmax(axis=1)
        return np.asarray(self.classes_[likeliest])

    def _specs(self) -> tuple[FeatureSpec, ClassifierSpec]:
        """Of a subclass that is named as its method, and has that method's settings."""
        settings = plain(self.get_params())
        for key in ("rate", "channels", "seed"):
            del settings[key]
        spec = ClassifierSpec.parse({"from": self._kind, **settings})
        return Features(str(spec.features))._spec(), spec


@dataclass(eq=False, repr=False, kw_only=True)
class Accurate(WindowClassifier):
    """The recommended method where size does not matter: a linear model on rich features.

    Parameters
    ----------
    penalty : float
        The shrinkage of the covariance. More gives a smoother model.
    copies : int
        The augmented copies of each training window, up to 5,000 in all.
    rotation : float
        The typical angle in degrees by which the copies are turned.
    mirror : bool
        Whether to learn from mirror images too, if the training data is symmetric.
    balance : bool
        Whether rare classes count as much as common ones.
    orientation : str
        `"fixed"` if the sensor is always worn one way, or `"any"` to ignore how it is turned.
    seed : int
        The seed of the augmentation.
    rate, channels : optional
        What plain arrays hold, as for `Features`.

    Examples
    --------
    >>> X, y, meta = harflow.load_dataset("watch").windows("2.56s")
    >>> scores = cross_val_score(harflow.Accurate(), X, y, groups=meta.subject, cv=GroupKFold(3))
    """

    penalty: float = 0.3
    copies: int = 8
    rotation: float = 20.0
    mirror: bool = True
    balance: bool = True
    orientation: str = "fixed"
    seed: int = 0
    rate: float | None = None
    channels: Sequence[str] | None = None

    _kind = "accurate"


@dataclass(eq=False, repr=False, kw_only=True)
class Tiny(WindowClassifier):
    """The recommended network for a phone or a microcontroller, distilled from `Accurate`.

    Parameters
    ----------
    epochs, batch_size : int
        The length of training, and the windows in each of its steps.
    min_steps : int
        The fewest steps in all. On little data, an epoch makes several passes to reach them.
    learning_rate : float
        The peak of the cosine schedule.
    validation : float
        The share of the training subjects that is held out to watch the fit.
    patience : int, optional
        Stop after this many epochs with no better validation loss.
    stretch : float
        How much the training windows are varied in speed and in strength.
    rotation, mirror, balance, orientation, seed, rate, channels
        As for `Accurate`.

    Examples
    --------
    >>> X, y, meta = harflow.load_dataset("watch").windows("2.56s")
    >>> model = harflow.Tiny().fit(X[meta.subject != "1"], y[meta.subject != "1"])
    >>> predicted = model.predict(X[meta.subject == "1"])
    """

    epochs: int = 12
    batch_size: int = 64
    min_steps: int = 2000
    learning_rate: float = 0.01
    validation: float = 0.0
    patience: int | None = None
    stretch: float = 0.15
    rotation: float = 30.0
    mirror: bool = True
    balance: bool = True
    orientation: str = "fixed"
    seed: int = 0
    rate: float | None = None
    channels: Sequence[str] | None = None

    _kind = "tiny"


class NamedClassifier(WindowClassifier, OpenSettings):
    """What `make_estimator` gives."""

    def __init__(
        self,
        name: str,
        *,
        features: str | Features | None = None,
        seed: int = 0,
        rate: float | None = None,
        channels: Sequence[str] | None = None,
        **settings: Any,
    ) -> None:
        self.name, self.features, self.seed = name, features, seed
        self.rate, self.channels, self._settings = rate, channels, settings

    def _specs(self) -> tuple[FeatureSpec, ClassifierSpec]:
        spec = ClassifierSpec.parse({"from": self.name, **plain(self._settings)})
        if "tune" in spec.settings or spec.settings.get("tune_on") == "test":
            raise HarflowError("only a study takes `tune` and `tune_on: test`. Use GridSearchCV.")
        if spec.features and self.features not in (None, spec.features):
            raise HarflowError(f"`{self.name}` brings its own features. Leave `features` out.")
        features = self.features or spec.features or "none"
        return (features if isinstance(features, Features) else Features(features))._spec(), spec


def make_estimator(
    name: str, features: str | Features | None = None, **settings: Any
) -> NamedClassifier:
    """Make any method that a study can name, as a scikit-learn classifier of windows.

    Parameters
    ----------
    name : str
        A classifier such as `"forest"` or `"dcnn"`, or the import path of a scikit-learn one.
    features : str or Features, optional
        Its feature set. Without one it sees the raw window, unless it brings its own.
    **settings
        As under `classifiers` in a study, and `seed`. Plain arrays need `rate` and `channels`.

    Returns
    -------
    estimator
        Each setting is one of its parameters, so that `GridSearchCV` can vary it.

    Examples
    --------
    >>> forest = harflow.make_estimator("forest", features="summary", n_estimators=50)
    >>> search = GridSearchCV(forest, {"max_depth": [4, 8], "features": ["summary", "kwapisz"]})
    """
    estimator = NamedClassifier(name, features=features, **settings)
    make_classifier(estimator._specs()[1], 0)  # a misspelt name fails now, not in every fold
    return estimator
