"""The base of all neural classifiers. A subclass describes layers; this class does the rest."""

import math
from dataclasses import dataclass, fields
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar, Self

import numpy as np

from harflow.core.errors import HarflowError
from harflow.models.base import Classifier, Examples, State
from harflow.signals.channels import Layout

Tensor = Any  # TensorFlow takes seconds to import, so it is imported only where it is used
PREDICTION_BATCH = 256


@dataclass(eq=False, repr=False)
class Network(Classifier):
    """raw window → `front_end` (float, no weights) → the layers of `build` → probabilities."""

    epochs: int = 100
    batch_size: int = 64
    learning_rate: float = 1e-3
    validation: float = 0.0  # share of training subjects (or trials) held out to watch the fit
    patience: int | None = None  # stop after this many epochs with no better validation loss
    seed: int = 0

    # A network that does not use the signal takes the feature vector or, where there are no
    # features, the raw window, channel after channel, in its place.
    uses_signal: ClassVar[bool] = True

    def build(self, signal: Tensor | None, features: Tensor | None, classes: int) -> Tensor:
        """Keras layers from the inputs (None where there is no such input) to probabilities."""
        raise NotImplementedError

    def front_end(self, window: Tensor) -> Tensor:
        """TensorFlow operations from raw (batch, length, channels) to the `signal` input."""
        import tensorflow as tf

        return window - tf.reduce_mean(window, axis=1, keepdims=True)

    def optimizer(self, total_steps: int) -> Any:
        import keras

        return keras.optimizers.Adam(self.learning_rate)

    def loss(self, targets: Tensor, probabilities: Tensor) -> Tensor:
        """The loss of each example."""
        import keras

        return keras.losses.categorical_crossentropy(targets, probabilities)

    def schedule(self, examples: int) -> tuple[int, int]:
        """The number of epochs, and of steps in each."""
        return self.epochs, math.ceil(examples / self.batch_size)

    def epoch_order(self, codes: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
        """The `count` examples of one epoch. The last batch is filled from the first."""
        return np.resize(rng.permutation(len(codes)), count)

    def training_batch(
        self, X: Examples, codes: np.ndarray, rng: np.random.Generator
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For a part of an epoch: as many rows of `arrays`, and the probabilities to learn."""
        return *self.arrays(X), np.eye(len(self.classes_), dtype=np.float32)[codes]

    def check(self, sample: Examples, classes: np.ndarray) -> None:
        for name in ("epochs", "batch_size", "patience"):
            value = getattr(self, name)
            if not (type(value) is int and value > 0) and (name, value) != ("patience", None):
                raise HarflowError(f"`{name}` must be a whole number above 0, not {value!r}.")
        if not (isinstance(self.learning_rate, int | float) and self.learning_rate > 0):
            raise HarflowError(f"`learning_rate` must be above 0, not {self.learning_rate!r}.")
        if not (isinstance(self.validation, int | float) and 0 <= self.validation < 1):
            raise HarflowError(f"`validation` must be a share below 1, not {self.validation!r}.")
        if self.patience and not self.validation:
            raise HarflowError("`patience` needs validation data. Add `validation: 0.2`.")
        if self.uses_signal and not sample.windows.layout.channels:
            raise HarflowError("this network needs raw signals, and the dataset has none.")

    def fit(self, X: Examples, y: np.ndarray, checkpoints: Path | None = None) -> Self:
        from harflow.models.networks.training import Trainer

        classes, codes = np.unique(y, return_inverse=True)
        self.assemble(X.windows.layout, X.windows.length, X.features.shape[1], classes)
        self.curves_ = Trainer(self, X, codes, checkpoints).run()
        return self

    def assemble(self, layout: Layout, length: int, features: int, classes: np.ndarray) -> None:
        """Create `model_`, with fresh weights, for data of this shape."""
        from harflow.models.networks.runtime import keras, seeded, tf

        self.layout_, self.length_, self.features_ = layout, length, features
        self.classes_ = classes
        self.curves_ = {}
        with seeded(self.seed):
            window = tf.zeros((1, length, len(layout.channels)))
            blank = self.inputs(window, tf.zeros((1, features)))
            inputs = {name: keras.Input(each.shape[1:], name=name) for name, each in blank.items()}
            output = self.build(inputs.get("signal"), inputs.get("features"), len(classes))
            self.model_ = keras.Model(inputs, output)
        self.__dict__.pop("_compiled_forward", None)

    def inputs(self, window: Tensor, features: Tensor) -> dict[str, Tensor]:
        """The named inputs of `model_`, from raw windows and preprocessed features."""
        import tensorflow as tf

        inputs = {"features": features} if self.features_ else {}
        if self.uses_signal:
            inputs["signal"] = self.front_end(window)
        elif not self.features_:
            width = self.length_ * len(self.layout_.channels)
            inputs["features"] = tf.reshape(tf.transpose(window, (0, 2, 1)), (-1, width))
        return inputs

    def forward(self, window: Tensor, features: Tensor, training: bool = False) -> Tensor:
        return self.model_(self.inputs(window, features), training=training)

    def arrays(self, X: Examples) -> tuple[np.ndarray, np.ndarray]:
        """The arguments of `forward`. Windows that the network would ignore are not copied."""
        if self.uses_signal or not self.features_:
            return X.windows.array(), X.features
        return np.empty((len(X), 0, 0), np.float32), X.features

    def predict_proba(self, X: Examples) -> np.ndarray:
        starts = range(0, len(X), PREDICTION_BATCH)
        batches = (self.arrays(X[first : first + PREDICTION_BATCH]) for first in starts)
        parts = [self._compiled_forward(*batch).numpy() for batch in batches]
        return np.concatenate(parts) if parts else np.empty((0, len(self.classes_)), np.float32)

    def details(self) -> dict[str, Any]:
        layers = [
            {"name": layer.name, "shape": list(layer.output.shape[1:]), "parameters": count}
            for layer in self.model_.layers
            if (count := layer.count_params())
        ]
        return {
            "parameters": self.model_.count_params(),
            "layers": layers,
            "curves": {"network": self.curves_},
        }

    def head(self) -> np.ndarray | None:
        import keras

        last = self._innermost.layers[-1]
        is_plain = type(last) is keras.layers.Dense and last.use_bias and hasattr(last, "input")
        if is_plain and last.activation is keras.activations.softmax:
            return np.vstack(last.get_weights())
        return None

    def set_head(self, head: np.ndarray) -> None:
        self._innermost.layers[-1].set_weights([head[:-1], head[-1]])

    def embed(self, X: Examples) -> np.ndarray:
        import keras
        import tensorflow as tf

        model, parts = self._innermost, []
        body = keras.Model(model.inputs, model.layers[-1].input)
        for first in range(0, len(X), PREDICTION_BATCH):
            arrays = self.arrays(X[first : first + PREDICTION_BATCH])
            parts.append(body(tf.nest.flatten(self.inputs(*map(tf.constant, arrays)))))
        return np.concatenate(parts)

    def state(self) -> State:
        return {
            "classes": self.classes_.tolist(),
            "channels": list(self.layout_.channels),
            "rate": self.layout_.rate,
            "length": self.length_,
            "features": self.features_,
            "weights": self.model_.get_weights(),
            "curves": self.curves_,
        }

    def restore(self, state: State) -> Self:
        layout = Layout(tuple(state["channels"]), state["rate"])
        self.assemble(layout, state["length"], state["features"], np.array(state["classes"]))
        self.model_.set_weights(state["weights"])
        self.curves_ = state["curves"]
        return self

    def __getstate__(self) -> State:
        """Keras's objects do not pickle, so a copy is built anew from the weights."""
        settings = {field.name: getattr(self, field.name) for field in fields(self)}
        return {"settings": settings, "fitted": self.state() if hasattr(self, "model_") else None}

    def __setstate__(self, state: State) -> None:
        self.__dict__.update(state["settings"])
        if state["fitted"]:
            self.restore(state["fitted"])

    @property
    def _innermost(self) -> Any:
        """`model_`, or the model that is its only layer."""
        _, *layers = self.model_.layers
        return layers[0] if len(layers) == 1 and hasattr(layers[0], "layers") else self.model_

    @cached_property
    def _compiled_forward(self) -> Any:
        import tensorflow as tf

        used = self.uses_signal or not self.features_
        window = (self.length_, len(self.layout_.channels)) if used else (0, 0)
        signature = [tf.TensorSpec((None, *window)), tf.TensorSpec((None, self.features_))]
        return tf.function(lambda w, f: self.forward(w, f), signature, autograph=False)
