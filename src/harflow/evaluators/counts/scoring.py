"""The rows of counts.csv."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from harflow.evaluation import statistics
from harflow.evaluation.metrics import Scored
from harflow.evaluation.results import Evaluation

ALL, UNUSUAL, NO_STEPS = "all", "unusual", "no_steps"
# fmt: off
COLUMNS = [
    "counted", "source", "subset", "label", "bouts", "hours", "true_total", "counted_total",
    "mean_absolute_error", "mean_absolute_share", "worst_error", "worst_share", "found",
    "within_one", "within_one_low", "within_one_high", "false_sets", "false_per_hour",
]
# fmt: on


def count_rows(scored: Scored, found: Evaluation) -> Iterator[dict[str, Any]]:
    """`unusual` sets are those that the constant guess gets wrong."""
    bouts, false_sets = found.tables["bouts"], found.tables["false_sets"]
    seeds = bouts["seed"].nunique()
    for (counted, source), own in bouts.groupby(["counted", "source"], sort=False):
        is_empty = (own["true"] == 0) & (counted == "steps")
        subsets = [(ALL, None, own[~is_empty]), (NO_STEPS, None, own[is_empty])]
        if counted == "repetitions":
            subsets.append((UNUSUAL, None, own[own["true"] != own["usual"].fillna(own["true"])]))
        subsets += [(ALL, label, rows) for label, rows in own[~is_empty].groupby("label")]
        for subset, label, rows in subsets:
            if rows.empty:
                continue
            row = {"counted": counted, "source": source, "subset": subset, "label": label}
            row |= _errors(rows, seeds)
            if subset == NO_STEPS:
                row |= {"found": np.nan, "false_per_hour": row["counted_total"] / row["hours"]}
            if counted == "repetitions":
                row |= _within_one(rows)
                if subset == ALL and rows["found"].notna().any():
                    false = false_sets[false_sets["source"] == source]
                    total = len(false) if label is None else (false["label"] == label).sum()
                    row["false_sets"] = total / seeds
            yield row


def _errors(bouts: pd.DataFrame, seeds: int) -> dict[str, Any]:
    errors = (bouts["count"] - bouts["true"]).abs()
    shares = errors / bouts["true"].where(bouts["true"] > 0)
    return {
        "bouts": len(bouts) // seeds,
        "hours": bouts["seconds"].sum() / 3600 / seeds,
        "true_total": bouts["true"].sum() / seeds,
        "counted_total": bouts["count"].sum() / seeds,
        "mean_absolute_error": errors.mean(),
        "mean_absolute_share": shares.mean(),
        "worst_error": errors.max(),
        "worst_share": shares.max(),
        "found": bouts["found"].mean(),
    }


def _within_one(sets: pd.DataFrame) -> dict[str, Any]:
    """A set of one that was never found is not within one."""
    right = ((sets["count"] - sets["true"]).abs() <= 1) & (sets["found"] != 0)
    by_subject = right.groupby(sets["subject"]).agg(["sum", "size"]).to_numpy(float)
    hits, totals = (statistics.resamples(len(by_subject)) @ by_subject).T
    return statistics.with_interval("within_one", right.mean(), hits / totals, len(by_subject))
