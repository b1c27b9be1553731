"""Turn a cell into a bundle, with the scores that the cell earned."""

import logging
from importlib.metadata import version
from pathlib import Path

from harflow.bundles.manifest import read_manifest
from harflow.bundles.save import Fitted, save_bundle
from harflow.core import cache
from harflow.core.files import read_json, remove
from harflow.core.ordering import natural_sort
from harflow.evaluation.folds import Side, fit
from harflow.evaluation.nested_cv import choose
from harflow.evaluation.scores import headline
from harflow.evaluation.trials import fit_smoother
from harflow.models.method import Method
from harflow.models.rejection.rejector import Rejector
from harflow.study.cells import Cell
from harflow.workflow.jobs import fitted
from harflow.workflow.jobs.finished import fold_entries, read_table
from harflow.workflow.jobs.running import about
from harflow.workflow.jobs.sides import load_folds
from harflow.workflow.tasks import KeepTask

log = logging.getLogger(__name__)

PACKAGES = ("harflow", "numpy", "scikit-learn", "tensorflow", "keras")


def keep_model(task: KeepTask, entry: Path) -> None:
    model, cell = task.model, task.model.cell
    scores = headline(read_table(fold_entries(task.cell), "predictions"))
    folds = load_folds(task.cell.of)
    fold = folds[0]
    checkpoints = entry.with_name(f"{entry.name}.checkpoints")
    if cache.intact(task.fitted):
        method = fitted.load(task.fitted)
    else:
        log.info("fitting the first fold again, as it ran before this model was asked for")
        method = _fit(cell, fold.train, checkpoints / "first")
    shipped = None
    if model.refit and not folds.other:  # across datasets, the first fold already used them all
        refitted = task.fitted.with_name(f"all-{task.fitted.name}")
        if not cache.intact(refitted):  # so that a new name or export does not fit it again
            fitted.save(_fit(cell, folds.data, checkpoints / "all"), refitted)
        shipped = _with_context(fitted.load(refitted), folds.data, model.unknown)

    test = fold.test.index
    source = task.cell.of.training_source or task.cell.of.source
    with cache.writing(entry) as folder, about(f"models.{model.name}"):
        save_bundle(
            folder,
            name=model.name,
            fitted=_with_context(method, fold.train, model.unknown),
            shipped=shipped,
            held_out=test.windows,
            held_out_labels=test.labels,
            step=test.step,
            derived=read_json(source.recordings / "description.json")["derived"],
            precisions=model.export,
            cell={
                "dataset": cell.dataset,
                "window": test.windows.length,
                "features": cell.features,
                "classifier": cell.classifier,
                "protocol": cell.protocol,
                "step": test.step,
            },
            scores={
                **scores,
                "protocol": cell.protocol,
                "tested_on": cell.protocol_spec.tested_on,
                "folds": len(folds),
                "seeds": len(cell.seeds),
            },
            provenance={
                "key": entry.name.rpartition("-")[2],
                "versions": {package: version(package) for package in PACKAGES},
                "settings": (shipped.method if shipped else method).classifier_spec.settings,
                "data": read_json(source.recordings / "files.json"),
            },
        )
    remove(checkpoints)
    for warning in read_manifest(entry)["warnings"]:
        log.warning("%s: %s", model.name, warning)


def _fit(cell: Cell, side: Side, checkpoints: Path) -> Method:
    specs, seed = (cell.feature_spec, cell.classifier_spec), cell.seeds[0]
    chosen = choose(*specs, side, cell.protocol_spec, seed, checkpoints).spec
    method = Method(cell.feature_spec, chosen, seed)
    return fit(method, side, cell.protocol_spec.unit, checkpoints)


def _with_context(method: Method, side: Side, unknown: float) -> Fitted:
    index = side.index
    subjects = natural_sort(set(index.subjects.tolist()))
    rejector = Rejector.fit(index, unknown) if unknown else None
    return Fitted(method, index.windows, fit_smoother(index, method.classes), subjects, rejector)
