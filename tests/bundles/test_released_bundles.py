"""Bundles that earlier releases wrote keep their answers. Never make these fixtures again."""

import numpy as np
import pytest
from synthetic_bundles import STORED

import harflow
from harflow.bundles.state import load_state
from harflow.models.method import Method
from harflow.signals.channels import Layout
from harflow.signals.windows import Windows

V1 = STORED / "v1"


@pytest.mark.parametrize(
    ("name", "precision", "answers", "tolerance"),
    [
        ("forest", None, "expected.npz/forest", 1e-6),
        ("network", "float32", "expected.npz/network", 1e-4),
        ("network", "float16", "expected.npz/network", 0.01),
        ("network", "int8", "expected.npz/network", 0.1),
        ("accurate", None, "expected_recommended.npz/accurate", 1e-3),
        ("tiny", "float32", "expected_recommended.npz/tiny_float32", 1e-4),
        ("tiny", "float16", "expected_recommended.npz/tiny_float16", 1e-3),
        ("tiny", "int8", "expected_recommended.npz/tiny_int8", 0.03),
    ],
)
def test_a_bundle_gives_its_answers(name, precision, answers, tolerance):
    file, key = answers.split("/")
    expected = np.load(V1 / file)
    found = harflow.load_model(V1 / name, precision).predict_proba(expected["windows"])
    np.testing.assert_allclose(found, expected[key], atol=tolerance)


@pytest.mark.parametrize(("name", "precision"), [("forest", None), ("network", "float32")])
def test_a_bundle_of_format_3_gives_its_answers(name, precision):
    expected = np.load(STORED / "v3/expected.npz")
    model = harflow.load_model(STORED / "v3" / name, precision)
    assert model.manifest["format"] == 3
    np.testing.assert_allclose(model.predict_proba(expected["windows"]), expected[name], atol=1e-4)
    scores = model.predict_unknown(expected["windows"])
    np.testing.assert_allclose(scores, expected["unknown"], atol=1e-3)


@pytest.mark.parametrize(
    ("name", "file"), [("network", "expected.npz"), ("tiny", "expected_recommended.npz")]
)
def test_a_network_s_weights_give_its_answers_in_today_s_layers(name, file):
    """Its exports carry their own graph, but its weights are positional."""
    expected, model = np.load(V1 / file), harflow.load_model(V1 / name)
    method = Method.from_state(load_state(V1 / name / "state"))
    windows = Windows.from_array(expected["windows"], Layout(model.channels, model.rate))
    np.testing.assert_allclose(method.predict_proba(windows), expected[name], atol=1e-4)
