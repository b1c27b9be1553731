"""The section on counts: how far steps and repetitions are from the truth."""

from functools import partial

import matplotlib.figure
import pandas as pd
from matplotlib.ticker import MaxNLocator

from harflow.evaluation.results import Reporting
from harflow.evaluators.bouts.matching import OVERLAP
from harflow.evaluators.counts import scoring
from harflow.evaluators.counts.options import CONSTANT, TRUE_BOUTS
from harflow.evaluators.counts.scoring import ALL, NO_STEPS, UNUSUAL
from harflow.report import drawing, formatting
from harflow.report.blocks import Blocks, Column, Figure, Row, folded, table
from harflow.report.formatting import CELL, number, percent, whole
from harflow.report.view import DatasetView

LEAD = (
    "Within true bouts, only the counter is tested. From end to end, the model must find each "
    f"bout: a set is found if one predicted bout has its name and shares {OVERLAP:.0%} of their "
    "union, and otherwise counts 0. A false set has repetitions and matches no true one."
)
SOURCES = {CONSTANT: "always the usual number", TRUE_BOUTS: "within true bouts"}
SUBSETS = {UNUSUAL: "Only the sets that are not of the usual length.", NO_STEPS: "Without steps."}
DRAWN = TRUE_BOUTS, "offline"


def _source(name: str) -> str:
    return SOURCES.get(name, f"end to end, {name}")


SHARED = [Column("Counted", lambda row: _source(row["source"])), Column("Bouts", "bouts", whole)]
TOTALS = [Column("True", "true_total", whole), Column("Given", "counted_total", whole)]
MEASURES = {
    "steps": [
        Column("Mean error", "mean_absolute_share", percent),
        Column("Worst", "worst_share", percent),
        Column("False per hour", "false_per_hour", whole),
    ],
    "repetitions": [
        Column("Mean error", "mean_absolute_error", "{:.2f}".format),
        Column("Worst", "worst_error", number),
        Column("Found", "found", percent),
        Column("Within one", "within_one", percent),
        formatting.interval("within_one"),
        Column("False sets", "false_sets", whole),
    ],
}


def section(view: DatasetView) -> Blocks:
    first = view.evaluated("counts")[0]
    rows = [row for own in view.by_cell("counts") for row in own]
    for counted, measures in MEASURES.items():
        if not (own := [row for row in rows if row["counted"] == counted]):
            continue
        columns = [*CELL, *SHARED, *TOTALS, *measures]
        for subset in ALL, *SUBSETS:
            pooled = [row for row in own if row["subset"] == subset and pd.isna(row["label"])]
            yield from table(pooled, columns, SUBSETS.get(subset, f"{counted.capitalize()}."))
        each = [row for row in own if pd.notna(row["label"]) and row["source"] in DRAWN]
        by_label = table(each, [Column("Activity", "label"), *columns])
        yield from folded(f"Each activity's {counted}", by_label)
        bouts = first.cell.evaluations["counts"].tables["bouts"]
        shown = bouts[(bouts["counted"] == counted) & (bouts["seed"] == bouts["seed"].min())]
        caption = f"A dot's area is its number of bouts. {formatting.described(first.key)}."
        yield Figure(partial(_against_truth, shown, counted), caption)


def _against_truth(bouts: pd.DataFrame, counted: str) -> matplotlib.figure.Figure:
    figure, panels = drawing.canvas(2.7, ncols=len(DRAWN), sharex=True, sharey=True)
    for source, axes in zip(DRAWN, panels, strict=True):
        own = bouts[bouts["source"] == source]
        dots = own.value_counts(["true", "count"]).reset_index(name="n")
        axes.axline((m := bouts["true"].min(), m), slope=1, color=drawing.GREY, lw=0.8)
        area = dots["n"] * min(12, 600 * bouts["source"].nunique() / len(bouts))
        axes.scatter(dots["true"], dots["count"], area, color=drawing.BLUE, alpha=0.6, lw=0)
        axes.set(title=_source(source).capitalize(), xlabel=f"True {counted}")
        for axis in axes.xaxis, axes.yaxis:
            axis.set_major_locator(MaxNLocator(5, integer=True))
    panels[0].set_ylabel(f"Counted {counted}")
    return figure


def _metrics(row: Row) -> tuple[list[str], list[str]] | None:
    if pd.notna(row["label"]) or row["subset"] == UNUSUAL:
        return None
    measures = ["mean_absolute_error", "within_one"]
    if row["counted"] == "steps":
        measures = ["false_per_hour" if row["subset"] == NO_STEPS else "mean_absolute_share"]
    return [row["counted"], row["source"]], measures


REPORTING = Reporting(
    "counts", scoring.COLUMNS, scoring.count_rows, ("Counts", section, LEAD), _metrics
)
