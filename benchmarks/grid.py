"""108 classical cells on HAPT: the whole workflow, report included, against a plain script."""

import multiprocessing
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import cache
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
from threadpoolctl import threadpool_limits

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


recordings = cache(read_dataset)


@cache
def table(length: int, features: str) -> tuple[WindowIndex, np.ndarray]:
    index = WindowIndex.within_segments(recordings("hapt"), length, length // 2)
    return index, extract(FeatureSpec(features).function(), index.windows).values


def score(cell: tuple[int, str, str, str]) -> float:
    length, features, classifier, protocol = cell
    with threadpool_limits(1):
        index, values = table(length, features)
        split = KFold(FOLDS, shuffle=True, random_state=0)
        if protocol != "shuffled_kfold":
            split = PredefinedSplit(index.units(protocol.removesuffix("_kfold")) % FOLDS)
        given = values.astype(float) if classifier == "logreg" else values
        predicted = cross_val_predict(CLASSIFIERS[classifier], given, index.labels, cv=split)
    return float(np.mean(predicted == index.labels))


def plain_script(axes: dict[str, list]) -> list[float]:
    """It borrows harflow's reader and features, so that only the scheduling differs."""
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        return list(pool.map(score, product(*axes.values())))


def measure(scratch: Path, classifiers: Sequence[str] = tuple(CLASSIFIERS)) -> Iterator[Row]:
    project = Project.copy_of_checkout(scratch / "project")
    (project.root / "data/raw/hapt").mkdir()
    (project.root / "data/raw/hapt/hapt.zip").symlink_to(archive_of("hapt"))
    axes: dict[str, list] = {
        "windows": WINDOWS,
        "features": FEATURES,
        "classifiers": list(classifiers),
    }
    axes["protocols"] = PROTOCOLS
    project.use_study(
        {
            "protocols": {name: {"folds": FOLDS} for name in PROTOCOLS},
            "grids": {"main": {"datasets": ["hapt"], **axes}},
        }
    )
    scores: list[float] = []
    ours, plain = best_seconds(
        project.snakemake, lambda: scores.extend(plain_script(axes)), repeats=1
    )
    accuracy = project.table("scores")["accuracy"]
    assert len(accuracy) == len(scores) and abs(accuracy.mean() - np.mean(scores)) < 0.02
    times = f"{ours:.0f} s", f"a script in two processes, with no report: {plain:.0f} s"
    yield Row(f"{len(scores)} classical cells, two cores", *times, plain / ours, at_least=0.9)
