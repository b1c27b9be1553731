"""The rows of unknown.csv."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from harflow.evaluation.metrics import Scored
from harflow.evaluation.results import Evaluation
from harflow.evaluators.open_set import record
from harflow.evaluators.open_set.record import KNOWN, LEFT_OUT, OTHER_DATASET, TRAINED
from harflow.models.rejection.answer import UNKNOWN

SUMMED = ["windows", "rejected", "known_windows", "known_rejected"]
Row = dict[str, Any]


def unknown_rows(scored: Scored, found: Evaluation) -> Iterator[Row]:
    options, tables = found
    for share in sorted(options.unknown):
        for precision in [TRAINED, *sorted({*options.export, *options.kept_export})]:
            by = TRAINED if precision == TRAINED else record.FILE
            accuracies = _accuracies(scored, _at(tables["rejected"], share, by), precision)
            for row in rates(tables["counts"], share, by):
                own = accuracies if row["kind"] == KNOWN else {}
                yield {"precision": precision, "unknown": share, **row, **own}


def rates(counts: pd.DataFrame, share: float, scored_by: str = TRAINED) -> list[Row]:
    """What is caught and lost, pooled over folds, for each kind and name."""
    rows = [
        _rates(kind, name, own)
        for (kind, name), own in _at(counts, share, scored_by).groupby(["kind", "name"], sort=False)
        if own["windows"].any()
    ]
    classes = [row for row in rows if row["kind"] == LEFT_OUT]
    if not classes:
        return rows
    table, worst = pd.DataFrame(classes), min(classes, key=lambda row: row["caught"])
    mean = {"kind": record.LEFT_OUT_MEAN, "name": "", "windows": table["windows"].sum()}
    mean |= {name: table[name].mean() for name in ("caught", "lost")}
    mean |= {"worst": worst["name"], "worst_rejected": worst["caught"]}
    return [*(row for row in rows if row["kind"] != LEFT_OUT), mean, *classes]


def _rates(kind: str, name: str, counts: pd.DataFrame) -> Row:
    total = counts[SUMMED].sum()
    row = {"kind": kind, "name": name, "windows": total["windows"]}
    row["caught"] = None if kind == KNOWN else total["rejected"] / total["windows"]
    row["lost"] = (
        total["known_rejected"] / total["known_windows"] if total["known_windows"] else None
    )
    if kind == record.KNOWN_CLASS:
        row |= {"caught": None, "lost": row["caught"]}
    parts = counts.groupby("part")[SUMMED].sum().query("windows > 0")
    if kind in (KNOWN, OTHER_DATASET):
        shares = parts["rejected"] / parts["windows"]
        worst = shares.idxmax() if kind == KNOWN else shares.idxmin()
        row |= {"worst": worst, "worst_rejected": shares[worst]}
    if kind in (OTHER_DATASET, record.STILL, record.NOISE):  # every fold meets the same windows
        row["windows"] //= counts["fold"].nunique()
    return row


def _accuracies(scored: Scored, rejected: pd.DataFrame, precision: str) -> Row:
    column = "predicted" if precision == TRAINED else f"predicted:export:{precision}"
    predictions = scored.cell.predictions
    if column not in predictions:  # only a kept model has this precision
        return {}
    is_rejected = _keys(predictions).isin(_keys(rejected))
    labels, predicted = predictions["label"].astype(str), predictions[column].astype(str)
    right = predicted.mask(is_rejected, UNKNOWN) == labels
    return {"accuracy": right.mean(), "accuracy_accepted": right[~is_rejected].mean()}


def _keys(windows: pd.DataFrame) -> pd.MultiIndex:
    return pd.MultiIndex.from_frame(windows[record.WINDOW].astype({"subject": str, "trial": str}))


def _at(table: pd.DataFrame, share: float, scored_by: str) -> pd.DataFrame:
    return table[(table["share"] == share) & (table["scored_by"] == scored_by)]
