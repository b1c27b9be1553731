"""Turn a cell into a bundle, with the scores that the cell earned."""

import logging
from pathlib import Path
from typing import Any

import pandas as pd

from harflow.bundles.manifest import read_manifest
from harflow.bundles.save import Fitted, save_bundle
from harflow.core import cache
from harflow.core.files import read_json, remove
from harflow.evaluation.scores import headline
from harflow.workflow.jobs import models
from harflow.workflow.jobs.finished import fold_entries, read_table
from harflow.workflow.jobs.running import about
from harflow.workflow.jobs.sides import load_folds
from harflow.workflow.tasks import KeepTask, fold_entry

log = logging.getLogger(__name__)


def keep_model(task: KeepTask, entry: Path) -> None:
    model, cell = task.model, task.model.cell
    predictions, folds = read_table(fold_entries(task.fits), "predictions"), load_folds(task.of)
    scores: dict[str, Any] = dict(headline(predictions))
    if cell.protocol_spec.kind == "leave_one_dataset_out":
        scores["by_dataset"] = _recall_by_dataset(predictions, folds.data.index.recordings.segments)
    fold = folds[0]
    checkpoints = entry.with_name(f"{entry.name}.checkpoints")
    method, shipped = models.fitted(task.of, cell.seeds[0], 0, fold.train, checkpoints / "0"), None
    if model.refit and not folds.other:  # across datasets, the first fold already used them all
        whole = folds.whole()
        refitted = models.fitted(task.of, cell.seeds[0], None, whole, checkpoints / "all")
        if not cache.intact(stored := fold_entry(task.of.models, cell.seeds[0], None)):
            models.save(refitted, stored)  # so that a new name or export does not fit it again
        shipped = Fitted.of(refitted, whole.index, model.unknown)

    test = fold.test.index
    source = task.of.training_source or task.of.source
    description = read_json(source.recordings / "description.json")
    with cache.writing(entry) as folder, about(f"models.{model.name}"):
        save_bundle(
            folder,
            name=model.name,
            fitted=Fitted.of(method, fold.train.index, model.unknown),
            shipped=shipped,
            held_out=test.windows,
            held_out_labels=test.labels,
            step=test.step,
            derived=description["derived"],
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
                "settings": (shipped.method if shipped else method).classifier_spec.settings,
                "data": read_json(source.recordings / "files.json"),
                "citation": description["citation"],
                "terms": description["terms"],
                "description": model.description,
            },
        )
    remove(checkpoints)
    for warning in read_manifest(entry)["warnings"]:
        log.warning("%s: %s", model.name, warning)


def _recall_by_dataset(predictions: pd.DataFrame, segments: pd.DataFrame) -> dict[str, Any]:
    datasets = predictions["trial"].map(segments.groupby("trial")["dataset"].first())
    right = predictions["predicted"] == predictions["label"]
    return {
        str(name): own.groupby(predictions["label"]).mean().to_dict()
        for name, own in right.groupby(datasets, sort=False)
    }
