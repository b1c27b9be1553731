"""`load_dataset`, `read_recordings`, and the names of the package."""

import subprocess
import sys
from importlib.metadata import version

import numpy as np
import pytest
from projects import Project, made_recording

import harflow

ACC = ["acc_x", "acc_y", "acc_z"]


@pytest.fixture(autouse=True)
def outside_any_project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("pooch.os_cache", lambda name: tmp_path / "cache" / name)


def test_importing_harflow_imports_nothing_heavy():
    code = (
        "import sys, harflow; print(*{'numpy', 'pandas', 'sklearn', 'pydantic'} & {*sys.modules})"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""
    assert harflow.__version__ == version("harflow")


@pytest.mark.parametrize("name", sorted(set(harflow.__all__) - {"HarflowError", "__version__"}))
def test_each_public_name_documents_its_parameters_and_gives_an_example(name):
    text = getattr(harflow, name).__doc__
    assert "Parameters\n" in text
    assert ">>> " in text


def test_outside_a_project_a_dataset_goes_to_the_user_s_cache(tmp_path):
    X, y, meta = harflow.load_dataset("watch").windows("2.56s")
    assert (X.shape, len(set(y)), meta.subject.nunique()) == ((3605, 128, 6), 7, 10)
    assert list(meta) == ["subject", "trial", "start"]
    assert [path.name for path in tmp_path.iterdir()] == ["cache"]

    copy = (tmp_path / "cache/harflow/raw/watch/watch_dataset.npy").rename("watch_dataset.npy")
    part = harflow.load_dataset("watch", path=copy, subjects=[2], channels="gyro")
    assert np.array_equal(part.windows(128)[0], X[meta.subject == "2"][:, :, 3:])
    assert not list((tmp_path / "cache/harflow/raw/watch").iterdir())


def test_below_a_project_its_own_datasets_are_read(tmp_path, monkeypatch):
    project = Project(tmp_path)
    project.write("Snakefile", "")
    project.use_study({})
    project.add_made_dataset(subjects=["007"])
    monkeypatch.chdir(project.write("notebooks/first.ipynb", "").parent)
    recordings, written = harflow.load_dataset("made"), made_recording("007", salt="made")

    frame = recordings.to_frame()
    for column in ("subject", "trial", "label"):
        assert frame[column].tolist() == written[column].tolist()
    np.testing.assert_allclose(frame[["time", *ACC]], written[["time", *ACC]], atol=1e-4)
    X, y, meta = recordings.windows("2s", step=30)
    for window, label, (_, trial, start) in zip(X, y, meta.to_numpy(), strict=True):
        rows = written[written["trial"] == trial].iloc[start : start + 40]
        assert set(rows["label"]) == {label}
        np.testing.assert_allclose(window, rows[ACC], atol=1e-4)


def test_datasets_are_combined_by_a_key_or_as_a_study_defines_them(tmp_path):
    project = Project(tmp_path)
    project.write("Snakefile", "")
    project.add_made_dataset("a", ["1"], activities={"walk": 1, "stairs": 2})
    project.add_made_dataset("b", ["1", "2"], activities={"walk": 1, "upstairs": 2, "run": 3})
    grid = {"datasets": "both", "windows": 40, "classifiers": "knn", "protocols": "loso"}
    datasets = {"one": {"from": "b", "subjects": [2]}, "both": {"combine": ["a", "one"]}}
    project.use_study({"datasets": datasets, "grids": {"main": grid}})

    _, y, meta = harflow.load_dataset("both", combine=["a", "b"]).windows(40)
    assert set(y) == {"walk", "stairs"}
    assert set(meta.groupby(["dataset", "subject"]).groups) == {
        ("a", "a/1"),
        ("b", "b/1"),
        ("b", "b/2"),
    }
    moved = (tmp_path / "data/raw").rename(tmp_path / "elsewhere")
    X, _, _ = harflow.load_dataset("both", study="test", path=moved, rate=10).windows(20)
    assert (X.rate, set(X.subjects)) == (10, {"a/1", "b/2"})


@pytest.fixture
def folder(tmp_path):
    for subject in ("ann", "bob"):
        for (label, trial), rows in made_recording(subject, 4).groupby(["label", "trial"]):
            text = rows[["time", *ACC]].to_csv(index=False)
            Project(tmp_path).write(f"mine/{subject}/{label}_{trial}.csv", text)
    return tmp_path / "mine"


@pytest.mark.filterwarnings("ignore:Passed over")
def test_files_are_named_by_a_pattern_whether_given_as_a_folder_or_one_by_one(folder, monkeypatch):
    (folder / "notebook.ipynb").write_text("{}")
    monkeypatch.chdir(folder)
    for paths in (".", folder.glob("*/*.csv")):
        recordings = harflow.read_recordings(paths, pattern="{subject}/{label}_*", resample=10)
        X, y, meta = recordings.windows("2s")
        assert (X.shape, X.rate) == ((36, 20, 3), 10)
        assert (set(y), set(meta.subject)) == ({"run", "still", "walk"}, {"ann", "bob"})


def test_a_lone_file_needs_no_names_and_takes_them_from_options_or_intervals(folder, tmp_path):
    file = folder / "ann/walk_a.csv"
    with pytest.warns(UserWarning, match="count as one subject") as said:
        frame = harflow.read_recordings(file).to_frame()
    assert len(said) == 1
    assert (len(frame), *frame.loc[0, ["subject", "label"]]) == (80, "unnamed", "unlabelled")

    frame = harflow.read_recordings(file, subject=7, label="walk").to_frame()
    assert (*frame.loc[0, ["subject", "label"]],) == ("7", "walk")

    table = Project(tmp_path).write("labels.csv", "start,end,label\n1,3,skip\n")
    frame = harflow.read_recordings(
        folder / "ann/still_a.csv", subject="ann", intervals=table
    ).to_frame()
    assert frame.query("label == 'skip'")["time"].agg(["min", "max"]).tolist() == [1, 2.95]


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: harflow.load_dataset("wach"), "Did you mean 'watch'"),
        (lambda: harflow.load_dataset("watch", chanels=["acc"]), "Did you mean 'channels'"),
        (lambda: harflow.load_dataset("watch", path="nowhere.zip"), "nowhere.zip does not exist"),
        (lambda: harflow.load_dataset("watch").windows(2.56), r"nor seconds \(2.56s\)"),
        (lambda: harflow.load_dataset("watch").windows("600s"), "longer than every labelled"),
        (lambda: harflow.read_recordings("nowhere"), "nowhere does not exist"),
        (lambda: harflow.read_recordings([]), "names no file"),
        (lambda: harflow.read_recordings("mine", patern="x"), "Did you mean 'pattern'"),
        (lambda: harflow.run_study("quickstart"), "harflow init"),
    ],
)
def test_mistakes_are_refused_in_words(attempt, message):
    with pytest.raises(harflow.HarflowError, match=message):
        attempt()
