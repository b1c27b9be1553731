"""What every evaluator, and the saving of a model, must pass: the test side teaches nothing.

One study runs on two datasets. They differ in one test subject alone, whose signals are far out of
range and whose labels flicker. Whatever was fitted, calibrated or counted on the test side then
differs between them, and so do the answers for the other test subject.
"""

import numpy as np
import pandas as pd
import pytest
from projects import Project, made_recording

from harflow.bundles.manifest import read_manifest
from harflow.evaluators.options import all_options

ASKING = {
    "smoothing": True,
    "bouts": True,
    "unknown": 0.2,
    "unknown_datasets": [],
    "robustness": True,
    "adapt": "3s",
    "export": "int8",
    "counts": True,
    "sensors": [["acc_x", "acc_y"]],
    "learning_curve": 2,
}
DATASETS = "plain", "altered"
WITNESS, ALTERED = "4", "5"
NAMES_AND_SCORES = {"name", "cell", "provenance", "scores", "verification", "exports", "warnings"}
# `transfer` is left out: to train on the tested dataset, as a yardstick, is its very purpose.
AXES = ["acc_x", "acc_y", "acc_z"]
ALIKE = {"squat": 1.5, "walk": 1.7, "hurry": 1.9}  # so that any change of a model changes answers


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    project = Project.copy_of_checkout(tmp_path_factory.mktemp("contract") / "project")
    for name in DATASETS:
        project.write(
            f"config/datasets/{name}.yaml",
            {"reader": "files", "rate": 20, "options": {"intervals": "sets.csv"}},
        )
        sets = ["subject,trial,start,end,label,count"]
        for subject in "12345":
            table = made_recording(subject, seconds=20, activities=ALIKE)
            if (name, subject) == ("altered", ALTERED):
                table[AXES] += 9 * (table[AXES] - table[AXES].mean())
                table["label"] = np.resize(np.repeat(list(ALIKE), 20), len(table))
            project.write(f"data/raw/{name}/{subject}.csv", table.to_csv(index=False))
            count = 2 if (name, subject) == ("altered", ALTERED) else 30 + int(subject)
            sets += [f"{subject},{trial},0,15,squat,{count}" for trial in "ab"]
        project.write(f"data/raw/{name}/sets.csv", "\n".join(sets))
    grid = {
        "datasets": list(DATASETS),
        "windows": 20,
        "features": "summary",
        "classifiers": "logreg",
    }
    project.use_study(
        {
            "protocols": {"holdout": {"test_subjects": [WITNESS, ALTERED]}},
            "grids": {"main": {**grid, "protocols": "holdout", **ASKING}},
            "models": {name: {"dataset": name, "export": "int8"} for name in DATASETS},
            "benchmark": {"repeats": 1, "warmup": 0},
        }
    )
    project.snakemake()
    return project


def rows_by_table(project, evaluator, dataset):
    """Of the tables that say whose each row is. Predictions go row for row with the cell's."""
    cache = project.root / "results/.cache"
    [predictions] = map(pd.read_parquet, cache.glob(f"cells/{dataset}-*/*/predictions.parquet"))
    tables = {}
    for path in cache.glob(f"evaluations/{evaluator}-{dataset}-*/*/*.parquet"):
        table = pd.read_parquet(path)
        if path.stem == "predictions":
            table["subject"] = predictions["subject"]
        if "subject" in table:
            tables.setdefault(path.stem, []).append(table)
    return {name: pd.concat(parts) for name, parts in tables.items()}


def rows_of(table, subject):
    return sorted(table[table["subject"] == subject].to_csv(index=False).splitlines()[1:])


@pytest.mark.parametrize("evaluator", [name for name in all_options() if name != "transfer"])
def test_one_test_subject_changes_nothing_that_is_found_for_another(project, evaluator):
    plain, altered = (rows_by_table(project, evaluator, name) for name in DATASETS)
    assert plain, "add its key to ASKING, and give one of its tables a column `subject`"
    for name in plain:
        assert rows_of(plain[name], WITNESS) == rows_of(altered[name], WITNESS)
    assert any(rows_of(table, WITNESS) for table in plain.values())
    assert any(rows_of(plain[name], ALTERED) != rows_of(altered[name], ALTERED) for name in plain)


def test_the_test_side_changes_nothing_in_a_saved_model(project):
    """The manifest's `state` and `exports` hold the hashes of the bundle's other files."""
    plain, altered = (read_manifest(project.results() / "models" / name) for name in DATASETS)
    assert plain["scores"] != altered["scores"]
    assert plain["exports"]["int8"]["sha256"] == altered["exports"]["int8"]["sha256"]
    for manifest in plain, altered:
        del manifest["unknown"]  # what it lost of the test side; the rejector is in `state`
    assert {key for key in plain if plain[key] != altered[key]} <= NAMES_AND_SCORES
