"""Each paper's full study plans, and runs to its report once cut to a few windows and one epoch."""

from pathlib import Path

import pytest
import synthetic_datasets as made

from harflow.study.documents import Document
from harflow.study.loading import load_study

CONFIG = Path(__file__).parents[2] / "config"
PAPERS = ["peppas2020", "cho2018", "voicu2019", "nourani2019"]
BRIEFLY = {"epochs": 1, "jobs": "shared"}
TWO_FOLDS = {"folds": 2}


def run_cut_down(project, paper, **changes):
    """Plan the whole study, then run it with these changes. Returns its scores."""
    assert "report: " in project.snakemake("--dry-run", "--config", f"study={paper}").stdout
    project.use_study({"extends": paper, "seeds": [0], **changes})
    project.snakemake()
    study, scores = load_study("test", project.root / "config"), project.table("scores")
    assert len(scores) == len(study.cells)
    assert scores["accuracy"].between(0, 1).all()
    assert len(project.table("published")) == len(study.published) > 0
    assert study.published[0][1]["source"] in (project.results() / "report.html").read_text("utf-8")
    return scores


def published_in(paper):
    return Document.read(CONFIG / f"studies/{paper}.yaml").content["published"]


def values(scores, column, **where):
    for name, value in where.items():
        scores = scores[scores[name] == value]
    return {int(float(value)) for value in scores[column]}


@pytest.mark.parametrize("paper", PAPERS)
def test_a_lite_study_has_every_grid_and_quotes_the_same_figures(paper):
    full, lite = load_study(paper, CONFIG), load_study(f"{paper}_lite", CONFIG)

    def grids(study):
        return {grid for cell in study.cells for grid in cell.grids}

    def figures(study):
        return {(entry["source"], entry["measure"], entry["value"]) for _, entry in study.published}

    assert grids(lite) == grids(full)
    assert figures(lite) <= figures(full)
    assert not any(entry["same_data"] for _, entry in lite.published)


def test_peppas2020(project):
    made.make_wisdm(project.root / "data/raw/wisdm", rows=36 * 6 * 60)
    made.make_actitracker(project.root / "data/raw/actitracker", rows=4 * 6 * 60, subjects=4)
    short = {"windows": [{"length": 50, "step": 20}]}
    scores = run_cut_down(
        project,
        "peppas2020",
        classifiers={"dcnn": BRIEFLY, "rcnn": BRIEFLY},
        protocols={"subject_kfold": TWO_FOLDS},
        grids={
            **dict.fromkeys(["split", "ablation", "pca", "window_sizes"], short),
            "cross_validation": {**short, "datasets": ["actitracker"], "classifiers": ["dcnn"]},
        },
        models={"dcnn_200": None, "rcnn_50": None, "rcnn_200": None},
        published=[
            entry
            for entry in published_in("peppas2020")
            if entry.get("window") != 200
            and entry.get("classifier") != "rcnn"
            and "Table 10" not in entry["source"]
        ],
    )
    assert values(scores, "parameters", features="kwapisz") == {547_366, 2_666_890}
    assert values(project.table("ablation"), "feature_count") == {0, 3, 6, 9, 10, 40}
    assert values(project.table("pca"), "feature_count") == {6, 40}
    assert project.table("device")["bytes"].max() == pytest.approx(2.2e6, rel=0.03)


def test_cho2018(project):
    made.make_uci_har(project.root / "data/raw/uci_har", windows_per_activity=1)
    made.make_opportunity(project.root / "data/raw/opportunity", rows_per_activity=30)
    networks = ["cho_dynamic", "cho_static", "cho_first_stage", "cho_up_down", "cho_end_to_end"]
    search = {"sigmas": [3], "alphas": [0, 1], "jobs": "shared"}
    lower = {"datasets": ["opportunity_lower"]}
    scores = run_cut_down(
        project,
        "cho2018",
        classifiers={
            **dict.fromkeys(networks, BRIEFLY),
            **dict.fromkeys(["cnns", "cnns_sharpened", "posture_cnns"], search),
        },
        grids={
            "six_activities": {"features": ["provided"]},
            "stages": {"classifiers": ["logreg"]},
            "raw_signal": {"classifiers": ["posture_cnns", "cho_end_to_end"]},
            "sharpening": {**lower, "classifiers": ["posture_cnns_sharpened"]},
        },
    )
    assert values(scores, "feature_count", classifier="logreg") == {561, 156, 216}
    assert values(scores, "parameters", classifier="cnns") == {56_203 + 186_273}
    assert values(scores, "parameters", classifier="posture_cnns_sharpened") == {1_126_846}
    assert scores[scores["tuned_on_test"]]["classifier"].tolist() == ["cnns_tuned_on_test"]


def test_voicu2019(project):
    made.make_motionsense(project.root / "data/raw/motionsense", subjects=2, rows_per_trial=620)
    made.make_shoaib(project.root / "data/raw/shoaib", subjects=2)
    scores = run_cut_down(
        project,
        "voicu2019",
        classifiers={"voicu_mlp": BRIEFLY},
        protocols={"subject_kfold": TWO_FOLDS, "trial_kfold": TWO_FOLDS},
        grids={"bayes_windows": {"windows": ["5s"]}},
        published=[e for e in published_in("voicu2019") if e.get("window", "5s") == "5s"],
    )
    assert values(scores, "parameters", protocol="cross_dataset") == {2_409}
    assert values(scores, "feature_count", window=250) == {6, 12, 24}


def test_nourani2019(project):
    sparse = {"windows": [{"length": "1s", "step": "10s"}]}
    scores = run_cut_down(
        project,
        "nourani2019",
        datasets={"watch": {"subjects": ["1", "2", "9"]}},
        classifiers={"fnn": BRIEFLY, "forest": {"n_estimators": 3}},
        protocols={"shuffled_kfold": TWO_FOLDS, "holdout": {"test_subjects": ["9"]}},
        grids={
            "comparison": {**sparse, "protocols": ["shuffled_kfold"]},
            "convergence": sparse,
            "protocols": {
                **sparse,
                "datasets": ["watch"],
                "features": ["histogram"],
                "classifiers": ["svm"],
                "protocols": ["loto", "loso"],
            },
        },
    )
    assert values(scores, "feature_count") == {132, 120, 160, 23, 30}
    assert len(project.table("leakage")) > 0
