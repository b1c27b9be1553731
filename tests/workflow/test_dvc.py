"""One project's life under DVC. The tests share it, and each leaves it reproduced and committed."""

import json
import os
import shutil
from io import StringIO

import pandas as pd
import pytest
from projects import Project, made_recording

from harflow.core.cache import checksums

STUDY = """
classifiers:
  tree: {max_depth: 1}
grids:
  main:
    datasets: [first, second]
    windows: [20]
    features: [kwapisz, summary]
    classifiers: [tree, naive_bayes]
    protocols: [loso]
models:
  kept: {dataset: first, features: summary, classifier: naive_bayes}
"""
STEPS = ("recordings", "features", "cells", "keep")


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    project = Project.copy_of_checkout(tmp_path_factory.mktemp("dvc") / "project")
    project.add_made_dataset("first")
    project.add_made_dataset("second")
    project.use_study(STUDY)
    project.commit()
    project.call("dvc", "repro")
    project.commit()
    return project


def written(project):
    return {(step, *item) for step in STEPS for item in project.entries(step).items()}


def redone_by_repro(project):
    """The names of the cache entries that `dvc repro` writes."""
    before = written(project)
    project.call("dvc", "repro")
    project.commit()
    assert before <= written(project)
    return {f"{step}/{name}" for step, name, _ in written(project) - before}


def assert_nothing_to_do(project):
    assert "Running stage" not in project.call("dvc", "repro").stdout
    assert "Nothing to be done" in project.snakemake().stdout


def test_git_holds_metrics_and_tables_but_no_data_or_models(project):
    tracked = project.call("git", "ls-files", "data", "results").stdout.split()
    assert {"data/raw/first.dvc", "results/test/metrics.json"} <= set(tracked)
    assert "results/test/tables/scores.csv" in tracked
    assert not [name for name in tracked if "cost." in name or "device." in name]
    assert not [name for name in tracked if "/models/" in name or "raw/first/" in name]


def test_a_second_run_does_nothing_even_after_touch_and_checkout(project):
    for folder in ("data", "config", "src", "scripts", "rules"):
        for path in (project.root / folder).rglob("*"):
            os.utime(path)
    shutil.rmtree(project.root / "data/raw/first")
    shutil.rmtree(project.results() / "models")
    project.call("dvc", "checkout")
    assert_nothing_to_do(project)


def test_results_that_were_overwritten_are_restored_without_fitting(project):
    metrics, before = project.metrics(), written(project)
    project.write("results/test/metrics.json", "{}")
    project.snakemake()
    assert (project.metrics(), written(project)) == (metrics, before)


def test_new_data_redoes_only_its_dataset(project):
    project.write("data/raw/second/5.csv", made_recording("5").to_csv(index=False))
    redone = redone_by_repro(project)
    assert all("/second-" in name for name in redone)
    assert (
        len(redone) == 1 + 2 + 4 * 5
    )  # the recordings, two feature sets, five folds of four cells


def test_a_setting_refits_only_its_cells_and_shows_in_the_diffs(project):
    project.edit("config/studies/test.yaml", "max_depth: 1", "max_depth: 4")
    redone = redone_by_repro(project)
    assert redone and all(name.startswith("cells/") and "-tree-" in name for name in redone)

    diff = json.loads(project.call("dvc", "metrics", "diff", "--json", "HEAD~", "HEAD").stdout)
    changed = diff["results/test/metrics.json"]
    assert all(".tree." in name for name in changed)
    [accuracy] = [
        v for k, v in changed.items() if k.endswith("first.w20s10.summary.tree.loso.accuracy")
    ]
    assert accuracy["old"] <= 2 / 3 + 1e-3 < accuracy["new"]  # one split cannot part three classes

    diff = json.loads(project.call("dvc", "params", "diff", "--json", "HEAD~", "HEAD").stdout)
    change = {"classifiers.tree.max_depth": {"old": 1, "new": 4, "diff": 3}}
    assert diff == {"config/studies/test.yaml": change}

    project.call("dvc", "plots", "diff", "HEAD~", "HEAD")
    page = (project.root / "dvc_plots/index.html").read_text()
    assert "Accuracy by cell" in page and "naive_bayes" in page and "HEAD~" in page
    assert "Confusion matrices" in page and '"predicted": "walk"' in page
    assert not project.call("git", "status", "--porcelain").stdout


def test_an_experiment_sets_a_setting_and_shows_it(project):
    setting = "config/studies/test.yaml:classifiers.tree.max_depth=1"
    project.call("dvc", "exp", "run", "--name", "stump", "-S", setting)
    table = pd.read_csv(StringIO(project.call("dvc", "exp", "show", "--csv").stdout))
    depths = table.set_index("Experiment").filter(like="classifiers.tree.max_depth").squeeze()
    assert depths["stump"] == 1 and set(depths) == {1, 4}
    assert table.filter(like="rate").eq(20).any(axis=None)  # a dataset's setting
    project.call("git", "reset", "--hard")
    project.call("dvc", "checkout")


def test_a_file_overwritten_with_its_size_and_time_kept_reaches_dvc(project):
    path, pointer = project.root / "data/raw/first/1.csv", project.root / "data/raw/first.dvc"
    status, recorded = path.stat(), pointer.read_text()
    path.write_text(path.read_text().replace("9.", "8.", 1))
    os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))
    assert "Running stage" not in project.call("dvc", "repro").stdout

    assert "1.csv is not what data/raw/first.dvc records" in project.call("harflow", "run").stdout
    assert not redone_by_repro(project)
    assert pointer.read_text() != recorded


def test_a_change_in_a_feature_s_code_recomputes_what_uses_it(project):
    project.edit("src/harflow/features/kwapisz.py", "xp.abs(centred)", "centred * centred")
    redone = redone_by_repro(project)
    assert all("-kwapisz-" in name for name in redone)
    assert {name.partition("/")[0] for name in redone} == {"features", "cells"}


def test_an_edit_to_the_user_s_own_estimator_is_seen(project):
    code = "from sklearn.naive_bayes import GaussianNB\nclass Mine(GaussianNB): size = 1"
    project.write("mine.py", code)
    project.edit(
        "config/studies/test.yaml", "[tree, naive_bayes]", "[tree, naive_bayes, mine.Mine]"
    )
    redone_by_repro(project)
    diff = project.call("git", "diff", "--unified=0", "HEAD~", "dvc.yaml").stdout
    assert diff.endswith("@@ stages:\n+      - mine.py\n")
    project.edit("mine.py", "size = 1", "size = 2")
    redone = redone_by_repro(project)
    assert redone and all("-mine.Mine-" in name for name in redone)


def test_forcing_the_checks_discards_no_fold(project):
    folds = project.entries("cells")
    project.snakemake("check_study", "--forceall")
    assert project.entries("cells") == folds


def test_a_fresh_clone_pulls_the_same_models_and_trains_nothing(project):
    project.call("dvc", "remote", "add", "--default", "store", project.root.parent / "remote")
    project.commit()
    project.call("dvc", "push")
    clone = Project(project.root.parent / "clone")
    project.call("git", "clone", "--quiet", ".", clone.root)
    clone.call("dvc", "pull")

    models = checksums(project.results() / "models")
    assert models and checksums(clone.results() / "models") == models
    assert checksums(clone.root / "data/raw/second") == checksums(project.root / "data/raw/second")
    assert_nothing_to_do(clone)
    assert not written(clone)
    assert checksums(clone.results() / "tables") == checksums(project.results() / "tables")


def test_pruning_keeps_what_the_study_uses(project):
    before = written(project)
    project.snakemake("prune")
    assert written(project) <= before
    assert len({name.partition("/")[0] for name in project.entries("cells")}) == 2 * 2 * 3
    assert "Nothing to be done" in project.snakemake().stdout
    assert len({name.partition("/")[0] for name in project.entries("models")}) == 1  # the kept one


def test_an_evaluator_fits_again_only_the_models_that_were_pruned(project):
    project.snakemake("prune")
    metrics, kept = project.metrics(), project.entries("models")
    grid = "  more: {datasets: first, windows: 20, features: summary, protocols: loso,\n"
    grid += "         classifiers: [tree, naive_bayes], smoothing: true}\n"
    project.edit("config/studies/test.yaml", "models:", f"{grid}models:")
    before = project.entries("cells")
    assert "is fitted again" not in project.snakemake().stdout  # by the evaluator, that is
    refitted = {name for name, _ in project.entries("cells").items() - before.items()}
    assert refitted == project.entries("models").keys() - kept.keys()
    assert len(refitted) == 4 and all("first-w20s10-summary-tree" in name for name in refitted)
    assert len(project.table("smoothing")) == 2 * 3
    assert project.metrics()["second"] == metrics["second"]
