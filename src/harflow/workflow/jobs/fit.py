"""Fit and test folds, and store their models for whatever is asked of them later."""

from harflow.core.files import remove
from harflow.evaluation.folds import Folds, evaluate
from harflow.workflow.jobs import models
from harflow.workflow.jobs.folds import Done, pending
from harflow.workflow.tasks import FoldsTask, fold_entry


def fit_folds(task: FoldsTask, folds: Folds) -> Done:
    for seed, fold in pending(task, folds):
        checkpoints = fold_entry(task.folder, seed, fold.number).with_suffix(".checkpoints")
        method, choice = models.unfitted(task.of.cell, fold.train, seed, checkpoints)
        predictions, facts = evaluate(method, fold, folds.protocol.unit, checkpoints)
        facts["tuning"] = choice.search
        facts["fit_seconds"] += choice.seconds
        facts["model_bytes"] = models.save(method, fold_entry(task.of.models, seed, fold.number))
        yield seed, fold, {"predictions": predictions}, facts
        remove(checkpoints)
