"""The recommended method where size does not matter: a linear model on `gravity_frame`."""

from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any, ClassVar, Self

import numpy as np
from scipy.special import softmax

from harflow.core.errors import HarflowError, invalid_choice
from harflow.features.base import FeatureSet, extract
from harflow.features.gravity_frame import gravity_frame, upright
from harflow.models.base import Classifier, Examples, State, check_switches
from harflow.models.recommended.class_weights import ClassWeights
from harflow.models.recommended.discriminant import WeightedVectors, class_means, discriminant
from harflow.models.recommended.mirroring import find_mirror
from harflow.models.recommended.scaling import LARGEST_Z, mean_and_scale, z_scores
from harflow.signals.augmentation import augment
from harflow.signals.windows import Windows

FEATURES = {"fixed": gravity_frame, "any": upright}  # by `orientation`
BATCH = 512
SHARPNESS = 10  # stored weights give a tenth of the log odds
USUAL_MARGIN = 8.0  # in log odds, between a training window's two likeliest classes
# Of the logarithm. A rare class's few windows show few of the speeds at which people move.
SPEED_SD, RARE_SPEED_SD = 0.15, 0.3
MOST_COPIES = 5000
COPIES_SHARE, HEAVIEST_COPY = 3.0, 4.0  # the weight of all copies and of one, against real windows
SAMPLED_WINDOWS = 5000  # for spreads and covariances; the classes' means take every window


@dataclass(eq=False, repr=False)
class Accurate(Classifier):
    """It also learns from augmented copies of the windows: turned, time-scaled and rescaled."""

    penalty: float = 0.3
    copies: int = 8  # of each window, up to MOST_COPIES in all
    rotation: float = 20.0
    mirror: bool = True  # mirror half of the copies, if the training side is symmetric
    balance: bool = True  # let rare classes count as much as common ones
    seed: int = 0
    orientation: str = "fixed"  # or "any", to ignore how the sensor is turned

    largest_z: ClassVar[float] = LARGEST_Z

    @property
    def feature_set(self) -> FeatureSet:
        return FEATURES[self.orientation]

    def check(self, sample: Examples, classes: np.ndarray) -> None:
        if not (isinstance(self.penalty, int | float) and self.penalty > 0):
            raise HarflowError(f"`penalty` must be above 0, not {self.penalty!r}.")
        if not (type(self.copies) is int and self.copies >= 0):
            raise HarflowError(f"`copies` must be a whole number, not {self.copies!r}.")
        if not isinstance(self.rotation, int | float):
            raise HarflowError(f"`rotation` must be in degrees, not {self.rotation!r}.")
        check_switches(self, "mirror", "balance")
        check_orientation(self.orientation)
        if self.copies and not _has_features(sample[:2], self.feature_set):
            raise HarflowError(
                f"`accurate` computes `{self.feature_set.__name__}` features for its augmented "
                "copies, so it takes no others, and no `groups`, `normalise` or `pca`. Set "
                "`copies: 0` to allow them."
            )

    def fit(self, X: Examples, y: np.ndarray, checkpoints: Path | None = None) -> Self:
        self.classes_, codes = np.unique(y, return_inverse=True)
        rng, class_weights = np.random.default_rng(self.seed), ClassWeights.of(codes, self.balance)
        weights = class_weights.weight[codes]
        sampled, sample_weights = np.arange(len(X)), weights
        if len(X) > SAMPLED_WINDOWS:
            sampled = class_weights.draw(SAMPLED_WINDOWS, rng)
            sample_weights = np.full(SAMPLED_WINDOWS, weights.sum() / SAMPLED_WINDOWS)
        self.mean_, self.scale_ = mean_and_scale(X[:: 1 + len(X) // SAMPLED_WINDOWS].vectors())
        sample = self.embed(X[sampled])
        self.mirror_ = None
        if self.mirror and self.copies:
            self.mirror_ = find_mirror(X, codes, self.seed, self.feature_set)
        copies = self._augmented(X, class_weights, rng)

        real = (
            WeightedVectors(self.embed(X[part]), codes[part], weights[part])
            for part in _batches(len(X))
        )
        means, shares = class_means(chain(real, [copies]), len(self.classes_))
        parts = WeightedVectors(sample, codes[sampled], sample_weights), copies
        total = sum(part.weights.sum() for part in parts)
        deviations = [part.deviations(means, total) for part in parts]
        head = discriminant(means, shares, deviations, self.penalty)

        # Temperature scaling: as they are, its odds would be far too sure on a new person.
        margin = np.median(np.ptp(np.sort(sample @ head[:-1] + head[-1])[:, -2:], axis=1))
        head *= USUAL_MARGIN / max(margin, USUAL_MARGIN)
        head[-1] += class_weights.log_prior(shares)
        self.set_head(head)
        return self

    def predict_proba(self, X: Examples) -> np.ndarray:
        return np.asarray(softmax(self.log_odds(X), axis=1))

    def log_odds(self, X: Examples) -> np.ndarray:
        scores = np.empty((len(X), len(self.classes_)))
        for rows in _batches(len(X)):
            scores[rows] = self.embed(X[rows]) @ self.weights_[:-1] + self.weights_[-1]
        return SHARPNESS * scores

    def details(self) -> dict[str, Any]:
        return {"parameters": self.weights_.size}

    def head(self) -> np.ndarray:
        return SHARPNESS * self.weights_.astype(np.float64)  # so that `set_head` is exact

    def set_head(self, head: np.ndarray) -> None:
        self.weights_ = (head / SHARPNESS).astype(np.float32)

    def embed(self, X: Examples) -> np.ndarray:
        return z_scores(X.vectors(), self.mean_, self.scale_)

    def state(self) -> State:
        fitted = {"mean": self.mean_, "scale": self.scale_, "weights": self.weights_}
        return {"classes": self.classes_.tolist(), **fitted}

    def restore(self, state: State) -> Self:
        self.classes_ = np.array(state["classes"])
        self.mean_, self.scale_, self.weights_ = state["mean"], state["scale"], state["weights"]
        return self

    def _augmented(
        self, X: Examples, class_weights: ClassWeights, rng: np.random.Generator
    ) -> WeightedVectors:
        copied = class_weights.draw(min(self.copies * len(X), MOST_COPIES), rng)
        codes, layout = class_weights.codes[copied], X.windows.layout
        speed_sd = np.maximum(SPEED_SD, RARE_SPEED_SD * class_weights.degree[codes])
        vectors = np.empty((len(copied), len(self.mean_)), np.float32)
        for part in _batches(len(copied)):
            x = X.windows[copied[part]].array()
            x = augment(x, layout, rng, self.rotation, self.mirror_, speed_sd[part])
            features = extract(self.feature_set, Windows.from_array(x, layout)).values
            vectors[part] = z_scores(features, self.mean_, self.scale_)
        weight = min(COPIES_SHARE * len(X) / max(len(copied), 1), HEAVIEST_COPY)
        return WeightedVectors(vectors, codes, np.full(len(copied), weight))


def check_orientation(orientation: object) -> None:
    if not (isinstance(orientation, str) and orientation in FEATURES):
        raise invalid_choice("`orientation`", orientation, FEATURES)


def _batches(count: int) -> list[slice]:
    return [slice(first, first + BATCH) for first in range(0, count, BATCH)]


def _has_features(X: Examples, features: FeatureSet) -> bool:
    own = extract(features, X.windows).values
    return own.shape == X.features.shape and np.allclose(own, X.features, rtol=0.01, atol=0.01)
