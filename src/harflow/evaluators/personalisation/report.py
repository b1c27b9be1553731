"""The section on what a model gains from its wearer's own labels."""

from functools import partial

import pandas as pd

from harflow.evaluation.results import CELL_ID
from harflow.report import formatting, study_figures
from harflow.report.blocks import Column, Figure, Note, Part, Row, table
from harflow.report.formatting import CELL, CHANGE, CHANGE_INTERVAL, number, percent
from harflow.report.view import DatasetView

LEAD = (
    "Each test subject labels some seconds of one trial per class, the model is adapted as by "
    "harflow adapt, and it is tested on that person's other trials. Where only half of the classes "
    "are labelled, the unlabelled ones show what it forgets."
)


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


def adaptation(view: DatasetView) -> Part:
    rows = view.rows("adaptation")
    if not rows:
        return Part(view.name)
    series: dict[tuple[object, ...], list[Row]] = {}
    for row in rows:
        if row["labelled"] == "all":
            series.setdefault(tuple(row[key] for key in CELL_ID), []).append(row)
    names = formatting.tick_labels(
        formatting.short_names([found[0] for found in series.values()]), 72
    )
    points = {
        name: {0: found[0]["accuracy_before"]}
        | {row["seconds_per_class"]: row["accuracy"] for row in found}
        for name, found in zip(names, series.values(), strict=True)
    }
    named = {name: {f"{s:g}": value for s, value in line.items()} for name, line in points.items()}
    steps = [f"{s:g}" for s in sorted({s for line in points.values() for s in line})]
    figure = Figure(
        partial(study_figures.lines, named, steps, "Labelled seconds per class"),
        "Accuracy on each person's other trials, with all classes labelled.",
    )
    longest = max(rows, key=lambda row: (row["seconds_per_class"], row["labelled"] == "all"))
    short = longest["given_seconds"] < 0.8 * longest["seconds_per_class"]
    note = Note(
        f"Many trials are shorter than {longest['seconds_per_class']:g} s: on average, a class "
        f"gave {longest['given_seconds']:g} s."
    )
    return Part(view.name, [figure], [*table(rows, COLUMNS), *[note] * short])
