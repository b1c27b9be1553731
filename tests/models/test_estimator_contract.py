"""What every registered feature set and classifier must do. A new one is checked unasked."""

import json
import pickle
import random
from contextlib import suppress
from importlib.util import find_spec

import numpy as np
import pytest
from sklearn.base import BaseEstimator
from synthetic_signals import recordings_of, stretch

from harflow.core.errors import HarflowError
from harflow.evaluation.folds import Folds, Side, evaluate
from harflow.evaluation.trials import fit_smoother
from harflow.features.base import extract
from harflow.features.registry import FEATURES
from harflow.features.spec import FeatureSpec
from harflow.models.method import Method
from harflow.models.registry import CLASSIFIERS
from harflow.models.spec import ClassifierSpec
from harflow.signals.channels import Layout, axes_of
from harflow.signals.index import WindowIndex
from harflow.signals.windows import Windows
from harflow.splits.spec import ProtocolSpec

IMU = Layout(axes_of("acc") + axes_of("gyro"), 20)
LABELS = ["007", "<b>", "Gehen über"]
# Small budgets, with which each still learns these easy classes.
NETWORK = {"epochs": 8, "batch_size": 16, "learning_rate": 0.003}
KINDS = [*CLASSIFIERS, "network"]
SETTINGS = {
    "network": {"network": f"{__name__}.small_network", "learning_rate": 0.03},
    "fnn": {"learning_rate": 0.03},
    "voicu_mlp": {"learning_rate": 0.1},
    "cho_first_stage": {"epochs": 3, "learning_rate": 0.001},
    "tiny": {"min_steps": 150, "learning_rate": 0.01},
    "minirocket": {"kernels": 168},
    "two_stage": {"groups": {"a": LABELS[:2], "b": LABELS[2:]}, "sharpen": True, "sigmas": [2]},
}


def made(count, seed=0, length=32):
    rng = np.random.default_rng(seed)
    codes = np.arange(count) % 3
    pace = 1 + codes[:, None, None]
    phase = rng.uniform(0, 6, (count, 1, 6))
    signals = pace * np.sin(0.4 * pace * np.arange(length)[:, None] + phase)
    signals += rng.normal([0, 0, 9.8, 0, 0, 0], 0.2, signals.shape)
    return Windows.from_array(signals, IMU), np.array(LABELS)[codes]


@pytest.mark.parametrize("kind", FEATURES)
class TestFeatureSet:
    def table(self, kind, windows):
        return extract(FeatureSpec(kind).function(), windows)

    def test_columns_have_distinct_names(self, kind):
        table = self.table(kind, made(2)[0])
        assert len(set(table.names)) == len(table.groups) == table.values.shape[1]

    def test_a_window_s_values_do_not_depend_on_its_batch(self, kind):
        windows, _ = made(7)
        together = self.table(kind, windows).values
        alone = np.concatenate([self.table(kind, windows[[i]]).values for i in range(7)])
        np.testing.assert_allclose(alone, together, rtol=1e-4, atol=1e-5)
        assert np.array_equal(self.table(kind, windows).values, together)

    def test_the_windows_are_left_as_they_were(self, kind):
        array = made(3)[0].array()
        array.flags.writeable = False
        for block in FeatureSpec(kind).function()(array, IMU):
            assert block.values.shape == (3, len(block.names))

    @pytest.mark.filterwarnings("error")
    @pytest.mark.parametrize(("length", "rate"), [(1, 50), (2, 20), (9, 0.5), (129, 200)])
    def test_values_are_finite_at_any_length_and_rate(self, kind, length, rate):
        may_refuse = [HarflowError] if length < 8 else []
        moving = made(1, length=length)[0].array()[0]
        array = np.stack([0 * moving, 0 * moving + 9.81, moving, 1e3 * moving])
        windows = Windows.from_array(array, Layout(IMU.channels, rate))
        with suppress(*may_refuse):
            assert np.isfinite(self.table(kind, windows).values).all()

    @pytest.mark.parametrize("channels", [("pulse",), axes_of("gyro"), (*axes_of("hip.acc"), "t")])
    def test_other_sensors_work_or_are_refused_in_words(self, kind, channels):
        array = made(2)[0].array()[:, :, : len(channels)]
        with suppress(HarflowError):
            table = self.table(kind, Windows.from_array(array, Layout(channels, 20)))
            assert np.isfinite(table.values).all()


def small_network(window, channels, classes):
    from keras import Sequential, layers

    convolution = [layers.Conv1D(8, 3, activation="relu"), layers.GlobalMaxPooling1D()]
    return Sequential([layers.Rescaling(0.2), *convolution, layers.Dense(classes, "softmax")])


def new_method(kind, **changes):
    if kind == "minirocket" and not find_spec("aeon"):
        pytest.skip("needs harflow's `minirocket` extra")
    entry = ClassifierSpec(kind).entry
    settings = {**(NETWORK if entry.network else {}), **SETTINGS.get(kind, {}), **changes}
    spec = ClassifierSpec.parse({"from": kind, **settings})
    few = FeatureSpec("summary", groups=["std", "max"], normalise="zscore")
    features = FeatureSpec(spec.features) if spec.features else few
    return Method(features, spec, seed=3)


def fitted(kind):
    return new_method(kind).fit(*made(96), units=np.arange(96) // 12)


def is_plain(value):
    if isinstance(value, dict):
        return all(isinstance(key, str) and is_plain(item) for key, item in value.items())
    if isinstance(value, list):
        return all(map(is_plain, value))
    if isinstance(value, np.ndarray):
        return value.dtype != object
    return isinstance(value, str | int | float | BaseEstimator | None)


@pytest.fixture(scope="module", params=KINDS)
def method(request):
    return fitted(request.param)


class TestClassifier:
    windows, labels = made(30, seed=1)

    def test_its_settings_pass_its_own_check(self, method):
        unfitted = new_method(method.classifier_spec.kind).classifier
        unfitted.check(method.examples(self.windows), method.classes)

    def test_it_learns_and_its_probabilities_sum_to_one(self, method):
        probabilities = method.predict_proba(self.windows)
        assert method.classes.tolist() == LABELS
        assert probabilities.min() >= 0
        np.testing.assert_allclose(probabilities.sum(axis=1), 1, atol=1e-5)
        assert np.mean(method.classes[probabilities.argmax(axis=1)] == self.labels) > 0.6

    def test_a_window_s_result_does_not_depend_on_its_batch(self, method):
        alone = np.concatenate([method.predict_proba(self.windows[[i]]) for i in range(4)])
        np.testing.assert_allclose(alone, method.predict_proba(self.windows)[:4], atol=1e-4)

    def test_no_windows_give_no_rows(self, method):
        assert method.predict_proba(self.windows[:0]).shape == (0, 3)

    def test_the_same_seed_gives_the_same_result(self, method):
        again = fitted(method.classifier_spec.kind)
        assert np.array_equal(again.predict_proba(self.windows), method.predict_proba(self.windows))
        assert json.dumps(again.details(), allow_nan=False) == json.dumps(method.details())

    def test_its_state_is_plain_and_restores_it(self, method):
        state = method.state()
        assert is_plain(state["fitted"])
        restored = Method.from_state(state)
        assert restored.classes.tolist() == LABELS
        expected = method.predict_proba(self.windows)
        assert np.array_equal(restored.predict_proba(self.windows), expected)

    def test_a_pickled_copy_answers_alike_and_leaves_the_random_numbers_alone(self, method):
        before = random.getstate()
        copy = pickle.loads(pickle.dumps(method))
        assert random.getstate() == before
        assert np.array_equal(copy.predict_proba(self.windows), method.predict_proba(self.windows))
        assert copy.details() == method.details()


def flattened(value):
    if isinstance(value, dict):
        return [leaf for item in value.values() for leaf in flattened(item)]
    if isinstance(value, list | tuple):
        return [leaf for item in value for leaf in flattened(item)]
    if isinstance(value, np.ndarray):
        # Field by field: a tree's nodes have padding between them.
        return [value[name].tobytes() for name in value.dtype.names or [...]]
    if hasattr(value, "get_params"):
        return flattened(vars(value))
    if type(value).__module__.startswith("sklearn"):  # a tree, which also counts its queries
        state = value.__getstate__()
        parts = state.values() if isinstance(state, dict) else state
        return flattened([part for part in parts if isinstance(part, np.ndarray)])
    return [value]


def assert_blind_to_the_test_side(new):
    def fitted_with(changed_subject):
        stretches = []
        for subject in range(1, 6):
            windows, labels = made(9, seed=subject, length=48)
            for trial, (signals, label) in enumerate(zip(windows.array(), labels, strict=True)):
                if subject == changed_subject:
                    signals, label = signals[::-1] * 3 + 1, LABELS[0]
                names = str(subject), str(trial), str(label)
                stretches.append(stretch(*names, signals, channels=IMU.channels))
        index = WindowIndex.within_segments(recordings_of(stretches), 32, 16)
        [fold] = Folds(Side(index), ProtocolSpec("holdout", test_subjects=["5"]))
        method = new()
        evaluate(method, fold, "subject")
        smoother = fit_smoother(fold.train.index, method.classes)
        return flattened([method.state(), smoother.transitions])

    undisturbed = fitted_with(None)
    assert fitted_with(5) == undisturbed
    assert fitted_with(1) != undisturbed


@pytest.mark.parametrize("kind", KINDS)
def test_no_classifier_depends_on_the_test_side(kind):
    short = {"epochs": 2, "validation": 0.3, "patience": 1}
    changes = short if ClassifierSpec(kind).entry.network else {}
    changes |= {"min_steps": 5} if kind == "tiny" else {}
    assert_blind_to_the_test_side(lambda: new_method(kind, **changes))


@pytest.mark.parametrize("kind", sorted(set(FEATURES) - {"none", "provided"}))
def test_no_preprocessing_depends_on_the_test_side(kind):
    features = FeatureSpec(kind, unit_range=True, normalise="zscore", pca=4)
    assert_blind_to_the_test_side(lambda: Method(features, ClassifierSpec.parse("logreg")))


def test_a_setting_that_fails_only_in_predicting_is_refused_in_words():
    method = new_method("knn", n_neighbors=200).fit(*made(96), units=np.arange(96))
    with pytest.raises(HarflowError, match="n_neighbors"):
        method.predict_proba(made(3)[0])


def test_an_svm_s_pairwise_scores_are_not_taken_for_classes():
    spec = ClassifierSpec.parse({"from": "svm", "decision_function_shape": "ovo"})
    method = Method(FeatureSpec("summary"), spec).fit(*made(96), units=np.arange(96))
    windows, labels = made(30, seed=1)
    assert method.classifier.predict(method.examples(windows)).tolist() == labels.tolist()
