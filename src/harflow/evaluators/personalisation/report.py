"""adaptation.csv and its section."""

from functools import partial

import numpy as np
import pandas as pd

from harflow.evaluation.experiments import Rows
from harflow.evaluation.metrics import Outcome, Scored
from harflow.evaluation.results import Evaluation, Reporting
from harflow.report import formatting
from harflow.report.blocks import Blocks, Column, Note, Row, table
from harflow.report.experiment_sections import accuracy_lines
from harflow.report.formatting import CELL, CHANGE, CHANGE_INTERVAL, number, percent
from harflow.report.view import DatasetView

LEAD = (
    "Each test subject labels some seconds of one trial per class, the model is adapted as by "
    "harflow adapt, and it is tested on that person's other trials. Where only half of the classes "
    "are labelled, the unlabelled ones show what it forgets."
)
# fmt: off
ADAPTATION_COLUMNS = [
    "seconds_per_class", "labelled", "accuracy_before", "accuracy", "macro_f1", "change",
    "change_low", "change_high", "error_reduction", "worst_subject_before", "worst_subject_after",
    "unlabelled_before", "unlabelled_after", "subjects", "subjects_better", "subjects_worse",
    "largest_loss", "given_seconds", "windows",
]
# fmt: on


def score(scored: Scored, found: Evaluation) -> Rows:
    frame = found.tables["adapted"]
    seconds = frame["amount"].astype(str).str.removesuffix("s").astype(float)
    for (labelled, amount), rows in frame.groupby([frame["labelled"].astype(str), seconds]):
        yield {"seconds_per_class": amount, "labelled": labelled, **_gain(rows)}


def _gain(rows: pd.DataFrame) -> Row:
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


def _from_to(before: str, after: str, row: Row) -> str | None:
    if pd.isna(row[before]):
        return None
    return f"{percent(row[before]).removesuffix('%')} → {percent(row[after])}"


COLUMNS = [
    *CELL,
    Column("Labelled", "labelled"),
    Column("Seconds", "seconds_per_class", number),
    Column("Accuracy", partial(_from_to, "accuracy_before", "accuracy"), str),
    CHANGE,
    CHANGE_INTERVAL,
    Column("Fewer errors", "error_reduction", lambda share: f"{share:.0%}".replace("-", "−")),
    Column("Worst subject", partial(_from_to, "worst_subject_before", "worst_subject_after"), str),
    Column("Unlabelled", partial(_from_to, "unlabelled_before", "unlabelled_after"), str),
    Column("Subjects worse", lambda row: f"{row['subjects_worse']} of {row['subjects']}", str),
]


def section(view: DatasetView) -> Blocks:
    rows = view.rows("adaptation")
    series = [[r for r in own if r["labelled"] == "all"] for own in view.by_cell("adaptation")]
    yield accuracy_lines(
        [[{"seconds_per_class": 0, "accuracy": own[0]["accuracy_before"]}, *own] for own in series],
        formatting.short_names([own[0] for own in series]),
        lambda row: row["seconds_per_class"],
        "Labelled seconds per class",
        "Accuracy on each person's other trials, with all classes labelled.",
    )
    yield from table(rows, COLUMNS)
    longest = max(rows, key=lambda row: (row["seconds_per_class"], row["labelled"] == "all"))
    if longest["given_seconds"] < 0.8 * longest["seconds_per_class"]:
        yield Note(
            f"Many trials are shorter than {longest['seconds_per_class']:g} s: on average, a class "
            f"gave {longest['given_seconds']:g} s."
        )


REPORTING = Reporting("adaptation", ADAPTATION_COLUMNS, score, ("Adaptation", section, LEAD))
