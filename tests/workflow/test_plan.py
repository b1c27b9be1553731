"""Which jobs a change renames, and so makes run again."""

import json
import os
import sys

import pytest
from projects import Project

STUDY = """
classifiers:
  forest: {n_estimators: 5}
  mine: {from: my_estimator.Mine}
grids:
  main:
    datasets: [first, second]
    windows: [20]
    features: [kwapisz, summary]
    classifiers: [forest, logreg, mine]
    protocols: [loso]
"""
LIST_ENTRIES = """
import json, pathlib
from harflow.study.loading import load_study
from harflow.workflow.plan import Plan
plan = Plan(load_study("test"), pathlib.Path("scripts"))
steps = "recordings", "features", "evaluate", "report"
names = [f"{step} {name}" for step, name in plan.jobs if step in steps]
print(json.dumps(names + [f"cell {task.folder.name}" for task in plan.cells.values()]))
"""


@pytest.fixture
def project(tmp_path):
    project = Project.copy_of_checkout(tmp_path / "project")
    project.use_study(STUDY)
    for name in ("first", "second"):
        project.write(f"config/datasets/{name}.yaml", "reader: files")
        project.write(f"data/raw/{name}/1.csv", "planning does not read this")
    project.write("my_estimator.py", "from my_base import Base\nclass Mine(Base): pass")
    project.write("my_base.py", "import my_script, wave, harflow_mine\nclass Base: size = 1")
    for name in ("scripts/my_script.py", "wave.py", "harflow_mine/__init__.py"):
        project.write(name, "depth = 1")
    return project


def entries(project):
    return set(json.loads(project.call(sys.executable, "-c", LIST_ENTRIES).stdout))


@pytest.mark.parametrize(
    ("file", "old", "new", "affected"),
    [
        ("config/studies/test.yaml", "n_estimators: 5", "n_estimators: 6", "-forest-"),
        ("config/datasets/first.yaml", "files", "files\nrate: 10", " first-"),
        ("data/raw/second/1.csv", "this", "that", " second-"),
        ("src/harflow/features/kwapisz.py", "xp.abs(centred)", "centred", "-kwapisz-"),
        ("src/harflow/features/binning.py", "np.intp", "np.int64", "-w20s10-"),
        ("src/harflow/models/tabular.py", "16384", "999", "cell "),
        ("src/harflow/models/registry.py", '"max_iter": 1000', '"max_iter": 9', "-logreg-"),
        ("my_base.py", "size = 1", "size = 2", ".Mine-"),
        ("scripts/my_script.py", "depth = 1", "depth = 2", ".Mine-"),
        ("wave.py", "depth = 1", "depth = 2", ".Mine-"),
        ("harflow_mine/__init__.py", "depth = 1", "depth = 2", ".Mine-"),
        ("config/studies/test.yaml", "mine", "renamed", None),
        ("src/harflow/core/spreadsheets.py", '"@", ', "", None),
    ],
)
def test_a_change_renames_what_depends_on_it_and_nothing_else(project, file, old, new, affected):
    before = entries(project)
    project.edit(file, old, new)
    renamed = {name for name in before - entries(project) if not name.startswith("report")}
    assert renamed == {name for name in before if affected and affected in name}


def test_the_order_of_tuned_settings_and_what_only_the_report_reads_are_in_the_keys(project):
    first, second = "max_depth: [1, 2]", "max_features: [1, 2]"
    project.edit("config/studies/test.yaml", "n_estimators: 5", f"tune: {{{first}, {second}}}")
    before = entries(project)
    project.edit("config/datasets/first.yaml", "files", "files\nfully_labelled: true")
    assert [name.split()[0] for name in before - entries(project)] == ["report"]
    project.edit("config/studies/test.yaml", f"{first}, {second}", f"{second}, {first}")
    assert {name for name in before if "-forest-" in name} <= before - entries(project)


def test_evaluators_fit_nothing_and_each_depends_on_its_own_options_and_code(project):
    def renamed_by(file, old, new):
        before = entries(project)
        project.edit(file, old, new)
        added = {name for name in entries(project) - before if not name.startswith("report")}
        return {name.partition("-")[0].removeprefix("evaluate ") for name in added}

    study, asked = "config/studies/test.yaml", "[loso]\n    bouts: true\n    robustness: true"
    assert renamed_by(study, "[loso]", asked) == {"bouts", "robustness"}
    assert renamed_by(study, "[loso]", "[loso]\n    unknown: 0.05") == {"bouts", "open_set"}
    assert renamed_by(study, "[loso]", "[loso]\n    shortest_bout: 3s") == set()
    assert renamed_by("src/harflow/evaluators/robustness/run.py", "45", "40") == {"robustness"}
    assert renamed_by("src/harflow/evaluators/bouts/matching.py", "= 0.5", "= 0.6") == set()


def test_time_stamps_comments_and_unused_code_rename_nothing(project):
    before = entries(project)
    os.utime(project.root / "data/raw/first/1.csv", (1, 1))
    project.write("data/raw/first/.DS_Store", "clutter")
    project.edit(
        "src/harflow/features/kwapisz.py",
        "if not layout.sensors:",
        "if not (layout.sensors):  # none",
    )
    project.edit("src/harflow/features/kwapisz.py", "The 40 statistical", "The forty statistical")
    project.edit("src/harflow/models/networks/training.py", "1 << 22", "1 << 21")
    project.edit("src/harflow/features/registry.py", '"moments":', '"seven":')
    assert entries(project) == before


def test_new_bytes_under_an_old_time_stamp_are_seen(tmp_path, monkeypatch):
    from harflow.core import digests

    monkeypatch.setattr(digests, "SETTLING_NS", -(10**9))
    path, memory = tmp_path / "file", digests.Digests(tmp_path / "memory.json")
    path.write_text("old")
    status, before = path.stat(), memory.of_file(path)
    memory.save()
    while path.stat().st_ctime_ns == status.st_ctime_ns:
        path.write_text("new")
        os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))
    assert digests.Digests(tmp_path / "memory.json").of_file(path) != before
