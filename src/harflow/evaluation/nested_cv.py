"""Choosing a classifier's settings by an inner split. Only a training side ever gets here."""

import logging
import time
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from harflow.core.errors import HarflowError
from harflow.core.files import read_json, write_json
from harflow.evaluation.folds import Folds, Side, decide, fit
from harflow.evaluation.scores import headline
from harflow.features.spec import FeatureSpec
from harflow.models.candidates import candidates, inner_folds
from harflow.models.method import Method
from harflow.models.spec import ClassifierSpec
from harflow.splits.spec import ProtocolSpec

log = logging.getLogger(__name__)

INNER_KINDS = {"subject": "subject_kfold", "trial": "trial_kfold", "window": "shuffled_kfold"}
INNER_KINDS["dataset"] = "leave_one_dataset_out"


class Choice(NamedTuple):
    spec: ClassifierSpec
    # Per candidate: settings, chosen, inner_folds, inner_accuracy and inner_macro_f1, or error.
    search: list[dict[str, Any]]
    seconds: float = 0.0


def choose(
    features: FeatureSpec,
    classifier: ClassifierSpec,
    train: Side,
    protocol: ProtocolSpec,
    seed: int,
    checkpoints: Path | None = None,
) -> Choice:
    """The candidate with the best macro-F1, pooled over inner folds; of equals, the first."""
    tried = candidates(classifier)
    if not tried[0].name:
        return Choice(tried[0].spec, [])
    folds = split_again(train, protocol, inner_folds(classifier))
    search, started = [], time.perf_counter()
    for number, (name, spec) in enumerate(tried):
        saved = checkpoints / "tuning" / f"{number}.json" if checkpoints else None
        if saved and saved.exists():
            found = read_json(saved)
        else:
            found = _score(features, spec, folds, seed, saved and saved.with_suffix(""))
            if saved:
                write_json(saved, found)
        log.info("tuning, %s: %s", name, found)
        search.append({"settings": name, "inner_folds": len(folds), **found})
    best = int(np.argmax([row.get("inner_macro_f1", -1) for row in search]))
    if "error" in search[best]:
        raise HarflowError(
            f"every combination of `tune` failed. With {tried[best].name}: {search[best]['error']}"
        )
    marked = [row | {"chosen": row is search[best]} for row in search]
    return Choice(tried[best].spec, marked, time.perf_counter() - started)


def split_again(train: Side, protocol: ProtocolSpec, most_folds: int) -> Folds:
    """Folds that hold out what the outer ones do, and are verified like them."""
    unit = protocol.unit
    units = len(np.unique(train.index.units(unit)))
    if units < 2:
        raise HarflowError(
            f"`tune` holds out a {unit} of the training side, which has only one. Add recordings, "
            "use a protocol that trains on more, or remove `tune`."
        )
    folds = Folds(train, ProtocolSpec(INNER_KINDS[unit], min(most_folds, units), protocol.seed))
    if any(len(np.unique(fold.train.index.labels)) < 2 for fold in folds):
        raise HarflowError(
            f"`tune` holds out {unit}s of the training side, and that leaves one activity to "
            f"learn. Record each activity with more {unit}s, or remove `tune`."
        )
    return folds


def _score(
    features: FeatureSpec, spec: ClassifierSpec, folds: Folds, seed: int, checkpoints: Path | None
) -> dict[str, Any]:
    """A candidate may fail, as with too high a learning rate. It is then not chosen."""
    parts = []
    try:
        for fold in folds:
            own = checkpoints / str(fold.number) if checkpoints else None
            method = fit(Method(features, spec, seed), fold.train, folds.protocol.unit, own)
            held = fold.test.index
            predicted = decide(method, method.predict_proba(held.windows, fold.test.table))
            parts.append(pd.DataFrame({"seed": seed, "label": held.labels, "predicted": predicted}))
    except HarflowError as error:
        return {"error": str(error)}
    return {f"inner_{measure}": value for measure, value in headline(pd.concat(parts)).items()}
