"""Fit and test folds. Each is stored as soon as it ends, and is never fitted twice."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd
from joblib import parallel_config

from harflow.core import cache
from harflow.core.errors import HarflowError
from harflow.core.files import remove, write_json
from harflow.core.registry import load
from harflow.evaluation.folds import Fold, evaluate
from harflow.evaluation.nested_cv import choose
from harflow.models.method import Method
from harflow.study.cells import Cell
from harflow.workflow.jobs.running import explain
from harflow.workflow.jobs.sides import load_folds
from harflow.workflow.tasks import SAVE_MODEL, FitTask

log = logging.getLogger(__name__)


@dataclass
class Outcome:
    """One tested fold, to which extras add."""

    cell: Cell
    method: Method
    fold: Fold
    predictions: pd.DataFrame
    facts: dict[str, Any]
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)


def fit_cells(tasks: Sequence[FitTask], entry: Path, threads: int) -> None:
    """A cell that fails does not stop the others."""
    errors = []
    for task in tasks:
        try:
            with parallel_config("threading", n_jobs=threads):
                _fit_cell(task)
        except Exception as error:
            if isinstance(error, OSError | cache.DamagedEntryError):
                raise
            log.info("%s failed", task.of.cell, exc_info=not isinstance(error, HarflowError))
            errors.append(f"{task.of.cell}: {explain(error)}")
    if errors:
        raise HarflowError("\n".join(errors))
    with cache.writing(entry):
        pass


def _fit_cell(task: FitTask) -> None:
    cell, folds = task.of.cell, load_folds(task.of)
    for seed in task.seeds:
        for number in range(len(folds))[task.folds]:
            if not cache.intact(task.of.fold_entry(seed, number)):
                log.info("%s: seed %d, fold %d of %d", cell, seed, number + 1, len(folds))
                _fit_fold(task, folds[number], seed, len(folds))


def _fit_fold(task: FitTask, fold: Fold, seed: int, folds: int) -> None:
    cell, entry = task.of.cell, task.of.fold_entry(seed, fold.number)
    checkpoints = entry.with_name(f"{entry.name}.checkpoints")
    specs = cell.feature_spec, cell.classifier_spec
    choice = choose(*specs, fold.train, cell.protocol_spec, seed, checkpoints)
    method = Method(cell.feature_spec, choice.spec, seed)
    outcome = Outcome(
        cell, method, fold, *evaluate(method, fold, cell.protocol_spec.unit, checkpoints)
    )
    outcome.facts["tuning"] = choice.search
    outcome.facts["fit_seconds"] += choice.seconds
    for extra in task.of.extras:
        load(extra)(outcome)
    if task.model and (seed, fold.number) == (cell.seeds[0], 0):
        load(SAVE_MODEL)(method, task.model)
    which = {"seed": seed, "fold": fold.number}
    with cache.writing(entry) as folder:
        for name, table in {"predictions": outcome.predictions, **outcome.tables}.items():
            numbered = table.assign(**which)[[*which, *table]]
            numbered.to_parquet(folder / f"{name}.parquet", index=False)
        write_json(folder / "facts.json", {**which, "folds": folds, **outcome.facts})
    remove(checkpoints)
