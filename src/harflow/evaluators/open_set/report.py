"""The section on answering `unknown`: what is caught, against what is lost."""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial

import pandas as pd
from matplotlib.figure import Figure as Drawing

from harflow.evaluation.grouping import grouped
from harflow.evaluation.results import Reporting
from harflow.evaluators.open_set import record
from harflow.evaluators.open_set.scoring import rates, unknown_rows
from harflow.report import drawing, formatting
from harflow.report.blocks import Blocks, Column, Figure, Row, folded, table
from harflow.report.formatting import CELL, percent, whole
from harflow.report.view import DatasetView

LEAD = (
    "A model with the setting unknown rejects windows that are unlike its training data. Caught is "
    "the share of unfamiliar windows that it rejects, and lost the share of known ones. Neither "
    "depends on the classifier. The still device and the noise are simulated; where a class is "
    "rest, they rightly pass for it. The other sections' scores per window are without rejection."
)
TITLES = {
    record.KNOWN: "Known activities",
    record.STILL: "A still device",
    record.NOISE: "Noise",
    record.LEFT_OUT_MEAN: "A class left out, on average",
    record.OTHER_DATASET: "From {}",
    record.NEW_CLASS: "Never trained on: {}",
    record.LEFT_OUT: "{}",
}
# fmt: off
COLUMNS = [
    "precision", "unknown", "kind", "name", "windows", "caught", "lost", "worst", "worst_rejected",
    "accuracy", "accuracy_accepted",
]
# fmt: on
BY_CLASS = record.KNOWN_CLASS, record.LEFT_OUT
SPLIT = ["window", "step", "protocol"]
SHARE = Column("May lose", "unknown", percent, is_context=True)
COUNTS = [
    Column("Windows", "windows", whole),
    Column("Caught", "caught", percent),
    Column("Lost", "lost", percent),
]
MOST_SPLITS_DRAWN = 2


def section(view: DatasetView) -> Blocks:
    figures: list[Figure] = []
    for alike in grouped(view.evaluated("open_set"), SPLIT):
        found = [scored.cell.evaluations["open_set"] for scored in reversed(alike)]
        context = f"Window {formatting.window(alike[0].key)}, {alike[0].cell.protocol}"
        asked = {
            (share, options.any_orientation): tables["counts"]
            for options, tables in found
            for share in options.unknown
        }
        for (share, turned), counts in sorted(asked.items(), key=lambda item: item[0]):
            caption = f"{context}, with unknown: {share:g}{' and orientation: any' * turned}."
            rows = rates(counts, share)
            if len(figures) < 2 * MOST_SPLITS_DRAWN:
                figures += _figures(counts, rows, share, caption)
            yield from _tables(rows, caption)
    known = [row for row in view.rows("unknown") if row["kind"] == record.KNOWN]
    columns = [*CELL, Column("Precision", "precision"), SHARE, COUNTS[-1]]
    columns.append(Column("Accuracy, with unknown as an error", "accuracy", percent))
    columns.append(Column("Accuracy where accepted", "accuracy_accepted", percent))
    scored = [row for row in known if pd.notna(row["accuracy"])]
    yield from (*figures, *table(scored, columns, "Each method, as it rejects."))


def _figures(counts: pd.DataFrame, rows: Sequence[Row], share: float, caption: str) -> list[Figure]:
    figures = [Figure(partial(_curves, counts, share), f"{caption} Dots mark that setting.")]
    if classes := [row for row in rows if row["kind"] == record.LEFT_OUT]:
        figures.append(Figure(partial(_bars, classes), f"Each class, left out in turn. {caption}"))
    return figures


def _tables(rows: Sequence[Row], caption: str) -> Blocks:
    classes = [row for row in rows if row["kind"] == record.LEFT_OUT]
    known = sorted((r for r in rows if r["kind"] == record.KNOWN_CLASS), key=lambda r: -r["lost"])
    others = [row for row in rows if row["kind"] not in BY_CLASS]
    if known:
        caption += f" The class {known[0]['name']} loses most: {percent(known[0]['lost'])}."
    columns = [Column("Input", _title), *COUNTS, Column("Worst case", _worst)]
    yield from table(others, columns, caption)
    for title, own in ("What each class loses", known), ("Each class, left out in turn", classes):
        yield from folded(title, table(own, [Column("Class", "name"), *COUNTS]))


def _title(row: Row) -> str:
    return TITLES[row["kind"]].format(row["name"])


def _worst(row: Row) -> str | None:
    if "worst" not in row:
        return None
    if row["kind"] == record.KNOWN:
        return f"subject {row['worst']}: {percent(row['worst_rejected'])} lost"
    return f"{row['worst']}: {percent(row['worst_rejected'])} caught"


def _curves(counts: pd.DataFrame, asked: float) -> Drawing:
    series: dict[str, dict[float, Row]] = defaultdict(dict)
    for share in sorted(set(counts["share"])):
        for row in rates(counts, share):
            if row["kind"] not in (record.KNOWN, *BY_CLASS) and pd.notna(row["lost"]):
                series[_title(row)][share] = row
    figure, axes = drawing.canvas()
    lines, colours = [], drawing.SERIES_COLOURS
    for number, points in enumerate(series.values()):
        lines += axes.plot(
            *([row[name] for row in points.values()] for name in ("lost", "caught")),
            color=colours[number % len(colours)],
            linestyle="-" if number < len(colours) else "--",
            marker=drawing.MARKERS[number % len(drawing.MARKERS)],
            markevery=[share == asked for share in points],
        )
    axes.set(xlim=(0, None), ylim=(-0.03, 1.03))
    drawing.as_percent(axes.xaxis, "Known windows lost")
    drawing.as_percent(axes.yaxis, "Caught")
    if lines:
        drawing.legend(figure, lines, list(series))
    return figure


def _bars(classes: list[Row]) -> Drawing:
    classes = sorted(classes, key=lambda row: -row["caught"])
    figure, axes = drawing.canvas(0.9 + 0.2 * len(classes))
    places, lost = range(len(classes)), pd.Series([row["lost"] for row in classes], dtype=float)
    bars = axes.barh(places, [row["caught"] for row in classes], 0.7, color=drawing.BLUE)
    (marks,) = axes.plot(lost, places, "|", color=drawing.INK, markersize=9, markeredgewidth=1.5)
    drawing.name_rows(axes, [row["name"] for row in classes])
    axes.set_xlim(0, 1)
    axes.grid(axis="y", visible=False)
    drawing.as_percent(axes.xaxis, "Windows rejected")
    drawing.legend(figure, [bars, marks], ["Caught of this class", "Lost of the others"])
    return figure


def _metrics(row: Row) -> tuple[list[str], list[str]] | None:
    if row["kind"] in BY_CLASS:
        return None
    path = ["unknown", f"{row['unknown']:g}", row["precision"], row["kind"], row["name"]]
    return list(filter(None, path)), ["lost" if row["kind"] == record.KNOWN else "caught"]


REPORTING = Reporting(
    "unknown", COLUMNS, unknown_rows, ("Unknown activities", section, LEAD), _metrics
)
