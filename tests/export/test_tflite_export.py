import subprocess
import sys

import numpy as np
import pytest
from ai_edge_litert import schema_py_generated as schema
from synthetic_bundles import MLP, TEST, TRAIN, fit
from synthetic_signals import LAYOUT

from harflow.core.errors import HarflowError
from harflow.export.exportable import obstacle
from harflow.export.flatbuffer import Operator, kind_of, parse
from harflow.export.graph_features import features_of
from harflow.export.litert import LiteModel
from harflow.export.operations import multiply_accumulates
from harflow.export.tflite import convert
from harflow.features.spec import FeatureSpec
from harflow.models.method import Method
from harflow.models.networks.runtime import tf
from harflow.models.preprocessing import Preprocessor
from harflow.models.spec import ClassifierSpec
from harflow.signals.channels import Layout
from harflow.signals.windows import Windows

GROUPS = {"moving": ["run", "walk"], "resting": ["still"]}
TWO_STAGE = {"from": "two_stage", "first": MLP, "second": MLP, "groups": GROUPS}


def awkward_windows():
    """Held-out windows, then some in a sensor's coarse steps, constant, and out of range."""
    plain = TEST.windows.array()
    return np.concatenate([plain, np.round(plain * 2) / 2, plain[:2, :1].repeat(20, 1), plain * 2])


def untrained(kind, features="kwapisz", length=20):
    """Random weights test a conversion as well as trained ones, at no cost."""
    windows = Windows.from_array(np.random.default_rng(0).normal(size=(4, length, 3)), LAYOUT)
    method = Method(FeatureSpec(features), ClassifierSpec.parse(kind))
    width = method.preprocessor.fit_transform(windows).shape[1]
    method.classifier.assemble(LAYOUT, length, width, np.array(list("abcdef")))
    return method, windows


def assert_same_probabilities(method, content, windows, tolerance=1e-4):
    expected = method.predict_proba(Windows.from_array(windows, LAYOUT))
    np.testing.assert_allclose(LiteModel(content).predict_proba(windows), expected, atol=tolerance)


@pytest.fixture(scope="module")
def mlp():
    return fit(FeatureSpec("kwapisz", normalise="unit_length", pca=6), MLP)


@pytest.mark.parametrize(
    "spec",
    [
        FeatureSpec("kwapisz"),
        FeatureSpec("kwapisz", groups=["resultant", "mean"], normalise="zscore"),
        FeatureSpec("kwapisz", groups=[]),
        *(FeatureSpec(kind) for kind in ("none", "summary", "histogram")),
        FeatureSpec("summary", unit_range=True, normalise="unit_length", pca=4),
        FeatureSpec("histogram", {"bins": 7}, unit_range=True),
    ],
    ids=str,
)
def test_graph_features_equal_numpys_for_channels_in_any_order(spec):
    layout = Layout(("gyro_z", "acc_x", "heart", "gyro_x", "acc_y", "gyro_y", "acc_z"), 20.0)
    values = np.round(np.random.default_rng(1).normal(size=(30, 16, 7)), 1).astype(np.float32)
    values[-1] = 3
    windows, fitted = Windows.from_array(values, layout), Preprocessor(spec)
    fitted.fit_transform(windows[:20])
    found = features_of(tf.constant(values), layout, fitted)
    np.testing.assert_allclose(found, fitted.transform(windows), atol=2e-5)


@pytest.mark.parametrize(
    ("features", "classifier"),
    [("none", "dcnn"), ("summary", "cho_end_to_end"), ("none", "voicu_mlp")],
)
def test_float32_gives_the_networks_probabilities(features, classifier):
    method, windows = untrained(classifier, features)
    assert_same_probabilities(method, convert(method, "float32", windows), awkward_windows())


@pytest.mark.parametrize(
    ("kind", "length", "megabytes"),
    [("dcnn", 50, 2.2), ("dcnn", 200, 5.5), ("rcnn", 50, 10.7), ("rcnn", 200, 40.4)],
)
def test_sizes_are_those_of_peppas_table_7(kind, length, megabytes):
    method, windows = untrained(kind, length=length)
    content = convert(method, "float32", windows)
    assert len(content) / 1e6 == pytest.approx(megabytes, rel=0.03)
    assert_same_probabilities(method, content, windows.array())
    if (kind, length) == ("dcnn", 50):
        layers = [50 * 192 * 12 * 3, 17 * 96 * 12 * 192, (6 * 96 + 40) * 512, 512 * 6]
        assert multiply_accumulates(content) == sum(layers)


def test_two_stage_is_routed_and_sharpened_in_the_graph():
    sharpening = {"sharpen": True, "sigmas": [2], "alphas": [1.5]}
    method = fit(FeatureSpec("histogram", unit_range=True), {**TWO_STAGE, **sharpening})
    assert method.classifier.sharpening_ == {"moving": (2, 1.5)}
    assert_same_probabilities(method, convert(method, "float32", TRAIN.windows), awkward_windows())
    quantised = LiteModel(convert(method, "int8", TRAIN.windows))
    expected = method.predict_proba(TEST.windows).argmax(1)
    assert np.mean(quantised.predict_proba(TEST.windows.array()).argmax(1) == expected) > 0.95


@pytest.mark.parametrize(
    ("precision", "weight_type", "tolerance"),
    [("float32", "FLOAT32", 1e-4), ("float16", "FLOAT16", 0.01), ("int8", "INT8", 0.1)],
)
def test_each_precision_keeps_the_contract_and_a_float_front_end(
    mlp, precision, weight_type, tolerance
):
    content = convert(mlp, precision, TRAIN.windows)
    assert content == convert(mlp, precision, TRAIN.windows)
    assert_same_probabilities(mlp, content, TEST.windows.array(), tolerance)
    run = LiteModel(content).interpreter.get_signature_runner("serving_default")
    answer = run(window=TEST.windows[:1].array())["probabilities"]
    assert (answer.shape, answer.dtype) == ((1, 3), np.float32)

    model = parse(content)
    (graph,) = model.subgraphs
    assert Operator.CUSTOM not in {kind_of(model, operator) for operator in graph.operators}
    stored = {tuple(tensor.shape): tensor.type for tensor in graph.tensors if tensor.buffer}
    assert stored[6, 40] == schema.TensorType.FLOAT32  # the PCA
    assert stored[18, 6] == getattr(schema.TensorType, weight_type)


def test_weights_are_aligned_for_vector_instructions(mlp):
    content = convert(mlp, "int8", TRAIN.windows)
    model = schema.Model.GetRootAs(content)
    buffers = [model.Buffers(index) for index in range(1, model.BuffersLength())]
    start = np.frombuffer(content, np.uint8).ctypes.data
    assert {(buffer.DataAsNumpy().ctypes.data - start) % 16 for buffer in buffers} == {0}


@pytest.mark.parametrize(
    ("features", "classifier", "reason"),
    [
        ("kwapisz", "forest", "`forest` is not a network"),
        ("anguita", "dcnn", "`anguita` features cannot"),
        ("provided", "fnn", "`provided` features cannot"),
        ("summary", {**TWO_STAGE, "first": "tree"}, "its stage `tree` is not"),
        ("summary", {**TWO_STAGE, "second": {"moving": "svm"}}, "its stage `svm` is not"),
        ("summary", {**TWO_STAGE, "sharpen": True, "tune_on": "test"}, "test labels"),
    ],
)
def test_what_cannot_be_exported_has_a_reason(features, classifier, reason):
    specs = FeatureSpec(features), ClassifierSpec.parse(classifier)
    assert reason in obstacle(*specs)
    with pytest.raises(HarflowError, match=reason):
        convert(Method(*specs), "float32", TRAIN.windows)


def test_planning_imports_no_numpy():
    code = "import sys, harflow.export.exportable; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
