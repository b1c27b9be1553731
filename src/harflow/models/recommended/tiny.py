"""The recommended network for a phone: separable convolutions over gravity-aware channels."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np

from harflow.core.errors import HarflowError
from harflow.features.gravity_frame import turned_upright
from harflow.models.base import Examples, State, check_switches
from harflow.models.networks.network import Network, Tensor
from harflow.models.recommended.accurate import Accurate, check_orientation
from harflow.models.recommended.class_weights import ClassWeights
from harflow.models.recommended.schedule import cosine_adamw, repeated
from harflow.models.recommended.teacher import TEMPERATURE, Teacher
from harflow.signals.augmentation import augment, mixup
from harflow.signals.channels import Layout, kind_of, position_of, sensor_at
from harflow.signals.windows import Windows

SHORTEST_WINDOW = 8
PATCH_SECONDS = 0.08  # of the first layer, so that the others see 12.5 Hz whatever the rate
WIDTHS = (24, 40, 48, 56)
STRIDES = (2, 2, 2)
TYPICAL_MOTION = {"acc": 3.0, "lin": 3.0, "grav": 5.0, "gyro": 1.0}
SCALED_SAMPLES = 100_000
MIXUP_SHARE = 0.5
PASSES = 4  # over each augmented window, since the teacher takes longer than a training step


@dataclass(eq=False, repr=False)
class Tiny(Network):
    """It is distilled from `accurate`, on training windows under augmentation and mixup."""

    epochs: int = 12
    learning_rate: float = 0.01
    rotation: float = 30.0  # degrees, typically, by which training windows are turned
    stretch: float = 0.15  # how much they are varied in speed and in strength
    mirror: bool = True  # also learn from mirror images, if the training side is symmetric
    min_steps: int = 2000  # on little data, an epoch makes several passes to reach this
    balance: bool = True  # show rare classes as often as common ones
    orientation: str = "fixed"  # or "any", to ignore how the sensor is turned

    def check(self, sample: Examples, classes: np.ndarray) -> None:
        super().check(sample, classes)
        for name, limit in (("rotation", 180), ("stretch", 1), ("min_steps", math.inf)):
            value = getattr(self, name)
            if not (isinstance(value, int | float) and 0 <= value < limit):
                raise HarflowError(f"`{name}` must be from 0 to below {limit}, not {value!r}.")
        check_switches(self, "mirror", "balance")
        check_orientation(self.orientation)
        layout = sample.windows.layout
        for sensor in layout.sensors if self.orientation == "any" else ():
            if sensor_at(position_of(sensor), "acc") not in layout.sensors:
                raise HarflowError(
                    f"`orientation: any` finds the vertical from an 'acc', and '{sensor}' has none "
                    "beside it. Add it to the dataset's `channels`, or use `accurate`."
                )
        if sample.windows.length < SHORTEST_WINDOW:
            raise HarflowError(f"`tiny` needs a window of at least {SHORTEST_WINDOW} samples.")

    def fit(self, X: Examples, y: np.ndarray, checkpoints: Path | None = None) -> Self:
        # Motion has known units. Any other channel is scaled by the training side.
        windows = X.windows
        samples = windows.signals[windows.rows[:: max(1, len(X) // SCALED_SAMPLES)]]
        typical = np.array([TYPICAL_MOTION.get(kind_of(c), 0) for c in windows.layout.channels])
        spread = np.where(np.ptp(samples, axis=0) > 0, samples.std(axis=0), 1)
        self.offset_ = np.where(typical, 0, samples.mean(axis=0)).astype(np.float32)
        self.scale_ = np.where(typical, typical, spread).astype(np.float32)
        codes = np.unique(y, return_inverse=True)[1]
        fitted = X.hold_out(self.validation, self.seed)[0] if self.validation else slice(None)
        model = Accurate(
            mirror=self.mirror, balance=self.balance, seed=self.seed, orientation=self.orientation
        )
        self._teacher = Teacher(model, X[fitted], codes[fitted])
        super().fit(X, y, checkpoints)
        del self._teacher
        last = self.model_.get_layer("softmax")
        last.set_weights([TEMPERATURE * weights for weights in last.get_weights()])
        return self

    def front_end(self, window: Tensor) -> Tensor:
        """Motion without gravity, its parts along gravity, and gravity's direction."""
        import tensorflow as tf

        layout, length = self.layout_, self.length_
        if self.orientation == "any":
            import harflow.models.networks.graph_arrays  # noqa: F401

            window = turned_upright(window, layout)
        is_acc = np.array([[kind_of(channel) == "acc"] for channel in layout.channels], np.float32)
        # With time as the last axis, LiteRT runs this several times as fast.
        series = tf.transpose(window, (0, 2, 1))
        mean = tf.reduce_mean(series, axis=2, keepdims=True)
        motion = (series - (mean * is_acc + self.offset_[:, None])) * (1 / self.scale_[:, None])
        if not layout.of_kind("acc"):
            return tf.transpose(_compressed(motion), (0, 2, 1))
        columns, gravity_of, shown = _gravity_maps(layout)
        gravity = tf.squeeze(mean, 2) @ gravity_of
        same_sensor = np.kron(np.eye(len(columns) // 3), np.ones((3, 3))).astype(np.float32)
        up = gravity * tf.math.rsqrt((gravity * gravity) @ same_sensor + 1e-3)
        in_order = columns == list(range(len(layout.channels)))
        products = (motion if in_order else tf.gather(motion, columns, axis=1)) * tf.expand_dims(
            up, 2
        )
        along = tf.reduce_sum(tf.reshape(products, (-1, len(columns) // 3, 3, length)), axis=2)
        # A product with ones repeats the direction over time; XNNPACK has no `tile`.
        direction = tf.reshape(up @ shown, (-1, 1)) @ np.full((1, length), 2, np.float32)
        direction = tf.reshape(direction, (-1, shown.shape[1], length))
        rows = tf.concat([_compressed(tf.concat([motion, along], axis=1)), direction], axis=1)
        return tf.transpose(rows, (0, 2, 1))

    def training_batch(
        self, X: Examples, codes: np.ndarray, rng: np.random.Generator
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        count = math.ceil(len(X) / PASSES)
        x, _, labels = super().training_batch(X[:count], codes[:count], rng)
        other, amount = mixup(count, MIXUP_SHARE, rng)
        x += (x[other] - x) * amount[:, None, None]
        labels += (labels[other] - labels) * amount[:, None]
        degrees = self.rotation * np.sqrt(rng.chisquare(3, count) / 3)
        mirror = self._teacher.model.mirror_
        x = augment(x, self.layout_, rng, degrees, mirror, self.stretch, self.stretch)
        targets = self._teacher.targets(Windows.from_array(x, self.layout_), labels)
        order = repeated(count, len(X), rng)
        return x[order], X.features, targets[order]

    def build(self, signal: Tensor | None, features: Tensor | None, classes: int) -> Tensor:
        from keras import layers

        from harflow.models.networks.merged import MergedSeparableConv2D

        # As an image of height 1: LiteRT has no 1-D convolution, and would reshape around each.
        x = layers.Reshape((1, self.length_, -1), name="row")(signal)
        patch = min(max(1, round(self.layout_.rate * PATCH_SECONDS)), 8)
        convolutions = [
            layers.Conv2D(WIDTHS[0], (1, patch), patch, "same", use_bias=False, name="patches")
        ]
        for number, (width, stride) in enumerate(zip(WIDTHS[1:], STRIDES, strict=True), 1):
            convolutions.append(MergedSeparableConv2D(width, 5, stride, f"separable{number}"))
        for convolution in convolutions:
            normalise = layers.BatchNormalization(momentum=0.9, name=f"{convolution.name}_norm")
            x = layers.ReLU(6)(normalise(convolution(x)))  # bounded, which suits int8
        x = layers.GlobalAveragePooling2D()(x)
        return layers.Dense(classes, activation="softmax", name="softmax")(x)

    def schedule(self, examples: int) -> tuple[int, int]:
        epochs, steps = super().schedule(examples)
        return epochs, max(steps, math.ceil(self.min_steps / epochs))

    def epoch_order(self, codes: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
        return ClassWeights.of(codes, self.balance).draw(count, rng)

    def optimizer(self, total_steps: int) -> Any:
        return cosine_adamw(self.learning_rate, 0.05, total_steps)

    def state(self) -> State:
        return {**super().state(), "offset": self.offset_, "scale": self.scale_}

    def restore(self, state: State) -> Self:
        self.offset_, self.scale_ = state["offset"], state["scale"]
        return super().restore(state)


def _compressed(motion: Tensor) -> Tensor:
    """About the signed square root, so that faint sway and running both fit in eight bits."""
    import tensorflow as tf

    return motion * tf.math.rsqrt(tf.abs(motion) + 0.02)


def _gravity_maps(layout: Layout) -> tuple[list[int], np.ndarray, np.ndarray]:
    """The columns of the sensors that have an `acc` at their position, and two matrices.

    One copies that `acc` under each of these columns, and one picks the `acc`s among them. A
    product is smaller and faster on a device than many slices.
    """
    columns, sources = [], []
    for sensor, axes in layout.sensors.items():
        if acc := layout.sensors.get(sensor_at(position_of(sensor), "acc")):
            columns += axes
            sources += acc
    gravity_of = np.eye(len(layout.channels), dtype=np.float32)[:, sources]
    shown = np.eye(len(columns), dtype=np.float32)[:, np.equal(columns, sources)]
    return columns, gravity_of, shown
