"""A job's way through its folds. Each is stored as soon as it ends, and is never done twice."""

import logging
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from joblib import parallel_config

from harflow.core import cache
from harflow.core.errors import HarflowError
from harflow.core.files import write_json
from harflow.evaluation.folds import Fold, Folds
from harflow.workflow.jobs.running import explain
from harflow.workflow.jobs.sides import load_folds
from harflow.workflow.tasks import FoldsTask, fold_entry

log = logging.getLogger(__name__)

Done = Iterator[tuple[int, Fold, dict[str, pd.DataFrame], dict[str, Any]]]  # tables and facts


def work_through(
    tasks: Sequence[FoldsTask], work: Callable[[FoldsTask, Folds], Done], entry: Path, threads: int
) -> None:
    """A cell that fails does not stop the others."""
    errors = []
    for task in tasks:
        try:
            folds = load_folds(task.of)
            with parallel_config("threading", n_jobs=threads):
                for seed, fold, tables, facts in work(task, folds):
                    which = {"seed": seed, "fold": fold.number}
                    with cache.writing(fold_entry(task.folder, seed, fold.number)) as folder:
                        for name, table in tables.items():
                            table.assign(**which).to_parquet(
                                folder / f"{name}.parquet", index=False
                            )
                        write_json(folder / "facts.json", {**which, "folds": len(folds), **facts})
        except Exception as error:
            if isinstance(error, OSError | cache.DamagedEntryError):
                raise
            log.info("%s failed", task.of.cell, exc_info=not isinstance(error, HarflowError))
            errors.append(f"{task.of.cell}: {explain(error)}")
    if errors:
        raise HarflowError("\n".join(errors))
    with cache.writing(entry):
        pass


def pending(task: FoldsTask, folds: Folds) -> Iterator[tuple[int, Fold]]:
    """The seeds and folds that are not done yet."""
    wanted = [task.folder, task.of.models] if task.restores else [task.folder]
    for seed in task.seeds:
        for number in range(len(folds))[task.folds]:
            if not all(cache.intact(fold_entry(folder, seed, number)) for folder in wanted):
                log.info("%s: seed %d, fold %d of %d", task.of.cell, seed, number + 1, len(folds))
                yield seed, folds[number]
