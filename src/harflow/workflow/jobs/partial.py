"""After a failed run, a report of the cells that did finish."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from harflow.core import cache
from harflow.report.page import write_report
from harflow.workflow.jobs.finished import fold_entries
from harflow.workflow.jobs.gather import gather
from harflow.workflow.tasks import Filled, FinishedCell, ResultsTask


def write_partial_report(task: ResultsTask, errors: Sequence[str], path: Path) -> bool:
    """False if no cell has finished."""
    cells = [_with_finished_evaluators(cell) for cell in task.cells if _is_finished(cell.fits)]
    if not cells or not all(map(cache.intact, task.checks)):
        return False
    study, done = task.study, {finished.of.cell.names for finished in cells}
    bundles = {name: entry for name, entry in task.bundles.items() if cache.intact(entry)}
    timed = {name: entry for name, entry in task.benchmarks.items() if cache.intact(entry)}
    models = [
        model
        for model in study.models
        if model.cell.names in done and model.name in (timed if model.export else bundles)
    ]
    published = [(cell, entry) for cell, entry in study.published if cell.names in done]
    rest = replace(study, models=models, published=published)
    read = {name: entry for name, entry in task.datasets.items() if cache.intact(entry)}
    intact = replace(task, datasets=read, bundles=bundles, benchmarks=timed)
    results = gather(replace(intact, study=rest, cells=cells))
    missing = [str(cell) for cell in study.cells if cell.names not in done]
    missing += [
        f"{name} of {cell.of.cell}"
        for cell in cells
        for name in cell.of.cell.evaluators
        if name not in cell.evaluations
    ]
    missing += [f"the model {model.name}" for model in study.models if model not in models]
    write_report(replace(results, missing=missing, errors=list(errors)), path)
    return True


def _with_finished_evaluators(cell: FinishedCell) -> FinishedCell:
    done = {
        name: parts for name, parts in cell.evaluations.items() if all(map(_is_finished, parts))
    }
    return replace(cell, evaluations=done)


def _is_finished(filled: Filled) -> bool:
    try:
        return bool(fold_entries(replace(filled, jobs=[])))
    except cache.DamagedEntryError:
        return False
