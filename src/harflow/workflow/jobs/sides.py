"""A cell's folds, from the cache."""

from functools import lru_cache

from harflow.evaluation.folds import Folds, Side
from harflow.features.registry import PROVIDED
from harflow.models.preprocessing import provided_features
from harflow.splits.leakage import LeakageError, verify_apart
from harflow.study.cells import Cell
from harflow.workflow.jobs.features import load_features
from harflow.workflow.jobs.inputs import load_index
from harflow.workflow.tasks import CellTask, DataEntries

_features = lru_cache(maxsize=2)(load_features)


def load_folds(task: CellTask) -> Folds:
    data, other = _side(task.cell, task.source), None
    if task.training_source:
        other = _side(task.cell, task.training_source)
        if task.training_source.people == task.source.people:
            verify_apart(other.index, data.index)
        elif both := _people(other, task.training_source) & _people(data, task.source):
            raise LeakageError(
                f"'{min(both)}' is in both datasets. Give them different `subjects`."
            )
    return Folds(data, task.cell.protocol_spec, other)


def _people(side: Side, source: DataEntries) -> set[str]:
    """As a combined dataset names them."""
    prefix = source.people and f"{source.people.rpartition('/')[2]}/"
    return {prefix + subject for subject in side.index.recordings.segments["subject"].unique()}


def _side(cell: Cell, source: DataEntries) -> Side:
    index = load_index(source.recordings, cell.window)
    if cell.feature_spec.kind == PROVIDED:
        return Side(index, provided_features(index))
    return Side(index, _features(source.features) if source.features else None)
