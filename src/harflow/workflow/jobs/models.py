"""Fitted models in the cache. Unlike a bundle it is never passed on, so it may hold pickles."""

import logging
from pathlib import Path

import cloudpickle
import pyarrow as pa

from harflow.core import cache
from harflow.evaluation.folds import Side, fit
from harflow.evaluation.nested_cv import Choice, choose
from harflow.models.method import Method
from harflow.study.cells import Cell
from harflow.workflow.tasks import CellTask, fold_entry

log = logging.getLogger(__name__)

FILE = "model.pickle.zst"


def unfitted(cell: Cell, side: Side, seed: int, checkpoints: Path | None) -> tuple[Method, Choice]:
    """With the settings that nested cross-validation chooses on `side`."""
    choice = choose(*cell.specs, side, cell.protocol_spec, seed, checkpoints)
    return Method(cell.feature_spec, choice.spec, seed), choice


def save(method: Method, entry: Path) -> int | None:
    """Returns its size. The entry stays empty if a project's own estimator cannot be pickled."""
    with cache.writing(entry) as folder:
        try:
            with pa.output_stream(folder / FILE) as stream:
                cloudpickle.dump(method, stream)
        except (OSError, MemoryError):
            raise
        except Exception as error:
            (folder / FILE).unlink()
            log.info("the model cannot be stored: %s", error)
            return None
    return (entry / FILE).stat().st_size


def fitted(
    task: CellTask, seed: int, fold: int | None, side: Side, checkpoints: Path | None = None
) -> Method:
    """A new copy of a fold's model, fitted on `side` only if the cache lacks it."""
    entry = fold_entry(task.models, seed, fold)
    if cache.intact(entry) and (entry / FILE).exists():
        with pa.input_stream(entry / FILE) as stream:
            return cloudpickle.loads(stream.read())
    if fold is not None:
        log.warning("%s is fitted again: its model is gone, or cannot be pickled.", task.cell)
    method, _ = unfitted(task.cell, side, seed, checkpoints)
    return fit(method, side, task.cell.protocol_spec.unit, checkpoints)
