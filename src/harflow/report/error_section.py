"""The sections on where the leading methods go wrong, and on labels that are probably wrong."""

from collections.abc import Sequence
from functools import partial

import matplotlib.figure
import numpy as np
import pandas as pd

from harflow.evaluation.error_analysis import WHOSE, can_judge_labels, leading_cells
from harflow.evaluation.metrics import Scored
from harflow.report import study_figures
from harflow.report.blocks import Block, Blocks, Column, Figure, Listing, Note, Row, folded, table
from harflow.report.formatting import counted, described, percent, shortened
from harflow.report.view import DatasetView
from harflow.signals.recordings import Recordings

LEAD = (
    "A stretch has one label and no gap. Its errors look like a hard subject if that person's "
    "other stretches fail too, like a turned sensor if gravity points another way than for other "
    "people or a classifier that ignores direction agrees with the label, and like similar classes "
    "if other people get the same answer."
)
SUSPECT_LEAD = (
    "The best method never saw these people. It contradicts the label nearly throughout, and "
    "neither the person nor the sensor's angle explains it. Nothing was changed. Check each "
    "stretch before you correct it: removing what is only hard flatters the score."
)
DRAWN, SECONDS = 3, 8
LISTED, WARNED_OF = 10, 3


def _trial(row: Row) -> str | None:
    """Unless it only repeats the file's name."""
    return None if row["file"].startswith(f"{row['trial']}.") else row["trial"]


WHERE = [
    Column("Subject", "subject"),
    Column("Trial", _trial),
    Column("File", "file", is_context=True),
]
COUNTS = [Column("Wrong windows", lambda row: f"{row['errors']:,} of {row['windows']:,}", str)]
COUNTS += [Column("Share of errors", "share_of_errors", percent)]
STRETCH = [
    *WHERE,
    Column("From, s", "start_s", "{:,.1f}".format),
    Column("To, s", "end_s", "{:,.1f}".format),
    Column("Label", "label"),
    Column("Answer", "predicted"),
    *COUNTS,
    Column("Looks like", "looks_like"),
]


def errors(view: DatasetView) -> Blocks:
    best, *others = leading_cells(view.rankings[0])
    yield from _lists(view, best)
    for scored in others:
        yield from folded(described(scored.cell.identity), _lists(view, scored), scored.caution)
    caption = f"The stretches with most errors of {described(best.key)}."
    yield from _figures(view, view.rows_of(best, "errors"), caption)


def suspect_labels(view: DatasetView) -> Blocks:
    best, rows = view.cells[0], view.rows("suspect_labels")
    if not can_judge_labels(best):
        return
    tested = counted(len(best.outcome.subjects), "tested subject")
    caption = f"Among {tested}, by {described(best.key)}."
    yield from table(rows, STRETCH, caption) or [Note(f"No label looks wrong. {caption}")]
    if commands := "\n".join(row["command"] for row in rows if row["command"]):
        yield Note("Each command opens one of these stretches. The next run uses what you correct.")
        yield Listing(commands)
    drawn = [[row[key] for key in WHOSE] for row in view.rows_of(best, "errors")[:DRAWN]]
    others = [row for row in rows if [row[key] for key in WHOSE] not in drawn]
    caption = "The clearest doubtful stretches that are not drawn under Errors."
    yield from _figures(view, others, caption)


def suspect_warnings(view: DatasetView) -> list[str]:
    if not (rows := view.rows("suspect_labels")):
        return []
    named = [
        f"{row['file'] or row['trial']} (subject {row['subject']}, {row['start_s']:.0f} to "
        f"{row['end_s']:.0f} s) is labelled {row['label']} but looks like {row['predicted']}"
        for row in rows[:WARNED_OF]
    ]
    named += [f"and {len(rows) - WARNED_OF} more"] * (len(rows) > WARNED_OF)
    count = counted(len(rows), "label")
    return [f"{count} may be wrong: {'; '.join(named)}. See Doubtful labels in the report."]


def _lists(view: DatasetView, scored: Scored) -> list[Block]:
    if not (rows := view.rows_of(scored, "errors")):
        return [Note(f"{described(scored.key)} makes no error.")]
    shares = np.cumsum([row["share_of_errors"] for row in rows])
    half = int(np.abs(shares - 0.5).argmin()) + 1
    held = f"{counted(half, 'stretch holds', 'stretches hold')} {percent(shares[half - 1])}"
    caption = f"{described(scored.key)}: {held} of its errors."
    if scored.outcome.seeds > 1:
        caption += f" Windows are summed over {scored.outcome.seeds} seeds."
    trials = table(_by_trial(view, scored), [*WHERE, *COUNTS])
    return [*table(rows[: max(LISTED, half)], STRETCH, caption), *folded("By recording", trials)]


def _by_trial(view: DatasetView, scored: Scored) -> list[dict]:
    frame, keys = scored.cell.predictions, ["subject", "trial"]
    wrong = frame["label"].astype(str) != frame["predicted"].astype(str)
    counts = wrong.groupby([frame[key] for key in keys]).agg(errors="sum", windows="size")
    counts["share_of_errors"] = counts["errors"] / wrong.sum()
    worst = counts.query("errors > 0").sort_values(["errors", "windows"], ascending=[False, True])
    files = view.data.recordings.segments.groupby(keys)["file"].unique()
    return [
        row | {"file": shortened(", ".join(files[row["subject"], row["trial"]]), 80)}
        for row in worst[:LISTED].reset_index().to_dict("records")
    ]


def _figures(view: DatasetView, rows: Sequence[Row], caption: str) -> list[Figure]:
    recordings = view.data.recordings
    if not rows or not recordings.layout.channels:
        return []
    failing = {tuple(row[key] for key in WHOSE) for row in view.rows_of(view.cells[0], "errors")}
    caption += " Beside each is a typical stretch of its label, and one of the answer."
    return [Figure(partial(_beside_typical, recordings, rows[:DRAWN], failing), caption)]


def _beside_typical(
    recordings: Recordings, rows: Sequence[Row], failing: set[tuple[str, ...]]
) -> matplotlib.figure.Figure:
    segments = recordings.segments
    fails = pd.MultiIndex.from_frame(segments[WHOSE]).isin(failing)
    traces = []
    for row in rows:
        whose = (segments[WHOSE] == [row[key] for key in WHOSE]).all(axis=1)
        own = segments[whose & (segments["start"] <= row["start"])].iloc[-1]
        title = f"Subject {shortened(row['subject'], 12)}, {shortened(row['trial'], 14)}"
        first = own["row"] + row["start"] - own["start"]
        traces.append(study_figures.Trace(title, first, row["end"] - row["start"]))
        for role, label in ("Label", row["label"]), ("Answer", row["predicted"]):
            alike = segments["label"] == label
            # Trials of one name are often alike, such as those of the left arm.
            choices = alike & ~fails & (segments["trial"] == row["trial"]), alike & ~fails, alike
            found = next((segments[choice] for choice in choices if choice.any()), segments[:0])
            traces.append(study_figures.typical(f"{role}: {label}", found))
    return study_figures.trace_grid(recordings, traces, across=3, seconds=SECONDS)
