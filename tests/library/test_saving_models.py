"""From a fitted estimator to a bundle."""

import os

import numpy as np
import pytest
from sklearn.decomposition import PCA
from sklearn.dummy import DummyClassifier
from sklearn.ensemble import RandomForestClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import FixedThresholdClassifier, GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from synthetic_bundles import INDEX, TEST, TRAIN, unfamiliar
from typer.testing import CliRunner

import harflow
from harflow.bundles.manifest import read_manifest
from harflow.bundles.state import load_state
from harflow.cli.main import cli
from harflow.core.files import BUILT_IN_MODELS
from harflow.core.native_log import without_greetings
from harflow.core.transaction import write_together
from harflow.evaluation.trials import fit_smoother
from harflow.library.arrays import WindowArray
from harflow.models.rejection.rejector import Rejector

X, y, NEW = WindowArray(TRAIN), TRAIN.labels, WindowArray(TEST)


def logreg(**settings):
    return harflow.make_estimator("logreg", features="summary", **settings)


def piped(*steps):
    return make_pipeline(harflow.Features("summary"), *steps)


@pytest.mark.parametrize(
    "estimator",
    [
        harflow.Accurate(copies=1),
        GridSearchCV(logreg(), {"C": [0.1, 1]}, cv=2),
        piped(RandomForestClassifier(3)),
        piped(StandardScaler(), "passthrough", PCA(3), LogisticRegression()),
    ],
)
def test_the_bundle_answers_as_the_estimator_does(estimator, tmp_path):
    model = harflow.load_model(harflow.save_model(estimator.fit(X, y), tmp_path / "model"))
    assert model.labels == ("run", "still", "walk")
    assert (model.rate, model.window, model.step) == (20, 20, 10)
    np.testing.assert_allclose(model.predict_proba(NEW), estimator.predict_proba(NEW), atol=1e-4)


def test_with_any_orientation_the_bundle_knows_a_turned_sensor(tmp_path):
    estimator = harflow.Accurate(orientation="any", copies=1).fit(X, y)
    model = harflow.load_model(harflow.save_model(estimator, tmp_path / "model", unknown=0.05))
    turned = np.roll(NEW, 1, axis=2)
    np.testing.assert_allclose(model.predict_proba(turned), estimator.predict_proba(NEW), atol=0.01)
    np.testing.assert_allclose(model.predict_unknown(turned), model.predict_unknown(NEW), atol=0.01)


def test_nothing_replaces_a_built_in_model():
    with pytest.raises(harflow.HarflowError, match="among the built-in models"):
        harflow.save_model(logreg().fit(X, y), BUILT_IN_MODELS / "no_such_model")
    with pytest.raises(harflow.HarflowError, match="among the built-in models"):
        write_together(BUILT_IN_MODELS / "no_such_model", {"a.c": ""})
    assert (BUILT_IN_MODELS / "everyday").is_dir()
    assert not (BUILT_IN_MODELS / "no_such_model").exists()


def test_only_the_native_libraries_greetings_are_held_back(capfd):
    with without_greetings():
        os.write(2, b"I0000 00:00 port.cc:153] oneDNN is on.\nE0000 00:00 a.cc:1] No memory.\n")
    assert capfd.readouterr().err == "E0000 00:00 a.cc:1] No memory.\n"


def test_an_exported_pipeline_rejects_and_its_card_claims_no_test(tmp_path):
    pipeline = piped(StandardScaler(), LogisticRegression()).fit(X, y)
    folder = harflow.save_model(pipeline, tmp_path / "model", export="float32", unknown=0.05)
    model = harflow.load_model(folder)
    assert model.precision == "float32"
    np.testing.assert_allclose(model.predict_proba(NEW), pipeline.predict_proba(NEW), atol=1e-4)
    assert model.predict(unfamiliar())["activity"].eq("unknown").all()

    assert model.manifest["scores"] == {}
    assert model.manifest["exports"]["float32"]["accuracy"] is None
    card = (folder / "README.md").read_text(encoding="utf-8")
    for claim in ("has not tested it on held-out people", "not verified", "264 training windows"):
        assert claim in card
    bench = CliRunner().invoke(cli, ["bench", str(folder), "--repeats", "1"])
    assert "No accuracy is known" in bench.output and "%" not in bench.output


@pytest.mark.parametrize("is_plain", [False, True])
def test_the_threshold_is_a_study_s_and_knows_only_the_training_subjects(is_plain, tmp_path):
    estimator = logreg(rate=20, channels=["acc"])
    if is_plain:
        estimator.fit(np.asarray(X), y, subjects=X.subjects)
    else:
        estimator.fit(WindowArray(INDEX)[INDEX.subjects != "5"], y)
    folder = harflow.save_model(estimator, tmp_path / "model", unknown=0.1)
    assert (
        load_state(folder / "state")["rejector"]["threshold"] == Rejector.fit(TRAIN, 0.1).threshold
    )
    assert read_manifest(folder)["subjects"] == ["1", "2", "3", "4"]
    transitions = read_manifest(folder)["smoothing"]["transitions"]
    smoother = fit_smoother(TRAIN, estimator.classes_)  # which goes by trials
    assert is_plain or transitions == smoother.transitions.tolist()


def test_without_subjects_the_threshold_is_said_to_be_lenient(tmp_path):
    estimator = logreg(rate=20, channels=["acc"]).fit(np.asarray(X), y)
    with pytest.warns(UserWarning, match="no second subject"):
        folder = harflow.save_model(estimator, tmp_path / "model", unknown=0.05)
    assert "Its subjects were not named." in (folder / "README.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("labels", [np.where(y == "still", 2, 10), np.arange(len(y)) // 4 % 2])
def test_the_labels_are_those_that_were_fitted_and_not_the_recordings(labels, tmp_path):
    estimator = logreg().fit(X, labels)
    model = harflow.load_model(harflow.save_model(estimator, tmp_path / "model", unknown=0.05))
    answers = np.array(model.labels)[model.predict_proba(NEW).argmax(axis=1)]
    assert np.array_equal(answers, estimator.predict(NEW).astype(str))
    assert model.manifest["unknown"]["subjects"] == 4
    assert np.diag(model.manifest["smoothing"]["transitions"]).min() > 0.7


def test_only_an_earlier_bundle_is_replaced_and_only_on_success(tmp_path):
    folder = harflow.save_model(logreg().fit(X, y), tmp_path / "model")
    knn = harflow.make_estimator("knn", "summary").fit(X, y)
    with pytest.raises(harflow.HarflowError, match="cannot be exported"):
        harflow.save_model(knn, folder, export=["int8"])
    assert read_manifest(folder)["cell"]["classifier"] == "logreg"
    assert read_manifest(harflow.save_model(knn, folder))["cell"]["classifier"] == "knn"

    (folder / "notes.txt").write_text("mine")
    with pytest.raises(harflow.HarflowError, match="holds more than a model"):
        harflow.save_model(knn, folder)
    assert [path.name for path in tmp_path.iterdir()] == ["model"]


@pytest.mark.parametrize(
    ("make", "options", "message"),
    [
        (logreg, {}, "after calling its `fit`"),
        (lambda: DummyClassifier().fit(X, y), {}, "cannot be saved"),
        (lambda: piped(PCA(2)).fit(X, y), {}, "no fitted classifier"),
        (lambda: piped(DummyClassifier()).fit(X, (y == "run") + 9), {}, r"y.astype\(str\)"),
        (
            lambda: piped(FixedThresholdClassifier(DummyClassifier(), threshold=0.1)).fit(
                X, y == "run"
            ),
            {},
            "answers with the best-scoring class",
        ),
        (lambda: logreg().fit(X, y), {"unknown": 5}, "For 5%, give 0.05"),
        (lambda: logreg().fit(X, y), {"export": ["int4"]}, "Did you mean 'int8'"),
    ],
)
def test_what_cannot_be_saved_is_refused_in_words(make, options, message, tmp_path):
    with pytest.raises(harflow.HarflowError, match=message):
        harflow.save_model(make(), tmp_path / "model", **options)
    assert not list(tmp_path.iterdir())
