"""A study's tables. Files and report are both made from these."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from harflow.core.ordering import natural_sort
from harflow.evaluation import across, experiments, metrics, scores
from harflow.evaluation.columns import COLUMNS, KEY, METHOD, WHOLE_NUMBERS
from harflow.evaluation.error_analysis import error_tables
from harflow.evaluation.experiments import Rows
from harflow.evaluation.grouping import grouped
from harflow.evaluation.metrics import Scored
from harflow.evaluation.ranking import Ranking, rankings
from harflow.evaluation.results import CELL_ID, Reporting, StudyResults

SUBJECT_PREFIX = "subject:"


@dataclass(frozen=True)
class Analysis:
    cells: list[Scored]
    rankings: list[Ranking]  # each by its leading measure
    tables: dict[str, pd.DataFrame]


def analyse(results: StudyResults) -> Analysis:
    cells = metrics.score_all(results.cells)
    ranked = rankings(cells)
    leading = [ranking.by_leading_measure() for ranking in ranked]
    rows = {
        "scores": _scores(ranked),
        "comparisons": _comparisons(ranked),
        "comparisons_macro_f1": _comparisons([r for r in leading if r.measure == "macro_f1"]),
        "across_datasets": across.across_datasets(ranked, across.measure_of(results.published)),
        "ablation": experiments.ablation(cells),
        "pca": experiments.pca(cells),
        "leakage": experiments.leakage(cells),
        "per_class": (row for scored in cells for row in per_class(scored)),
        **error_tables(leading, results.datasets),
        "layers": _layers(cells),
        "tuning": _tuning(cells),
        "sharpening": _sharpening(cells),
        "cost": _cost(cells),
    }
    tables = {name: _table(found, COLUMNS[name]) for name, found in rows.items()}
    for name, each in results.evaluators.items():
        tables[each.table] = _table(_evaluated(cells, name, each), [*KEY, *each.columns])
    tables["per_subject"] = _per_subject(cells)
    tables["device"] = _device(results.device, cells)
    published = experiments.published(results.published, tables)
    tables["published"] = _table(published, COLUMNS["published"])
    return Analysis(cells, leading, tables)


def _table(rows: Iterable[dict[str, Any]], columns: list[str]) -> pd.DataFrame:
    table = pd.DataFrame(list(rows), columns=columns)
    return table.astype(dict.fromkeys(WHOLE_NUMBERS.intersection(columns), "Int64"))


def _scores(ranked: list[Ranking]) -> Rows:
    for ranking in ranked:
        for rank, scored in enumerate(ranking.cells, 1):
            yield {**scored.summary, "rank": rank if ranking.ranked else None}


def _comparisons(ranked: list[Ranking]) -> Rows:
    for ranking in ranked:
        best = {f"best_{name}": value for name, value in ranking.best.cell.identity.items()}
        for scored, comparison in ranking.comparisons.items():
            yield {**scored.key, **best, **comparison}


def per_class(scored: Scored) -> Rows:
    pooled, key = scored.outcome.pooled, scored.key
    measures = {"precision": metrics.precision, "recall": metrics.recall, "f1": scores.f1}
    values = {name: measure(pooled).mean(axis=0) for name, measure in measures.items()}
    for index, label in enumerate(scored.outcome.classes):
        found = {name: per_label[index] for name, per_label in values.items()}
        yield {**key, "label": label, "windows": pooled[0, scores.TESTED, index], **found}


def _per_subject(cells: list[Scored]) -> pd.DataFrame:
    """A column per subject: a row for each would make the file too large to commit."""
    rows = []
    for scored in cells:
        names = [SUBJECT_PREFIX + subject for subject in scored.outcome.subjects]
        rows.append(scored.key | dict(zip(names, scored.outcome.subject_accuracy, strict=True)))
    subjects = natural_sort({subject for scored in cells for subject in scored.outcome.subjects})
    return _table(rows, COLUMNS["per_subject"] + [SUBJECT_PREFIX + name for name in subjects])


def _evaluated(cells: list[Scored], evaluator: str, reporting: Reporting) -> Rows:
    for scored in cells:
        if found := scored.cell.evaluations.get(evaluator):
            yield from ({**scored.key, **row} for row in reporting.score(scored, found))


def _layers(cells: list[Scored]) -> Rows:
    for method in grouped(cells, METHOD):
        fits = [layers for scored in method for layers in scored.details("layers")]
        if not fits:
            continue
        for layer in max(fits, key=lambda fit: sum(layer["parameters"] for layer in fit)):
            shape = layer["shape"]
            yield {
                **method[0].cell.identity,
                "layer": layer["name"],
                "shape": shape if isinstance(shape, str) else "x".join(map(str, shape)),
                "parameters": layer["parameters"],
            }


def _tuning(cells: list[Scored]) -> Rows:
    for scored in cells:
        for fold in scored.folds:
            for candidate in fold.get("tuning", ()):
                yield {**scored.key, "seed": fold["seed"], "fold": fold["fold"], **candidate}


def _sharpening(cells: list[Scored]) -> Rows:
    for scored in cells:
        choices = Counter(
            (group, search["sigma"], search["alpha"])
            for searches in scored.details("sharpening")
            for group, search in searches.items()
        )
        for (group, sigma, alpha), fits in sorted(choices.most_common(), key=lambda c: c[0][0]):
            yield {**scored.key, "group": group, "sigma": sigma, "alpha": alpha, "fits": fits}


def _cost(cells: list[Scored]) -> Rows:
    for scored in cells:
        predicting = sum(fold["predict_seconds"] for fold in scored.folds)
        yield {
            **scored.summary,
            "base_features": scored.cell.base_features,
            "feature_us_per_window": round(1e6 * scored.cell.feature_seconds_per_window, 1),
            "predict_us_per_window": round(1e6 * predicting / len(scored.cell.predictions), 1),
            "fit_seconds": round(np.mean([fold["fit_seconds"] for fold in scored.folds]), 3),
        }


def _device(device: pd.DataFrame, cells: list[Scored]) -> pd.DataFrame:
    cautions = {tuple(scored.cell.identity.values()): scored.caution for scored in cells}
    rows = [
        {**row, "caution": cautions.get(tuple(row[column] for column in CELL_ID), "")}
        for row in device.to_dict("records")
    ]
    return _table(rows, list(dict.fromkeys([*COLUMNS["device"], *device.columns])))
