"""The section on bouts: how many times each activity was done, and for how long."""

from collections.abc import Sequence
from functools import partial

import matplotlib.figure
import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.patches import Patch

from harflow.evaluation.results import Evaluation, Reporting
from harflow.evaluators.bouts import scoring
from harflow.evaluators.bouts.matching import OVERLAP
from harflow.evaluators.bouts.scoring import TRIAL, Bouts
from harflow.evaluators.bouts.timelines import Decoding
from harflow.report import drawing, formatting
from harflow.report.blocks import Blocks, Column, Figure, Row, folded, table
from harflow.report.formatting import CELL, number, score, whole
from harflow.report.view import DatasetView
from harflow.signals.stretches import UNLABELLED

LEAD = (
    "A bout is one unbroken spell of an activity in a whole trial. A predicted bout matches a true "
    f"one of its activity if they share {OVERLAP:.0%} of their union; F1 counts these matches. A "
    "missed bout touches no predicted one, and a false bout no true one. Delay runs from a bout's "
    "start to a stream's first right answer."
)
BOUTS_PER_LINE, MOST_LINES = 45, 7
NO_ACTIVITY = "#eceff2"


def _tenths(value: float) -> str:
    return f"{value:,.1f}"


def _decoding(row: Row) -> str:
    parts = [row["smoothing"]]
    if row["rejecting"]:
        parts.append(f"unknown {row['rejecting']:g}")
    if row["shortest_s"]:
        parts.append(f"≥ {row['shortest_s']:.3g} s")
    return ", ".join(parts)


COUNTS = [
    Column("True", "true_bouts", whole),
    Column("Predicted", "predicted_bouts", whole),
    Column("Missed", "missed", whole),
    Column("Split", lambda row: row["split"] + row["split_and_merged"], whole),
    Column("Merged", lambda row: row["merged"] + row["split_and_merged"], whole),
    Column("False per hour", "false_per_hour", _tenths),
    Column("Median delay, s", "delay_median_s", _tenths),
]
F1 = Column("F1", "f1", score)
SCORES = [Column("Precision", "precision", score), Column("Recall", "recall", score), F1]
MINUTES = [
    Column("True minutes", "true_minutes", _tenths),
    Column("Predicted minutes", "predicted_minutes", _tenths),
    Column("Minutes off, summed over trials", "minutes_off", _tenths),
]


def section(view: DatasetView) -> Blocks:
    by_cell = [[row for row in own if pd.isna(row["label"])] for own in view.by_cell("bouts")]
    # A cell's last decoding uses all that it asked for. Taking its best would flatter it.
    first, shown = view.evaluated("bouts")[0], by_cell[0][-1]
    decoding = Decoding(*(shown[field] for field in Decoding._fields))
    own = (row for row in view.rows_of(first, "bouts") if decoding._asdict().items() <= row.items())
    activities = [row for row in own if pd.notna(row["label"])]
    unlabelled = _unlabelled(first.cell.evaluations["bouts"])
    what = f"{formatting.described(first.key)}; {_decoding(shown)}."
    columns = [*CELL, Column("Timeline", _decoding), F1, formatting.interval("f1", score), *COUNTS]
    in_order = [row for own in by_cell for row in own]
    activity = Column("Activity", "label")
    yield from _figures(scoring.score_bouts(first.cell, decoding), what)
    yield from table(in_order, columns, f"{number(shown['hours'])} hours. {unlabelled}")
    yield from table(activities, [activity, *SCORES, *COUNTS[:2], *MINUTES], what)
    kinds = table(activities, [activity, *COUNTS], what)
    yield from folded("Each activity's kinds of error", kinds)


def _unlabelled(found: Evaluation) -> str:
    if found.options.null_label:
        return f"The class {found.options.null_label} counts as no activity."
    if (found.tables["segments"]["label"] != UNLABELLED).all():
        return ""
    if found.options.fully_labelled:
        return "Time with no label counts as no activity."
    return "Time with no label is not scored, since the dataset does not set fully_labelled."


def _figures(found: Bouts, what: str) -> Blocks:
    """The first seed's median and worst trial, by F1, then minutes off, then false bouts."""
    if found.counts.empty:
        return
    seed = found.counts.index.get_level_values("seed").min()
    counts = found.counts.xs(seed, level="seed").groupby(level=TRIAL).sum()
    counts = counts.assign(f1=scoring.f1(counts))
    ranked = counts.sort_values(
        ["f1", "minutes_off", "false_bouts"], ascending=[True, False, False]
    )
    labels = sorted({*found.true["label"], *found.predicted["label"]})
    choices = {"The only": 0}
    if len(ranked) > 1:
        choices = {"A typical": len(ranked) // 2, "The worst": 0}
    for kind, place in choices.items():
        subject, trial = ranked.index[place]
        true, predicted, scored_time = [
            part[(part["seed"] == seed) & (part["subject"] == subject) & (part["trial"] == trial)]
            for part in (found.true, found.predicted, found.scored_time)
        ]
        caption = (
            f"{kind} trial of {len(ranked)}: subject {subject}, trial {trial}, "
            f"F1 {score(ranked['f1'].iloc[place])}. {what} Grey is no activity, blank unscored."
        )
        yield Figure(partial(_trial, true, predicted, scored_time, labels, found.rate), caption)


def _trial(
    true: pd.DataFrame,
    predicted: pd.DataFrame,
    scored_time: pd.DataFrame,
    labels: Sequence[str],
    rate: float,
) -> matplotlib.figure.Figure:
    """Truth above prediction. A trial of many bouts is wrapped like text."""
    origin, end = scored_time["start"].min(), scored_time["end"].max()
    lines = int(np.clip(np.ceil(len(true) / BOUTS_PER_LINE), 1, MOST_LINES))
    unit, samples = ("min", 60 * rate) if end - origin > 180 * rate else ("s", rate)
    width = (end - origin) / samples / lines
    palette = sns.color_palette("tab20")
    # Tableau's strong colours, then its pale ones, without the greys that mean no activity.
    usable = [colour for colour in palette[::2] + palette[1::2] if len(set(colour)) > 1]
    if len(labels) > len(usable):
        usable = sns.color_palette("husl", len(labels))
    colours = dict(zip(labels, usable, strict=False))

    def bars(timeline: pd.DataFrame) -> np.ndarray:
        lengths = timeline["end"] - timeline["start"]
        return np.column_stack([timeline["start"] - origin, lengths]) / samples

    figure, panels = drawing.canvas(0.4 + 0.66 * lines, drawing.WIDE, nrows=lines, squeeze=False)
    for line, axes in enumerate(panels[:, 0]):
        for lane, timeline in enumerate((true, predicted)):
            band = lane - 0.44, 0.88
            axes.broken_barh(bars(scored_time), band, facecolors=NO_ACTIVITY, lw=0)
            start, length = bars(timeline).T
            seen = timeline[(start < (line + 1) * width) & (start + length > line * width)]
            fills = [colours[label] for label in seen["label"]]
            axes.broken_barh(bars(seen), band, facecolors=fills, lw=0)
        axes.set_yticks([0, 1], ["truth", "predicted"])
        axes.set(xlim=(line * width, (line + 1) * width), ylim=(1.5, -0.5))
        axes.grid(False)
        axes.spines[["left", "bottom"]].set_visible(False)
    panels[-1, 0].set_xlabel(f"Recorded time ({unit})")
    present = sorted({*true["label"], *predicted["label"]})
    drawing.legend(figure, [Patch(color=colours[label]) for label in present], present)
    return figure


def _metrics(row: Row) -> tuple[list[str], list[str]] | None:
    if pd.notna(row["label"]) or row["shortest_s"]:
        return None
    below = f"bouts(unknown={100 * row['rejecting']:g}%)" if row["rejecting"] else "bouts"
    return [below, row["smoothing"]], ["f1", "false_per_hour"]


REPORTING = Reporting(
    "bouts", scoring.BOUT_COLUMNS, scoring.bout_rows, ("Bouts", section, LEAD), _metrics
)
