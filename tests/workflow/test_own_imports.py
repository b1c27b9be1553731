"""Own code that imports what no scan can foresee, and an estimator that cannot be pickled."""

import shutil
import sys

from projects import Project

FEATURES = """
import pkg.util

def compute(x, channels, rate):
    import importlib, sys
    sys.path.insert(0, "lib")
    return {"all": importlib.import_module("hel" + "per").summary(x)[:, : pkg.COLUMNS]}
"""
ESTIMATOR = """
import threading
from sklearn.naive_bayes import GaussianNB

class Locked(GaussianNB):
    def fit(self, X, y):
        self.lock_ = threading.Lock()
        return super().fit(X, y)
"""
STUDY = """
protocols: {subject_kfold: {folds: 2}}
grids:
  main: {datasets: made, windows: 20, features: my_features.compute, classifiers: my_model.Locked,
         protocols: subject_kfold, smoothing: true}
"""
STATE = """
import pathlib
from harflow.study.loading import load_study
from harflow.workflow.plan import Plan
plan = Plan(load_study("test"), pathlib.Path("scripts"))
print(*sorted({job.step for job in plan.jobs.values() if not job.done}), plan.is_published)
"""


def due(project):
    return project.call(sys.executable, "-c", STATE).stdout.split()


def test_an_edit_to_whatever_was_imported_is_noticed_also_in_a_clone(project, tmp_path):
    project.add_made_dataset()
    project.use_study(STUDY)
    project.write("my_features.py", FEATURES)
    project.write("my_model.py", ESTIMATOR)
    project.write("lib/helper.py", "def summary(x): return x.std(axis=1)")
    project.write("pkg/__init__.py", "COLUMNS = 3")
    project.write("pkg/util.py", "")
    project.commit()
    project.call("dvc", "repro")
    assert project.table("smoothing")["accuracy"].min() > 2 / 3
    assert due(project) == ["publish", "True"]
    ignore = shutil.ignore_patterns(".cache", ".git")
    clone = Project(shutil.copytree(project.root, tmp_path / "clone", ignore=ignore))

    redone = ["check", "evaluate", "features", "fit", "publish", "report", "False"]
    for file, old, new in ("lib/helper.py", "std", "mean"), ("pkg/__init__.py", "3", "1"):
        assert f"- {file}\n" in (project.root / "dvc.yaml").read_text()
        project.edit(file, old, new)
        assert due(project) == redone
        project.edit(file, new, old)
    project.edit("lib/helper.py", "=1)", "=1)  # a comment")
    assert due(project) == ["publish", "True"]

    clone.edit("lib/helper.py", "std", "mean")
    assert due(clone)[-1] == "False"
    clone.edit("lib/helper.py", "mean", "std")
    assert due(clone)[-1] == "True"
