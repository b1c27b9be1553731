"""Bundles that answer `unknown`. Those in stored/bundles/v2 are frozen: never make them again."""

import io
import shutil

import numpy as np
import pandas as pd
import pytest
from synthetic_bundles import (
    FOREST,
    NETWORK,
    REJECTING_FOREST,
    REJECTING_NETWORK,
    STORED,
    TRAIN,
    bundle,
    fit,
    signal,
    unfamiliar,
)
from synthetic_signals import ACC
from typer.testing import CliRunner

import harflow
from harflow.cli.main import cli
from harflow.core.errors import HarflowError
from harflow.core.files import read_json, write_json
from harflow.export.litert import LiteModel
from harflow.export.rejection import with_rejector
from harflow.models.rejection.rejector import Rejector

EXPECTED = np.load(STORED / "v2/expected.npz")
MODELS = [
    (REJECTING_FOREST, None),
    *((REJECTING_NETWORK, p) for p in ("float32", "float16", "int8")),
]
DAY = np.vstack([signal()[240:], unfamiliar(), signal()[:120]])  # six seconds of each


@pytest.mark.parametrize(("folder", "precision"), MODELS)
def test_a_stored_bundle_gives_its_answers(folder, precision):
    model = harflow.load_model(folder, precision)
    scores = model.predict_unknown(EXPECTED["windows"])
    np.testing.assert_allclose(scores, EXPECTED["unknown"], atol=1e-3)
    familiar = scores < 0.5  # the others lie outside the ranges of int8
    probabilities = model.predict_proba(EXPECTED["windows"][familiar])
    tolerance = {"int8": 0.1, "float16": 0.01}.get(precision, 1e-4)
    np.testing.assert_allclose(probabilities, EXPECTED[folder.name][familiar], atol=tolerance)


@pytest.mark.parametrize(("folder", "precision"), MODELS[::3])
@pytest.mark.parametrize("smoothing", ["none", "causal", "offline"])
def test_only_the_unfamiliar_stretch_is_unknown(folder, precision, smoothing):
    model = harflow.load_model(folder, precision)
    found = model.predict(DAY, smoothing=smoothing)
    inside, outside = (
        found.query("start >= 6.5 and end <= 12"),
        found.query("end <= 6 or start > 13"),
    )
    assert set(inside["activity"]) == {"unknown"}
    assert outside["activity"].isin(["walk", "run"]).mean() > 0.8

    plain = harflow.load_model(folder, precision, reject=False).predict(DAY, smoothing=smoothing)
    assert "unknown" not in set(plain["activity"])
    accepted = found["activity"] != "unknown"
    pd.testing.assert_frame_equal(found[accepted], plain[accepted])
    if smoothing != "offline":
        stream = model.stream(smoothing=smoothing)
        live = [span for block in np.array_split(DAY, 7) for span in stream.push(block)]
        assert [span.activity for span in live] == found["activity"].tolist()
        np.testing.assert_allclose([span.confidence for span in live], found["confidence"], 1e-5)


@pytest.mark.parametrize("source", ["day.csv", "-"])
def test_the_command_answers_unknown_unless_told_not_to(source, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = pd.DataFrame(DAY, columns=ACC).assign(time=np.arange(len(DAY)) / 20).to_csv(index=False)
    (tmp_path / "day.csv").write_text(text)

    def answers(*flags):
        result = CliRunner().invoke(cli, ["predict", str(REJECTING_NETWORK), source, *flags], text)
        assert result.exit_code == 0, result.output
        return set(pd.read_csv(io.StringIO(result.stdout))["activity"])

    assert answers() >= {"walk", "unknown", "run"}
    assert "unknown" not in answers("--no-unknown")


def test_only_a_rejecting_bundle_needs_the_new_format(tmp_path):
    method = fit("summary", "naive_bayes")
    plain, rejecting = bundle(tmp_path / "a", method), bundle(tmp_path / "b", method, unknown=0.1)
    assert [read_json(each / "bundle.json")["format"] for each in (plain, rejecting)] == [1, 3]
    assert "`unknown`" not in (plain / "README.md").read_text()
    assert "about 10% of a new person's" in (rejecting / "README.md").read_text()
    assert set(harflow.load_model(rejecting).predict(unfamiliar())["activity"]) == {"unknown"}
    with pytest.raises(HarflowError, match="does not reject"):
        harflow.load_model(plain).predict_unknown(EXPECTED["windows"])


@pytest.mark.parametrize("precision", ["float32", "float16", "int8"])
def test_a_second_output_leaves_the_first_as_it_was(precision):
    before = (NETWORK / f"model.{precision}.tflite").read_bytes()
    rejector = Rejector.fit(TRAIN, 0.05)
    after = with_rejector(before, rejector)
    assert with_rejector(with_rejector(before, Rejector.fit(TRAIN, 0.2)), rejector) == after
    model, windows = LiteModel(after), EXPECTED["windows"]
    names = [output["name"] for output in model.interpreter.get_output_details()]
    assert names == list(model.interpreter.get_signature_runner()(window=windows[:1]))
    assert names == ["probabilities", "unknown"]
    expected = LiteModel(before).predict_proba(windows)
    np.testing.assert_array_equal(LiteModel(after).predict_proba(windows), expected)


@pytest.mark.parametrize("folder", [NETWORK, FOREST])
def test_a_manifest_that_promises_rejection_in_vain_is_refused(folder, tmp_path):
    path = shutil.copytree(folder, tmp_path / "copy") / "bundle.json"
    write_json(path, read_json(path) | {"unknown": {"share": 0.05}})
    with pytest.raises(HarflowError, match="build the bundle again"):
        harflow.load_model(path.parent)
