"""The section that sums up the methods over all of a study's datasets."""

from collections.abc import Sequence
from functools import partial

import matplotlib.figure
import pandas as pd

from harflow.evaluation import across
from harflow.evaluation.results import StudyResults
from harflow.report import drawing, formatting
from harflow.report.blocks import Column, Figure, Part, Row, Section, table
from harflow.report.drawing import GREY, MARKERS, SERIES_COLOURS, canvas
from harflow.report.view import DatasetView

TITLE = "Across datasets"
NAMES = {"macro_f1": "macro-F1", "arena_f1": "Arena F1"}
UNEXPORTED = "float32 weights"


def across_datasets(results: StudyResults, views: list[DatasetView]) -> Section:
    rows = views[0].analysis.tables["across_datasets"].to_dict("records") if views else []
    if not rows:
        return Section(TITLE, "", [])
    measure = across.measure_of(results.published)
    scores = across.by_dataset(views[0].analysis.rankings, measure)["score"].unstack()

    def score_on(dataset: str, row: Row) -> float:
        return float(scores.loc[(row["features"], row["classifier"], row["precision"]), dataset])

    datasets = [view.name for view in views if view.name in scores]
    columns = [
        Column("Method", lambda row: f"{formatting.method(row)} {row['precision']}".strip()),
        Column("Mean rank", "mean_rank", "{:.1f}".format),
        Column(f"Mean {NAMES[measure]}", "mean_score", formatting.score),
        *(Column(name, partial(score_on, name), formatting.score) for name in datasets),
        Column("Size", "bytes", formatting.size),
    ]
    figures = []
    if any(pd.notna(row["bytes"]) for row in rows):
        caption = "A dashed line is a method of unknown size."
        figures.append(Figure(partial(_against_size, rows, NAMES[measure]), caption))
    lead = (
        f"The methods that ran on all {len(datasets)} datasets, ranked by {NAMES[measure]} in each "
        "dataset's first leaderboard. Size is the median over datasets, of the exported file or "
        "else of the weights as float32. The ranks are not tested: a close order may be chance."
    )
    return Section(TITLE, lead, [Part("", figures, table(rows, columns))])


def _against_size(rows: Sequence[Row], name: str) -> matplotlib.figure.Figure:
    """A colour per method and a marker per precision."""
    colours = dict(zip(dict.fromkeys(map(formatting.method, rows)), SERIES_COLOURS, strict=False))
    sized = [row for row in rows if pd.notna(row["bytes"])]
    markers = dict(zip(sorted({row["precision"] for row in sized}), MARKERS, strict=False))
    figure, axes = canvas(2.8)
    for row in rows:
        if (colour := colours.get(formatting.method(row))) is None:
            continue
        if pd.isna(row["bytes"]):
            axes.axhline(row["mean_score"], color=colour, ls="--", lw=1.2)
        else:
            look = {"color": colour, "mec": "white", "ms": 8}
            axes.plot(row["bytes"], row["mean_score"], markers[row["precision"]], **look)
    sizes, scores = [row["bytes"] for row in sized], [row["mean_score"] for row in rows]
    axes.set(xscale="log", xlim=(min(sizes) / 2, max(sizes) * 2), xlabel="Size")
    axes.set(ylim=(min(scores) - 0.015, max(scores) + 0.015), ylabel=f"Mean {name}")
    drawing.as_logarithmic(axes.xaxis, formatting.size)
    handles = [axes.plot([], [], color=colour, lw=5)[0] for colour in colours.values()]
    handles += [axes.plot([], [], marker, color=GREY)[0] for marker in markers.values()]
    drawing.legend(
        figure, handles, [*colours, *(f"{p} file" if p else UNEXPORTED for p in markers)]
    )
    return figure
