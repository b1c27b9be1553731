"""A notebook and a study agree, and the examples run."""

import runpy
import sys

import matplotlib.pyplot as plt
import numpy as np
import pytest
from projects import CHECKOUT, Project
from sklearn.model_selection import LeaveOneGroupOut, cross_val_predict

import harflow

GRID = {"datasets": "made", "windows": "2s", "features": "few", "protocols": "loso"}
STUDY = {
    "seeds": [3],
    "features": {"few": {"from": "kwapisz", "normalise": "zscore", "pca": 2}},
    "classifiers": {"forest": {"n_estimators": 5}, "accurate": {"copies": 1}},
    "grids": {"main": GRID | {"classifiers": ["forest", "accurate"]}},
}
ACTIVITIES = {"007": 1.6, "=walk": 1.7, "NA": 1.8}  # alike, so that the methods make mistakes


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    project = Project.copy_of_checkout(tmp_path_factory.mktemp("notebook") / "project")
    project.add_made_dataset(subjects=["1", "2", "10"], activities=ACTIVITIES)
    project.use_study(STUDY)
    project.edit(
        "config/datasets/watch.yaml", "channels:", "subjects: [1, 2, 3]\nrate: 15\nchannels:"
    )
    return project


@pytest.fixture(autouse=True)
def inside(project, monkeypatch):
    monkeypatch.chdir(project.root)


def run_example(name, monkeypatch, *arguments):
    monkeypatch.setattr(sys, "argv", [name, *arguments])
    plt.switch_backend("agg")
    plt.close("all")
    return runpy.run_path(str(CHECKOUT / "examples" / name))


@pytest.mark.workflow
def test_a_notebook_and_a_study_give_the_same_predictions(project, monkeypatch):
    tables = run_example("study_tables.py", monkeypatch, "test")["tables"]
    assert (project.root / "protocols.png").stat().st_size > 5000
    assert set(tables["per_class"]["label"]) == set(ACTIVITIES)

    X, y, meta = harflow.load_dataset("made").windows("2s")
    few = harflow.Features("kwapisz", normalise="zscore", pca=2)
    estimators = {
        "forest": harflow.make_estimator("forest", few, n_estimators=5, seed=3),
        "accurate": harflow.Accurate(copies=1, seed=3),
    }
    for name, estimator in estimators.items():
        folds = {"groups": meta.subject, "cv": LeaveOneGroupOut()}
        found = cross_val_predict(estimator, X, y, method="predict_proba", **folds)
        rows = tables["predictions"].query("classifier == @name")
        study = meta.merge(rows, on=list(meta), validate="one_to_one")
        assert study["predicted"].tolist() == np.unique(y)[found.argmax(axis=1)].tolist()
        np.testing.assert_allclose(study["confidence"], found.max(axis=1), atol=1e-5)
        assert study["confidence"].min() < 0.9
        accuracy = tables["scores"].set_index("classifier").loc[name, "accuracy"]
        assert accuracy == pytest.approx(np.mean(study["predicted"] == y), abs=1e-3)


def test_a_faulty_study_is_an_error_that_names_its_line(project):
    project.write("config/studies/faulty.yaml", {"grids": {"main": GRID | {"classifiers": "frst"}}})
    with pytest.raises(harflow.HarflowError, match=r"faulty.yaml, line \d"):
        harflow.run_study("faulty")


def test_the_example_that_compares_methods(project, monkeypatch):
    per_subject = run_example("compare_methods.py", monkeypatch)["per_subject"]
    assert per_subject.shape == (3, 3)
    assert per_subject.mean().min() > 2 / 7
    assert (project.root / "methods.png").stat().st_size > 5000


def test_the_example_from_files_to_a_bundle(project, monkeypatch):
    with pytest.warns(UserWarning, match="two subjects only"):
        names = run_example("files_to_bundle.py", monkeypatch)
    assert names["predicted"] == names["model"].predict(names["X"][names["new"]]).tolist()
    assert (project.root / "confusion.png").stat().st_size > 5000
