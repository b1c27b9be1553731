"""Gather a study's cache entries into `StudyResults`."""

from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from typing import Any

import pandas as pd

from harflow.bundles.manifest import read_manifest
from harflow.core import cache
from harflow.core.files import read_json
from harflow.core.registry import load
from harflow.evaluation.columns import COLUMNS
from harflow.evaluation.results import CellResult, DatasetResult, Evaluation, StudyResults
from harflow.evaluators.options import all_options, target
from harflow.timing.reported import reported_rows
from harflow.workflow.jobs.feature_costs import read_costs
from harflow.workflow.jobs.finished import fold_entries, read_table
from harflow.workflow.jobs.inputs import load_recordings, samples_of
from harflow.workflow.jobs.provenance import provenance
from harflow.workflow.tasks import FinishedCell, ResultsTask


def gather(task: ResultsTask) -> StudyResults:
    study = task.study
    _verify_all(task)
    datasets = {
        name: DatasetResult(
            read_json(entry / "description.json"),
            read_json(entry / "files.json"),
            {"reader": spec.reader, "options": spec.options, **spec.selection},
            load_recordings(entry),
            {own.name: f"data/raw/{own.folder}" for own in spec.sources if own.reader == "files"},
        )
        for name, entry in task.datasets.items()
        for spec in [study.datasets[name]]
    }
    costs = read_costs(task.checks)
    cells = {}
    for finished in task.cells:
        cell, cost = finished.of.cell, costs[finished.of.folder.name]
        cells[cell.names] = _cell(finished, datasets[cell.dataset], cost)

    warnings = [text for entry in task.checks for text in read_json(entry / "warnings.json")]
    rows: list[dict[str, Any]] = []
    unmatched = list(task.reported)
    for model in study.models:
        bundle = task.bundles[model.name]
        cells[model.cell.names].kept_as.append(model.name)
        warnings += [f"{model.name}: {text}" for text in read_manifest(bundle)["warnings"]]
        found = read_json(task.benchmarks[model.name] / "rows.json") if model.export else []
        for path in task.reported if model.export else ():
            if reported := reported_rows([path], bundle):
                found += reported
                unmatched = [other for other in unmatched if other != path]
        rows += [{**cells[model.cell.names].identity, "model": model.name, **row} for row in found]
    warnings += [f"{path} timed a model that is not among this study's." for path in unmatched]
    device = pd.DataFrame(rows)
    device = device.reindex(columns=list(dict.fromkeys([*COLUMNS["device"], *device])))
    return StudyResults(
        study.name,
        study.description,
        list(cells.values()),
        datasets,
        device,
        [{**entry, **cells[cell.names].identity} for cell, entry in study.published],
        warnings,
        provenance(study),
        evaluators={name: load(target(name, "report")) for name in all_options()},
    )


def _verify_all(task: ResultsTask) -> None:
    """All damage is found at once, so that one more run repairs it."""
    others = (
        *task.datasets.values(),
        *task.checks,
        *task.bundles.values(),
        *task.benchmarks.values(),
    )
    checks: list[Callable[[], object]] = [partial(cache.verified, entry) for entry in others]
    checks += [partial(fold_entries, filled) for cell in task.cells for filled in cell.folders]
    errors = []
    for check in checks:
        try:
            check()
        except cache.DamagedEntryError as error:
            errors.append(error)
    if errors:
        raise errors[0]


def _cell(finished: FinishedCell, data: DatasetResult, cost: float) -> CellResult:
    cell, rate = finished.of.cell, data.recordings.layout.rate
    entries, evaluations = fold_entries(finished.fits), {}
    predictions = read_table(entries, "predictions")
    for name, parts in finished.evaluations.items():
        own = [entry for part in parts for entry in fold_entries(part)]
        tables = {path.stem: read_table(own, path.stem) for path in own[0].glob("*.parquet")}
        predictions = predictions.assign(**tables.pop("predictions", {}))
        evaluations[name] = Evaluation(cell.evaluators[name], tables)
    length, step = samples_of(cell.window, rate)
    return CellResult(
        dataset=cell.dataset,
        window=length,
        step=step,
        features=cell.features,
        classifier=cell.classifier,
        protocol=cell.protocol,
        tested_on=cell.protocol_spec.tested_on,
        tuned_on_test=cell.classifier_spec.settings.get("tune_on") == "test",
        rate=rate,
        settings={
            "window": asdict(cell.window),
            "features": asdict(cell.feature_spec),
            "classifier": asdict(cell.classifier_spec),
            "protocol": asdict(cell.protocol_spec),
        },
        base_features=cell.base_features,
        in_ablation=cell.in_ablation,
        in_pca=cell.in_pca,
        predictions=predictions,
        folds=[read_json(entry / "facts.json") for entry in entries],
        feature_seconds_per_window=cost,
        dataset_classes=len(data.description["samples_per_label"]),
        evaluations=evaluations,
    )
