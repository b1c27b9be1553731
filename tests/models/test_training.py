import numpy as np
import pytest
from synthetic_signals import learnable_index

from harflow.core.errors import HarflowError
from harflow.evaluation.folds import Side, fit
from harflow.features.spec import FeatureSpec
from harflow.models.method import Method
from harflow.models.spec import ClassifierSpec


def fitted(checkpoints=None, **settings):
    spec = ClassifierSpec.parse({"from": "dcnn", "epochs": 4, "validation": 0.2, **settings})
    return fit(
        Method(FeatureSpec("summary"), spec), Side(learnable_index()), "subject", checkpoints
    )


def test_a_resumed_fit_ends_with_the_weights_of_an_undisturbed_one(tmp_path, monkeypatch):
    from harflow.models.networks import training

    expected = fitted(patience=4).classifier
    run_epoch, epochs = training.Trainer.run_epoch, []

    def interrupted_once(trainer, epoch):
        epochs.append(epoch)
        if len(epochs) == 3:
            raise KeyboardInterrupt
        run_epoch(trainer, epoch)

    monkeypatch.setattr(training, "SECONDS_BETWEEN_CHECKPOINTS", 0)
    monkeypatch.setattr(training.Trainer, "run_epoch", interrupted_once)
    with pytest.raises(KeyboardInterrupt):
        fitted(tmp_path, patience=4)
    resumed = fitted(tmp_path, patience=4).classifier

    assert epochs == [0, 1, 2, 2, 3]
    assert resumed.curves_ == expected.curves_
    for ours, theirs in zip(
        resumed.model_.get_weights(), expected.model_.get_weights(), strict=True
    ):
        np.testing.assert_array_equal(ours, theirs)


def test_a_damaged_checkpoint_means_a_fresh_start(tmp_path):
    (tmp_path / "network.npz").write_bytes(b"PK\x03\x04 cut short")
    assert len(fitted(tmp_path, epochs=1).classifier.curves_["loss"]) == 1


def test_a_diverged_fit_is_an_error():
    with pytest.raises(HarflowError, match=r"diverged in epoch 1.*`learning_rate`"):
        fitted(learning_rate=1e30)


@pytest.mark.parametrize(("length", "width"), [(43, 12), (20, 11), (8, 12), (67, 12)])
def test_a_spectral_convolution_has_the_values_and_gradients_of_a_plain_one(length, width):
    from harflow.models.networks.runtime import keras, tf
    from harflow.models.networks.spectral import SpectralConv1D

    keras.utils.set_random_seed(0)
    layer, x = SpectralConv1D(96, width, "tanh", "conv"), tf.random.normal((3, length, 192))

    def outcome(training):
        with tf.GradientTape() as tape:
            tape.watch(x)
            y = layer(x, training=training)
            loss = tf.reduce_sum(y * y)
        return [y, *tape.gradient(loss, [x, *layer.trainable_variables])]

    for spectral, plain in zip(outcome(True), outcome(False), strict=True):
        assert not np.array_equal(spectral, plain)  # so the other route was taken
        np.testing.assert_allclose(spectral, plain, atol=1e-3)
