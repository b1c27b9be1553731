import numpy as np
import pytest
from scipy.linalg import sqrtm
from scipy.special import softmax
from synthetic_bundles import TEST, TRAIN, fit

from harflow.core.errors import HarflowError
from harflow.models.adaptation import last_layer
from harflow.models.adaptation.adapter import Adapter
from harflow.models.adaptation.memory import Memory, recognised_mirror, sketched
from harflow.models.base import Examples
from harflow.models.networks.network import Network
from harflow.signals.windows import Windows

FOREST = {"from": "forest", "n_estimators": 10}


def forceful(side):
    """A wearer who sways so much in walking that it passes for running."""
    x = side.windows.array()
    mean = x.mean(axis=1, keepdims=True)
    force = np.where(side.labels[:, None, None] == "walk", [2.6, 1.6, 1.2], 1)
    return Windows.from_array(mean + (x - mean) * force, side.windows.layout)


def recalls(method, windows, labels):
    right = method.classifier.predict(method.examples(windows)) == labels
    return {label: right[labels == label].mean() for label in method.classes}


@pytest.mark.parametrize(
    ("classifier", "labelled"),
    [
        ("logreg", ["walk"]),
        ("logreg", ["run", "still", "walk"]),
        (FOREST, ["run", "walk"]),
        ("knn", ["run", "walk"]),
    ],
    ids=str,
)
def test_it_learns_the_wearer_keeps_the_other_classes_and_can_be_undone(classifier, labelled):
    method, windows = fit("summary", classifier), forceful(TEST)
    first = TEST.table()["trial"].to_numpy() == "a"
    shown = first & np.isin(TEST.labels, labelled)
    original, before = (
        method.predict_proba(windows),
        recalls(method, windows[~first], TEST.labels[~first]),
    )
    adapter = Adapter(method, Memory.of(method, TRAIN.windows))
    adapter.adapt(windows[shown], TEST.labels[shown])
    after = recalls(method, windows[~first], TEST.labels[~first])
    assert before["walk"] < 0.5 and after["walk"] > before["walk"] + 0.3
    assert after["still"] == 1 and after["run"] > 0.8
    adapter.undo()
    np.testing.assert_array_equal(method.predict_proba(windows), original)


def test_a_sketch_with_enough_directions_is_each_class_s_mean_outer_product():
    rows = np.float32(np.random.default_rng(0).normal(size=(200, 5)))
    head = np.eye(5)[:, :2]
    sketches, rest = sketched(rows, head)
    own = rows[rows[:, 1] > rows[:, 0]]
    np.testing.assert_allclose(sketches[1].T @ sketches[1], own.T @ own / len(own), atol=1e-5)
    assert rest == pytest.approx(0, abs=1e-5)


def test_whitening_is_the_inverse_root_of_the_cost_of_a_change():
    sketches = np.float32(np.random.default_rng(0).normal(size=(2, 3, 9)))
    whiten = last_layer._Whitening(np.ones((1, 9)), np.array([True, False]), Memory(None, sketches))
    first, second = (each.T @ each for each in sketches)
    cost = (first + 20 * second) / 2 + 0.1 * np.trace(first + second) / 18 * np.eye(9)
    np.testing.assert_allclose(whiten(np.eye(9)), np.linalg.inv(sqrtm(cost)), atol=1e-4)


def test_windows_that_are_right_by_a_wide_margin_change_nothing():
    head, rows = np.array([[9.0, 0, 0], [0, 9, 0], [0, 0, 0]]), np.array([[1.0, 0, 1]] * 4)
    found = last_layer.refitted(head, rows, np.zeros(4, int), np.ones(4), Memory(None))
    np.testing.assert_array_equal(found, head)


def test_only_a_mirror_that_the_model_recognises_is_used():
    assert recognised_mirror(fit("summary", "logreg"), TRAIN.windows).tolist()[2] == 1
    x = (
        TRAIN.windows.array()
        + 20 * np.eye(3)[np.unique(TRAIN.labels, return_inverse=True)[1], None]
    )
    x -= x.mean(axis=(0, 1))
    method, windows = fit("summary", "knn"), Windows.from_array(x, TRAIN.windows.layout)
    method.fit(windows, TRAIN.labels, TRAIN.units("subject"))
    assert recognised_mirror(method, windows) is None


@pytest.mark.parametrize("classifier", ["svm", "naive_bayes"])
def test_the_others_are_refused_with_a_remedy(classifier):
    method = fit("summary", classifier)
    assert Memory.of(method, TRAIN.windows) is None
    with pytest.raises(HarflowError, match=f"`{classifier}` has no part.*harflow add"):
        Adapter(method, None)


@pytest.mark.parametrize("ending", ["softmax", None])
def test_a_network_that_wraps_another_has_a_head_if_that_ends_in_a_softmax_layer(ending):
    from harflow.models.networks.runtime import keras

    class Wrapping(Network):
        def build(self, signal, features, classes):
            layers = [keras.layers.Flatten(), keras.layers.Dense(4), keras.layers.Dense(3, ending)]
            last = [] if ending else [keras.layers.Softmax()]
            return keras.Sequential([keras.Input((20, 3)), *layers, *last])(signal)

    network, examples = Wrapping(), Examples(TEST.windows, np.empty((len(TEST), 0), np.float32))
    network.assemble(TEST.windows.layout, 20, 0, np.array(list("abc")))
    assert (network.head() is None) == (ending is None)
    if ending:
        scores = np.c_[network.embed(examples), np.ones(len(TEST))] @ network.head()
        np.testing.assert_allclose(softmax(scores, 1), network.predict_proba(examples), atol=1e-5)
