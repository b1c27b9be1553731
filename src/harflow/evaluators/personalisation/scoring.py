"""The rows of adaptation.csv."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from harflow.evaluation.metrics import Outcome, Scored

# fmt: off
ADAPTATION_COLUMNS = [
    "seconds_per_class", "labelled", "accuracy_before", "accuracy", "macro_f1", "change",
    "change_low", "change_high", "error_reduction", "worst_subject_before", "worst_subject_after",
    "unlabelled_before", "unlabelled_after", "subjects", "subjects_better", "subjects_worse",
    "largest_loss", "given_seconds", "windows",
]
# fmt: on


def adaptation_rows(cells: list[Scored]) -> Iterator[dict[str, Any]]:
    for scored in cells:
        if (frame := scored.cell.adapted) is None or frame.empty:
            continue
        seconds = frame["amount"].astype(str).str.removesuffix("s").astype(float)
        for (labelled, amount), rows in frame.groupby([frame["labelled"].astype(str), seconds]):
            yield {**scored.key, "seconds_per_class": amount, "labelled": labelled, **_gain(rows)}


def _gain(rows: pd.DataFrame) -> dict[str, Any]:
    before, after = Outcome(rows, "before"), Outcome(rows, "after")
    changes = (after.subject_accuracy - before.subject_accuracy).round(12)
    others = rows[~rows["is_labelled"].astype(bool)]
    errors = 1 - before.accuracy
    return {
        **after.against(before),
        "accuracy_before": before.accuracy,
        "error_reduction": (after.accuracy - before.accuracy) / errors if errors else np.nan,
        "worst_subject_before": before.subject_accuracy.min(),
        "worst_subject_after": after.subject_accuracy.min(),
        **{
            f"unlabelled_{when}": (others[when].astype(str) == others["label"].astype(str)).mean()
            for when in ("before", "after")
        },
        "subjects": len(changes),
        "subjects_better": int((changes > 0).sum()),
        "subjects_worse": int((changes < 0).sum()),
        "largest_loss": max(0.0, -changes.min()),
        "given_seconds": rows.drop_duplicates(["subject", "turn"])["given_seconds"].mean().round(1),
        "windows": before.windows,
    }
