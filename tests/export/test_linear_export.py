import numpy as np
import pytest
from scipy.special import softmax
from synthetic_bundles import TEST, TRAIN, fit

from harflow.export.exportable import obstacle
from harflow.export.flatbuffer import Operator, kind_of, parse
from harflow.export.graph_features import features_of
from harflow.export.litert import LiteModel
from harflow.export.tflite import convert
from harflow.features.spec import FeatureSpec
from harflow.models.linear import LINEAR
from harflow.models.networks.runtime import tf
from harflow.models.preprocessing import Preprocessor
from harflow.models.spec import ClassifierSpec
from harflow.signals.channels import Layout, axes_of
from harflow.signals.windows import Windows

PACKAGES = {"LinearDiscriminantAnalysis": "discriminant_analysis", "LinearSVC": "svm"}
MIXED = ("pulse", *axes_of("hip.gyro"), *axes_of("foot.acc"), *axes_of("hip.acc"))


@pytest.mark.parametrize(
    ("kind", "channels", "length", "groups"),
    [
        ("gravity_frame", MIXED, 60, None),
        ("gravity_frame", (*axes_of("acc"), *axes_of("gyro")), 37, ["pose", "upright"]),  # a prime
        ("gravity_frame", axes_of("gyro"), 4, None),
        ("upright", MIXED, 60, None),
    ],
)
def test_the_graph_s_gravity_frame_equals_numpy_s(kind, channels, length, groups):
    layout = Layout(tuple(channels), 50.0)
    values = np.random.default_rng(0).gamma(2, size=(6, length, len(channels))).cumsum(axis=1)
    values = np.float32(values - values.mean(axis=1, keepdims=True)) / 10 + np.arange(len(channels))
    values[-1] = 0
    windows = Windows.from_array(values, layout)
    fitted = Preprocessor(FeatureSpec(kind, groups=groups))
    expected = fitted.fit_transform(windows)
    found = features_of(tf.constant(windows.array()), layout, fitted)
    np.testing.assert_allclose(found, expected, atol=2e-3)


def test_accurate_is_one_file_of_builtin_operators():
    method = fit("gravity_frame", "accurate")
    expected = method.predict_proba(TEST.windows)
    for precision, tolerance in ("float32", 1e-3), ("int8", 0.03):
        content = convert(method, precision, TRAIN.windows)
        found = LiteModel(content).predict_proba(TEST.windows.array())
        np.testing.assert_allclose(found, expected, atol=tolerance)
    model = parse(content)
    assert Operator.CUSTOM not in {kind_of(model, each) for each in model.subgraphs[0].operators}


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("labels", [["run", "walk"], ["run", "still", "walk"]], ids=len)
@pytest.mark.parametrize("name", sorted(LINEAR))
def test_a_linear_classifier_s_head_gives_its_probabilities(name, labels):
    path = f"sklearn.{PACKAGES.get(name, 'linear_model')}.{name}"
    quick = {"Cs": 2, "cv": 2} if name == "LogisticRegressionCV" else {}
    side = TRAIN[np.isin(TRAIN.labels, labels)]
    method = fit("summary", {"from": path, "scale": True, **quick}, side)
    assert obstacle(method.preprocessor.spec, method.classifier_spec) is None
    classifier, examples = method.classifier, method.examples(TEST.windows)
    design = np.c_[classifier.embed(examples), np.ones(len(TEST))]
    for head in classifier.head(), np.random.default_rng(0).normal(size=(13, len(labels))):
        expected = softmax(design @ head, axis=1)
        np.testing.assert_allclose(
            classifier.predict_proba(examples), softmax(design @ classifier.head(), 1), atol=1e-4
        )
        classifier.set_head(head)
        np.testing.assert_allclose(classifier.predict_proba(examples), expected, atol=1e-4)


@pytest.mark.parametrize(
    ("features", "classifier"),
    [
        (FeatureSpec("kwapisz", pca=5), "logreg"),
        ("none", "sklearn.svm.LinearSVC"),
        (
            "summary",
            {
                "from": "two_stage",
                "first": "logreg",
                "groups": {"a": ["run", "walk"], "b": ["still"]},
            },
        ),
    ],
    ids=["logreg", "raw_window", "two_stage"],
)
def test_a_linear_classifier_s_file_gives_its_probabilities(features, classifier):
    method = fit(features, classifier)
    found = LiteModel(convert(method, "float32", TRAIN.windows)).predict_proba(TEST.windows.array())
    np.testing.assert_allclose(found, method.predict_proba(TEST.windows), atol=1e-4)


def test_probabilities_that_are_no_softmax_are_refused():
    spec = ClassifierSpec("sklearn.linear_model.SGDClassifier", {"loss": "modified_huber"})
    assert "nor linear" in obstacle(FeatureSpec("summary"), spec)
