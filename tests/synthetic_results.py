"""Made `StudyResults`: random predictions with a chosen accuracy, and no training."""

import itertools
import zlib
from dataclasses import replace

import numpy as np
import pandas as pd

from harflow.core.registry import load
from harflow.datasets.prepare import describe
from harflow.evaluation.results import CELL_ID, CellResult, DatasetResult, Evaluation, StudyResults
from harflow.evaluators.options import all_options, target
from harflow.signals.channels import Layout
from harflow.signals.recordings import Recordings
from harflow.signals.stretches import ReadReport

LABELS = ["downstairs", "jogging", "sitting", "standing", "upstairs", "walking"]
ODD_NAMES = ["<b>", "=1+1", "a/b", "NA", "007", "Gehen über", r"$\frac$", "_x|y", "歩く"]
CHANNELS = ("acc_x", "acc_y", "acc_z", "gyro_x", "gyro_y", "gyro_z")
TESTED_ON = {"shuffled_kfold": "window", "trial_kfold": "trial", "cross_dataset": "dataset"}


def names(count):
    return [str(number) for number in range(1, count + 1)]


def cell_of(predictions, details=None, **fields):
    """A cell around given predictions; columns that are left out get plain values."""
    plain = {"seed": 0, "fold": 0, "subject": "1", "trial": "1", "start": 0, "confidence": 0.9}
    frame = pd.DataFrame(plain | dict(predictions))
    protocol = fields.get("protocol", "loso")
    tested_on = TESTED_ON.get(protocol, "subject")
    folds = [
        {
            "seed": seed,
            "fold": fold,
            "train_windows": len(frame),
            "test_windows": count,
            "majority_label": frame["label"].iloc[0],
            "missing_classes": [],
            "shared_subjects": 0,
            "shared_trials": 0,
            "shared_samples": 0.9 if tested_on == "window" else 0.0,
            "fit_seconds": 1.5,
            "predict_seconds": 0.01,
            "details": {"feature_count": 80, **(details or {})},
        }
        for (seed, fold), count in frame.groupby(["seed", "fold"]).size().items()
    ]
    defaults = {
        "dataset": "made",
        "window": 128,
        "step": fields.get("window", 128) // 2,
        "features": "kwapisz",
        "classifier": "forest",
        "protocol": protocol,
        "tested_on": tested_on,
        "tuned_on_test": False,
        "rate": 50.0,
        "base_features": fields.get("features", "kwapisz"),
        "in_ablation": False,
        "in_pca": False,
        "feature_seconds_per_window": 2e-5,
    }
    given = fields.get("settings", {})
    fields["settings"] = {"classifier": {"kind": "forest"}, "protocol": {}} | given
    fields["settings"]["window"] = given.get("window", {"length": fields.get("window", 128)})
    features = {"kind": "kwapisz", "groups": None, "pca": None}
    fields["settings"]["features"] = features | given.get("features", {})
    return CellResult(**(defaults | fields), predictions=frame, folds=folds)


def made_cell(accuracy, subjects=10, labels=LABELS, seeds=1, each=20, extras=False, **fields):
    subjects = names(subjects) if isinstance(subjects, int) else subjects
    rng = np.random.default_rng(zlib.crc32(repr((accuracy, sorted(fields.items()))).encode()))
    seed, subject, true, start = np.indices((seeds, len(subjects), len(labels), each)).reshape(
        4, -1
    )
    difficulty = np.random.default_rng(0).uniform(0.4, 1.6, len(subjects))[subject]
    text = pd.array(labels, dtype="str")

    def guess(accuracy):
        wrong = rng.random(len(true)) < (1 - accuracy) * difficulty
        return text[(true + wrong * rng.choice([1, 1, 1, 2], len(true))) % len(labels)]

    frame = {
        "seed": seed,
        "fold": subject * (fields.get("protocol") != "holdout"),
        "subject": pd.array(subjects, dtype="str")[subject],
        "start": start,
        "label": text[true],
        "predicted": guess(accuracy),
    }
    frame["confidence"] = rng.beta(np.where(frame["label"] == frame["predicted"], 6, 2), 1)
    if extras:
        gains = {"unsmoothed": -0.03, "causal": 0.0, "offline": 0.02}
        smoothed = frame | {name: guess(accuracy + gain) for name, gain in gains.items()}
        sizes = pd.DataFrame({"float32": [41_000], "int8": [26_000]})
        fields["evaluations"] = {
            "smoothing": Evaluation(None, {"smoothed": pd.DataFrame(smoothed | {"trial": "1"})}),
            "robustness": Evaluation(None, {}),
            "exported": Evaluation(None, {"bytes": sizes}),
        }
        frame["predicted:robustness:rotated"] = guess(accuracy - 0.3)
        frame["predicted:robustness:noise"] = guess(accuracy - 0.05)
        frame["predicted:export:float32"] = frame["predicted"]
        frame["predicted:export:int8"] = guess(accuracy - 0.04)
    return cell_of(frame, **fields)


def made_dataset(subjects=10, labels=LABELS, channels=CHANNELS):
    subjects = names(subjects) if isinstance(subjects, int) else subjects
    pairs = list(itertools.product(subjects, labels))
    rows = [(s, "1", label, i, 300 * i, 0, 300) for i, (s, label) in enumerate(pairs)]
    segments = pd.DataFrame(
        rows, columns=["subject", "trial", "label", "stretch", "row", "start", "length"]
    ).assign(file="walk.csv", file_start_s=0.0)
    time = np.arange(300 * len(rows))[:, None]
    signals = np.sin(time * (1 + time // 300 % len(labels)) / 20 + np.arange(len(channels)))
    recordings = Recordings(signals.astype(np.float32), Layout(channels, 50.0), segments)
    report = ReadReport(citation="Made for tests.", terms="Free to use.", notes=["A note."])
    report.dropped["unreadable value"] = 1234
    report.repaired["time stamp out of order"] = 7
    files = {"walk.csv": "ab" * 32}
    return DatasetResult(describe(recordings, report), files, {"reader": "table"}, recordings)


def study_of(cells, dataset=None, **fields):
    dataset = dataset or made_dataset()
    datasets = {cell.dataset: dataset for cell in cells}
    provenance = {
        "commit": "0123abc",
        "dirty": False,
        "versions": {"harflow": "0.1.0"},
        "host": "a test machine",
        "study": "seeds: [0]\n",
    }
    fields = {"device": pd.DataFrame(columns=CELL_ID), "provenance": provenance} | fields
    fields["evaluators"] = {name: load(target(name, "report")) for name in all_options()}
    return StudyResults("made", "Made predictions, for tests.", cells, datasets, **fields)


def network_details():
    epochs = np.arange(1, 21)
    curves = {
        "loss": 1 / epochs,
        "accuracy": 1 - 0.5 / epochs,
        "validation_loss": 1 / epochs + 0.01 * epochs,
        "validation_accuracy": 0.9 - 0.5 / epochs,
    }
    return {
        "parameters": 7886,
        "layers": [
            {"name": "conv", "shape": [128, 32], "parameters": 7688},
            {"name": "softmax", "shape": [6], "parameters": 198},
        ],
        "curves": {"network": {name: values.tolist() for name, values in curves.items()}},
    }


def two_stage_details(labels):
    search = {"sigma": 4, "alpha": 0.02, "sigmas": [3, 4, 5], "alphas": [0.01, 0.02, 0.03]}
    search["accuracy"] = [[0.90, 0.91, 0.90], [0.91, 0.93, 0.92], [0.90, 0.92, 0.89]]
    groups = {labels[0]: labels[:2], "rest": labels[2:]}
    return {"groups": groups, "sharpening": dict.fromkeys(groups, search)}


def full_study(subjects=10, labels=LABELS, dataset="made", each=20):
    """Something for every table and every section of the report."""

    def cell(accuracy, **fields):
        return made_cell(accuracy, subjects, labels, each=each, dataset=dataset, **fields)

    def variant(accuracy, name, details, **features):
        settings = {"features": {"groups": None, "pca": None} | features}
        kind = {"in_pca" if "pca" in features else "in_ablation": True}
        fields = {"base_features": "kwapisz", "settings": settings, "details": details, **kind}
        return cell(accuracy, features=f"kwapisz[{name}]", **fields)

    cells = [
        cell(base + gain + window / 8000, classifier=name, protocol=protocol, window=window)
        for name, base in {"forest": 0.83, "logreg": 0.82, "knn": 0.7}.items()
        for protocol, gain in {"loso": 0, "trial_kfold": 0.07, "shuffled_kfold": 0.13}.items()
        for window in (128, 64)
    ]
    cells[0] = replace(cells[0], in_pca=True)
    network = cell(0.92, classifier="dcnn", seeds=2, extras=True, details=network_details())
    cells += [
        network,
        cell(0.90, classifier="dcnn", protocol="shuffled_kfold"),
        cell(0.99, classifier="cho", tuned_on_test=True, details=two_stage_details(labels)),
        variant(0.6, "mean", {"feature_count": 6}, groups=["mean"]),
        variant(0.75, "mean+std", {"feature_count": 12}, groups=["mean", "std"]),
        variant(0.7, "pca3", {"feature_count": 3, "explained_variance": [0.5, 0.3, 0.1]}, pca=3),
    ]
    exports = [("float32", 41_000, 9000.0, 0.92), ("int8", 26_000, 5000.0, 0.88)]
    device = pd.DataFrame(exports, columns=["precision", "bytes", "inferences_per_s", "accuracy"])
    device = device.assign(**network.identity, target="host", parameters=7886, model="small")
    device = device.assign(device="A CPU", p50_ms=0.1, peak_memory_mb=None, model_sha256="ab" * 32)
    paper = {"source": "A paper", "same_data": False, "same_protocol": True, "same_budget": False}
    paper |= network.identity | {"note": "Other people."}
    published = [
        paper | {"measure": "accuracy", "value": 0.95},
        paper | {"measure": "bytes", "value": 40_000, "precision": "float32"},
        paper | {"measure": "inferences_per_s", "value": 400, "precision": "int8"},
    ]
    return study_of(cells, made_dataset(subjects, labels), device=device, published=published)


def large_study(subjects=30, labels=18, each=5):
    """168 cells over four datasets."""
    activities = [f"activity_{number}" for number in range(labels)]
    parts = [full_study(subjects, activities, f"dataset_{name}", each) for name in "abcd"]
    cells = [cell for part in parts for cell in part.cells]
    cells += [replace(c, features="summary", in_pca=False) for p in parts for c in p.cells[:18]]
    device = pd.concat(part.device for part in parts)
    return study_of(cells, made_dataset(subjects, activities), device=device)
