"""Give each fold's stored model to an evaluator."""

from harflow.core.registry import load
from harflow.evaluation.folds import Folds
from harflow.evaluators.options import target
from harflow.workflow.jobs.folds import Done, pending
from harflow.workflow.jobs.inputs import load_recordings
from harflow.workflow.jobs.models import fitted
from harflow.workflow.tasks import FoldsTask


def evaluate_folds(task: FoldsTask, folds: Folds) -> Done:
    others = ((name, load_recordings(entry)) for name, entry in task.others.items())
    evaluator = load(target(task.evaluator, "run"))(
        task.options, folds, others, *task.of.cell.specs
    )
    for seed, fold in pending(task, folds):
        model = fitted(task.of, seed, fold.number, fold.train) if task.uses_model else None
        yield seed, fold, evaluator.run(model, fold), {}
