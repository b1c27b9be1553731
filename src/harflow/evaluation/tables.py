"""A study's tables. Files and report are both made from these."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from harflow.datasets.prepare import natural_sort
from harflow.evaluation import across, experiments, metrics, scores
from harflow.evaluators.personalisation.scoring import adaptation_rows
from harflow.evaluators.bouts.scoring import bout_rows
from harflow.evaluators.bouts.timelines import SMOOTHINGS
from harflow.evaluation.columns import COLUMNS, METHOD, WHOLE_NUMBERS
from harflow.evaluation.experiments import Rows
from harflow.evaluation.metrics import Outcome, Scored
from harflow.evaluation.ranking import Ranking, rankings
from harflow.evaluation.results import CELL_ID, StudyResults
from harflow.evaluators.open_set.scoring import unknown_rows
from harflow.signals.stretches import UNLABELLED

SUBJECT_PREFIX = "subject:"


@dataclass(frozen=True)
class Analysis:
    cells: list[Scored]
    rankings: list[Ranking]  # each by its leading measure
    tables: dict[str, pd.DataFrame]

    def evaluator_metrics(self) -> Iterator[tuple[dict[str, Any], list[str], list[str]]]:
        """For metrics.json: a row, its path below its cell, and which of its columns go there."""
        tables = self.tables
        for row in tables["smoothing"].to_dict("records"):
            yield row, ["whole_trials", row["smoothing"]], ["accuracy"]
        for row in tables["bouts"].query("label.isna() and shortest_s == 0").to_dict("records"):
            below = f"bouts(unknown={100 * row['rejecting']:g}%)" if row["rejecting"] else "bouts"
            yield row, [below, row["smoothing"]], ["f1", "false_per_hour"]
        for row in tables["unknown"].query("kind != 'left_out_class'").to_dict("records"):
            path = ["unknown", f"{row['unknown']:g}", row["precision"], row["kind"], row["name"]]
            yield row, list(filter(None, path)), ["lost" if row["kind"] == "known" else "caught"]
        for row in tables["exported"].to_dict("records"):
            yield row, ["exported", row["precision"]], ["accuracy", "bytes"]

    def window_files(self) -> Iterator[tuple[str, list[str], list[tuple[Any, pd.DataFrame]]]]:
        """The evaluators' Parquet files: name, columns of answers, and each cell with its rows."""
        cells = [scored.cell for scored in self.cells if scored.cell.smoothed is not None]
        yield "smoothed", list(SMOOTHINGS), [(cell, cell.smoothed) for cell in cells]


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
        "smoothing": _smoothing(cells),
        "bouts": bout_rows(cells),
        "unknown": unknown_rows(cells),
        "adaptation": adaptation_rows(cells),
        "robustness": _robustness(cells),
        "exported": _exported(cells),
        "layers": _layers(cells),
        "tuning": _tuning(cells),
        "sharpening": _sharpening(cells),
        "cost": _cost(cells),
    }
    tables = {name: _table(found, COLUMNS[name]) for name, found in rows.items()}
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
    values = {name: measure(pooled).mean(axis=0).round(4) for name, measure in measures.items()}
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


def _smoothing(cells: list[Scored]) -> Rows:
    for scored in cells:
        if (frame := scored.cell.smoothed) is None:
            continue
        if (labelled := frame[frame["label"] != UNLABELLED]).empty:
            continue
        outcomes = {name: Outcome(labelled, name) for name in SMOOTHINGS}
        for name, outcome in outcomes.items():
            found = outcome.against(outcomes["unsmoothed"])
            yield {**scored.key, "smoothing": name, "windows": outcome.windows, **found}


def _robustness(cells: list[Scored]) -> Rows:
    for scored in cells:
        for condition, outcome in scored.variants("robustness").items():
            yield {**scored.key, "condition": condition, **outcome.against(scored.outcome)}


def _exported(cells: list[Scored]) -> Rows:
    for scored in cells:
        frame = scored.cell.predictions
        for precision, outcome in scored.variants("export").items():
            _, (trained, exported) = scores.encode(
                frame["predicted"], frame[f"predicted:export:{precision}"]
            )
            yield {
                **scored.key,
                "precision": precision,
                "bytes": max(fold["export_bytes"][precision] for fold in scored.folds),
                "agreement": (trained == exported).mean(),
                "arena_f1": scored.arena_f1(outcome),
                **outcome.against(scored.outcome),
            }


def _layers(cells: list[Scored]) -> Rows:
    for method in experiments.grouped(cells, METHOD):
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
