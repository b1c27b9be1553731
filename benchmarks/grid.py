"""108 classical cells on HAPT: the whole workflow, report included, against a plain script."""

from collections.abc import Iterator
from itertools import product
from pathlib import Path

import numpy as np
from projects import Project
from sklearn.ensemble import RandomForestClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import KFold, PredefinedSplit, cross_val_predict
from sklearn.naive_bayes import GaussianNB
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC
from sklearn.tree import DecisionTreeClassifier

from benchmarks.common import Row, archive_of, best_seconds, read_dataset
from harflow.features.base import extract
from harflow.features.spec import FeatureSpec
from harflow.signals.index import WindowIndex

FOLDS = 3
WINDOWS = [128, 256]
FEATURES = ["kwapisz", "summary", "moments"]
PROTOCOLS = ["subject_kfold", "trial_kfold", "shuffled_kfold"]
CLASSIFIERS = {
    "logreg": make_pipeline(StandardScaler(), LogisticRegression(solver="newton-cg", tol=1e-6)),
    "svm": make_pipeline(StandardScaler(), SVC()),
    "knn": make_pipeline(StandardScaler(), KNeighborsClassifier()),
    "tree": DecisionTreeClassifier(random_state=0),
    "forest": RandomForestClassifier(random_state=0),
    "naive_bayes": GaussianNB(),
}


def plain_script() -> list[float]:
    """It borrows harflow's reader and features, so that only the scheduling differs."""
    recordings, scores = read_dataset("hapt"), []
    for length, features in product(WINDOWS, FEATURES):
        index = WindowIndex.within_segments(recordings, length, length // 2)
        values = extract(FeatureSpec(features).function(), index.windows).values
        splits = [PredefinedSplit(index.units(unit) % FOLDS) for unit in ("subject", "trial")]
        splits.append(KFold(FOLDS, shuffle=True, random_state=0))
        for estimator, split in product(CLASSIFIERS.values(), splits):
            given = values.astype(float) if estimator is CLASSIFIERS["logreg"] else values
            predicted = cross_val_predict(estimator, given, index.labels, cv=split)
            scores.append(float(np.mean(predicted == index.labels)))
    return scores


def measure(scratch: Path) -> Iterator[Row]:
    project = Project.copy_of_checkout(scratch / "project")
    (project.root / "data/raw/hapt").mkdir()
    (project.root / "data/raw/hapt/hapt.zip").symlink_to(archive_of("hapt"))
    axes = {"windows": WINDOWS, "features": FEATURES, "classifiers": list(CLASSIFIERS)}
    project.use_study(
        {
            "protocols": {name: {"folds": FOLDS} for name in PROTOCOLS},
            "grids": {"main": {"datasets": ["hapt"], **axes, "protocols": PROTOCOLS}},
        }
    )
    scores: list[float] = []
    ours, plain = best_seconds(project.snakemake, lambda: scores.extend(plain_script()), repeats=1)
    accuracy = project.table("scores")["accuracy"]
    assert len(accuracy) == len(scores) and abs(accuracy.mean() - np.mean(scores)) < 0.02
    times = f"{ours:.0f} s", f"plain script: {plain:.0f} s"
    yield Row(f"{len(scores)} classical cells, two cores", *times, plain / ours, at_least=1.7)
