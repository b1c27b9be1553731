"""The training loop of all networks: streamed batches, checkpoints and early stopping."""

import json
import logging
import math
import time
import zipfile
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from harflow.core.errors import HarflowError
from harflow.core.files import atomic
from harflow.models.base import Examples
from harflow.models.networks.runtime import tf

log = logging.getLogger(__name__)

VALUES_PER_CALL = 1 << 22  # many steps run per call into TensorFlow, on at most 16 MB of input
SECONDS_BETWEEN_CHECKPOINTS = 20.0


class Trainable(Protocol):
    """What the loop needs of a network."""

    batch_size: int
    validation: float
    patience: int | None
    seed: int
    classes_: np.ndarray
    model_: Any

    def schedule(self, examples: int) -> tuple[int, int]: ...
    def epoch_order(
        self, codes: np.ndarray, count: int, rng: np.random.Generator
    ) -> np.ndarray: ...
    def optimizer(self, total_steps: int) -> Any: ...
    def arrays(self, X: Examples) -> tuple[np.ndarray, np.ndarray]: ...
    def training_batch(
        self, X: Examples, codes: np.ndarray, rng: np.random.Generator
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]: ...
    def forward(self, window: tf.Tensor, features: tf.Tensor, training: bool) -> tf.Tensor: ...
    def loss(self, targets: tf.Tensor, probabilities: tf.Tensor) -> tf.Tensor: ...
    def predict_proba(self, X: Examples) -> np.ndarray: ...


class Trainer:
    """An epoch depends only on the seed, its number and the saved variables, so a resumed fit
    ends with exactly the weights of an undisturbed one."""

    def __init__(
        self, network: Trainable, X: Examples, codes: np.ndarray, checkpoints: Path | None
    ) -> None:
        self.network = network
        self.validation: tuple[Examples, np.ndarray] | None = None
        if network.validation:
            fitting, held = X.hold_out(network.validation, network.seed)
            self.validation = X[held], codes[held]
            X, codes = X[fitting], codes[fitting]
        self.X, self.codes = X, codes.astype(np.int32)
        self.epochs, self.steps = network.schedule(len(X))
        self.optimizer = network.optimizer(self.epochs * self.steps)
        self.optimizer.build(network.model_.trainable_variables)
        self.variables = [*network.model_.variables, *self.optimizer.variables]
        self.checkpoint = checkpoints / "network.npz" if checkpoints else None
        self.curves: dict[str, list[float]] = {"loss": [], "accuracy": []}
        self.best_weights: list[np.ndarray] = []
        self._step = tf.function(self._train_step, autograph=False)
        self._run_steps = self._compile_steps()

    def run(self) -> dict[str, list[float]]:
        """Train, and return each measure per epoch."""
        self._resume()
        saved_at = time.monotonic()
        while len(self.curves["loss"]) < self.epochs and not self._stalled():
            self.run_epoch(len(self.curves["loss"]))
            if self.checkpoint and time.monotonic() - saved_at >= SECONDS_BETWEEN_CHECKPOINTS:
                self._save(self.checkpoint)
                saved_at = time.monotonic()
        if self.best_weights:
            self.network.model_.set_weights(self.best_weights)
        return self.curves

    def run_epoch(self, epoch: int) -> None:
        network, size = self.network, self.network.batch_size
        rng = np.random.default_rng([network.seed, epoch])
        order = network.epoch_order(self.codes, self.steps * size, rng)
        values_per_step = sum(array.size for array in network.arrays(self.X[:1])) * size
        chunk = max(1, VALUES_PER_CALL // values_per_step) * size
        totals = np.zeros(2)
        for first in range(0, len(order), chunk):
            picked = order[first : first + chunk]
            arrays = network.training_batch(self.X[picked], self.codes[picked], rng)
            batches = [a.reshape(len(picked) // size, size, *a.shape[1:]) for a in arrays]
            totals += self._run_steps(*batches).numpy()
        loss, accuracy = (totals / self.steps).tolist()
        measures = {"loss": loss, "accuracy": accuracy, **self._validate()}
        weights_finite = all(np.isfinite(w).all() for w in network.model_.get_weights())
        if not (weights_finite and all(map(math.isfinite, measures.values()))):
            raise HarflowError(
                f"training diverged in epoch {epoch + 1}: the loss or the weights are not finite. "
                "Lower `learning_rate`, or normalise the features."
            )
        for name, value in measures.items():
            self.curves.setdefault(name, []).append(value)
        if network.patience and np.argmin(self.curves["validation_loss"]) == epoch:
            self.best_weights = network.model_.get_weights()
        summary = ", ".join(f"{name} {value:.4f}" for name, value in measures.items())
        log.info("epoch %d/%d: %s", epoch + 1, self.epochs, summary)

    def _train_step(self, window: tf.Tensor, features: tf.Tensor, targets: tf.Tensor) -> tf.Tensor:
        network, model = self.network, self.network.model_
        with tf.GradientTape() as tape:
            probabilities = network.forward(window, features, training=True)
            loss = tf.reduce_mean(network.loss(targets, probabilities)) + sum(model.losses)
        weights = model.trainable_variables
        self.optimizer.apply(tape.gradient(loss, weights), weights)
        right = tf.argmax(probabilities, axis=1) == tf.argmax(targets, axis=1)
        return tf.stack([loss, tf.reduce_mean(tf.cast(right, tf.float32))])

    def _compile_steps(self) -> Any:
        def run_steps(windows: tf.Tensor, features: tf.Tensor, targets: tf.Tensor) -> tf.Tensor:
            return tf.while_loop(
                lambda i, _: i < tf.shape(targets)[0],
                lambda i, sums: (
                    i + 1,
                    sums + self._step(windows[i], features[i], targets[i]),
                ),
                (0, tf.zeros(2)),
                parallel_iterations=1,
            )[1]

        size = self.network.batch_size
        arrays = *self.network.arrays(self.X[:1]), np.empty((1, len(self.network.classes_)))
        signature = [tf.TensorSpec((None, size, *a.shape[1:])) for a in arrays]
        return tf.function(run_steps, signature, autograph=False)

    def _validate(self) -> dict[str, float]:
        if self.validation is None:
            return {}
        X, codes = self.validation
        probabilities = self.network.predict_proba(X)
        one_hot = tf.one_hot(codes, probabilities.shape[1])
        return {
            "validation_loss": float(np.mean(self.network.loss(one_hot, probabilities))),
            "validation_accuracy": float(np.mean(probabilities.argmax(axis=1) == codes)),
        }

    def _stalled(self) -> bool:
        losses = self.curves.get("validation_loss")
        patience = self.network.patience
        return bool(patience and losses and len(losses) - 1 - np.argmin(losses) >= patience)

    def _save(self, path: Path) -> None:
        arrays = [*(variable.numpy() for variable in self.variables), *self.best_weights]
        with atomic(path) as scratch:
            np.savez(scratch, *arrays, curves=json.dumps(self.curves))

    def _resume(self) -> None:
        if not (self.checkpoint and self.checkpoint.exists()):
            return
        try:
            with np.load(self.checkpoint) as saved:
                curves = json.loads(str(saved["curves"]))
                arrays = [saved[f"arr_{index}"] for index in range(len(saved.files) - 1)]
        except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
            log.warning("the checkpoint is damaged, so this fit starts again")
            return
        for variable, value in zip(self.variables, arrays, strict=False):
            variable.assign(value)
        self.curves, self.best_weights = curves, arrays[len(self.variables) :]
        log.info("resumed after epoch %d", len(curves["loss"]))
