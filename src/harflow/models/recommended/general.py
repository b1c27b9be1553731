"""The network of the built-in models, made to carry over to devices that it never saw."""

import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

import numpy as np

from harflow.core.errors import HarflowError, invalid_choice
from harflow.features.base import extract
from harflow.features.gravity_frame import unit, upright
from harflow.models.base import Examples, State
from harflow.models.networks.layers import softmax_head
from harflow.models.networks.network import Network, Tensor
from harflow.models.recommended.class_weights import draw_by_weight
from harflow.models.recommended.mirroring import mirror_signs
from harflow.models.recommended.scaling import LARGEST_Z, mean_and_scale
from harflow.models.recommended.schedule import cosine_adamw, repeated
from harflow.signals.augmentation import augment, on_another_sensor, time_scale
from harflow.signals.windows import Windows

SCALED_WINDOWS = 4000
PASSES = 4  # over each augmented window, since its features take longer than a training step
DEGREES, SPEED_SD, STRENGTH_SD = 15, 0.12, 0.2
# Speeds are logarithms. Some of a gait's windows are slowed by up to 45%, and made far gentler.
SLOW_SHARE, SLOWEST, GENTLER = 0.3, 0.6, 2.0
# Others are slowed much more and stay strong, as in an exercise. No one walks like that.
NO_GAIT_SHARE, NO_GAIT_SLOWER, NO_GAIT_STRONGER = 0.2, (0.7, 1.5), (-0.12, 0.4)
INPUT_DROPOUT, LABEL_SMOOTHING, WEIGHT_DECAY = 0.3, 0.05, 0.5


@dataclass(eq=False, repr=False)
class General(Network):
    """One hidden layer on the `upright` features of widely augmented windows."""

    epochs: int = 6
    batch_size: int = 256
    learning_rate: float = 0.004
    hidden: int = 48
    min_steps: int = 1500
    # Labels that differ by tilt alone. Only these need the sensor to lie as in training, or
    # flipped, as a phone is in a pocket.
    postures: list[str] = field(default_factory=list)
    gaits: list[str] = field(default_factory=list)  # labels that are also shown slow and gentle
    catch_all: str | None = None  # the label of what is rhythmic, but too slow for a gait

    def check(self, sample: Examples, classes: np.ndarray) -> None:
        super().check(sample, classes)
        sample.windows.layout.require("acc", "`general`")
        for name in ("hidden", "min_steps"):
            if not (type(value := getattr(self, name)) is int and value > 0):
                raise HarflowError(f"`{name}` must be a whole number above 0, not {value!r}.")
        named = {"postures": self.postures, "gaits": self.gaits, "catch_all": [self.catch_all]}
        for name, labels in named.items():
            if not isinstance(labels, list | tuple):
                raise HarflowError(f"`{name}` must be a list of labels, not {labels!r}.")
            for label in {str(each) for each in labels if each is not None} - set(classes.tolist()):
                raise invalid_choice("label", label, classes.tolist(), f"`{name}`")

    def fit(self, X: Examples, y: np.ndarray, checkpoints: Path | None = None) -> Self:
        self.classes_, codes = np.unique(y, return_inverse=True)
        self.layout_, rng = X.windows.layout, np.random.default_rng(self.seed)
        fitted = X.hold_out(self.validation, self.seed)[0] if self.validation else slice(None)
        self._weights = _weights(codes[fitted], X[fitted].units)
        drawn = draw_by_weight(self._weights, SCALED_WINDOWS, rng)
        _, features, _ = self._augmented(X[fitted][drawn], codes[fitted][drawn], rng)
        self.mean_, self.scale_ = mean_and_scale(features)
        super().fit(X, y, checkpoints)
        del self._weights
        return self

    def inputs(self, window: Tensor, features: Tensor) -> dict[str, Tensor]:
        import tensorflow as tf

        from harflow.models.networks.graph_arrays import TENSORFLOW as xp

        parts = [tf.clip_by_value((features - self.mean_) / self.scale_, -LARGEST_Z, LARGEST_Z)]
        for axes in self.layout_.of_kind("acc").values() if self.postures else ():
            up = unit(xp.mean(xp.vector(xp.transposed(window), axes)))[..., 0]
            parts.append(3 * up * up - 1)  # squared, so that a flip changes nothing
        return {"features": tf.concat(parts, axis=1)}

    def build(self, signal: Tensor | None, features: Tensor | None, classes: int) -> Tensor:
        from keras import layers

        x = layers.Dropout(INPUT_DROPOUT, name="input_dropout")(features)
        return softmax_head(layers.Dense(self.hidden, "relu", name="hidden")(x), classes)

    def schedule(self, examples: int) -> tuple[int, int]:
        epochs, steps = super().schedule(examples)
        return epochs, max(steps, math.ceil(self.min_steps / epochs))

    def epoch_order(self, codes: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
        return draw_by_weight(self._weights, count, rng)

    def training_batch(
        self, X: Examples, codes: np.ndarray, rng: np.random.Generator
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        count = math.ceil(len(X) / PASSES)
        order = repeated(count, len(X), rng)
        x, features, codes = self._augmented(X[:count], codes[:count], rng)
        labels = np.eye(len(self.classes_), dtype=np.float32)[codes[order]]
        targets = labels + LABEL_SMOOTHING * (1 / len(self.classes_) - labels)
        return x[order], features[order], targets

    def optimizer(self, total_steps: int) -> Any:
        return cosine_adamw(self.learning_rate, WEIGHT_DECAY, total_steps)

    def state(self) -> State:
        return {**super().state(), "mean": self.mean_, "scale": self.scale_}

    def restore(self, state: State) -> Self:
        self.mean_, self.scale_ = state["mean"], state["scale"]
        return super().restore(state)

    def _augmented(
        self, X: Examples, codes: np.ndarray, rng: np.random.Generator
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The windows, their features, and their classes."""
        x, layout, labels = X.windows.array(), self.layout_, self.classes_[codes]
        is_gait, is_posture = (np.isin(labels, [*map(str, s)]) for s in (self.gaits, self.postures))
        lot, slower = rng.random(len(x)), rng.uniform(0, SLOWEST, len(x))
        slower *= is_gait & (lot < SLOW_SHARE)
        stronger = -GENTLER * slower
        catch_all = np.flatnonzero(self.classes_ == str(self.catch_all))
        if self.catch_all is not None and catch_all.size:
            no_gait = is_gait & (lot > 1 - NO_GAIT_SHARE)
            slower[no_gait] = rng.uniform(*NO_GAIT_SLOWER, no_gait.sum())
            stronger[no_gait] = slower[no_gait] * rng.uniform(*NO_GAIT_STRONGER, no_gait.sum())
            codes = np.where(no_gait, catch_all[0], codes)
        x = time_scale(x, np.exp(SPEED_SD * rng.standard_normal(len(x)) - slower))
        mean = x.mean(axis=1, keepdims=True)
        x = mean + (x - mean) * np.exp(stronger, dtype=np.float32)[:, None, None]
        tilt = DEGREES * np.sqrt(rng.chisquare(3, len(x)) / 3)
        degrees = np.where(is_posture, tilt, rng.uniform(60, 180, len(x)))
        x = augment(x, layout, rng, degrees, mirror_signs(layout, 0), 0, STRENGTH_SD)
        x = on_another_sensor(x, layout, rng)
        return x, extract(upright, Windows.from_array(x, layout)).values, codes


def _weights(codes: np.ndarray, units: np.ndarray | None) -> np.ndarray:
    """Square roots, so that a small dataset and a rare class are heard but do not dominate."""
    pairs = np.c_[codes, codes if units is None else units]
    _, pair, counts = np.unique(pairs, axis=0, return_inverse=True, return_counts=True)
    weights = counts[pair] ** -0.5
    return np.asarray(weights * np.bincount(codes, weights)[codes] ** -0.5)
