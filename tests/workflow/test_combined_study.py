"""Datasets that are combined, and left out in turn."""

import pandas as pd
import pytest
from projects import made_recording
from sklearn.metrics import recall_score

from harflow.bundles.manifest import read_manifest
from harflow.core.errors import HarflowError
from harflow.study.loading import load_study

STUDY = """
datasets:
  all: {combine: [flat, tilted, lone], rate: 10}
grids:
  main: {datasets: all, windows: 10, features: summary, classifiers: naive_bayes,
         protocols: leave_one_dataset_out}
models:
  kept: {refit: true, description: For tests.}
"""
PARTED = {"still": 0.2, "upstairs": 1.2, "downstairs": 2.6}


def test_each_dataset_is_scored_unseen_and_trained_on_itself(project):
    project.add_made_dataset("flat", "12", activities=PARTED)
    project.add_made_dataset("lone", "1", activities={"still": 0.2, "stairs": 2.0})
    project.add_made_dataset("tilted", "")
    for subject in "12":
        table = made_recording(subject, activities=PARTED)
        table[["acc_x", "acc_z"]] = table[["acc_z", "acc_x"]].to_numpy()
        project.write(f"data/raw/tilted/{subject}.csv", table.to_csv(index=False))
    project.use_study(STUDY)
    project.snakemake()

    predictions = pd.read_parquet(project.results() / "predictions.parquet")
    tested = predictions.groupby("fold")
    assert tested["subject"].agg(set).tolist() == [
        {"flat/1", "flat/2"},
        {"tilted/1", "tilted/2"},
        {"lone/1"},
    ]
    assert tested["label"].agg(set).tolist() == [set(PARTED), set(PARTED), {"still", "stairs"}]
    recalls = [
        recall_score(own["label"], own["predicted"], labels=own["label"].unique(), average="macro")
        for _, own in tested
    ]
    table = pd.read_csv(project.results() / "tables/transfer.csv")
    assert table["member"].tolist()[:3] == ["flat", "tilted", "lone"]
    expected = [*recalls, sum(recalls) / 3, min(recalls)]
    assert table["mean_recall"].tolist() == pytest.approx(expected, abs=1e-6)
    assert table["within_mean_recall"][1] > table["mean_recall"][1] + 0.1
    assert pd.isna(table["within_mean_recall"][2])
    assert "Unseen datasets" in (project.results() / "report.html").read_text()

    manifest = read_manifest(project.results() / "models/kept")
    assert manifest["labels"] == sorted(PARTED)
    assert sum(manifest["scores"]["by_dataset"]["lone"].values()) / 2 == pytest.approx(recalls[2])


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [("lone]", "all]", "combines itself"), ("datasets: all", "datasets: flat", "combine: ")],
)
def test_what_cannot_be_combined_or_left_out_is_refused(tmp_path, old, new, words):
    files = {f"datasets/{name}": "reader: files" for name in ("flat", "tilted", "lone")}
    for name, text in (files | {"studies/s": STUDY.replace(old, new)}).items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / f"{name}.yaml").write_text(text)
    with pytest.raises(HarflowError, match=words):
        load_study("s", tmp_path)
