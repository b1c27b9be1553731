"""The section that sums up the methods over all of a study's datasets."""

from functools import partial

import pandas as pd

from harflow.evaluation import across
from harflow.evaluation.results import StudyResults
from harflow.report import formatting
from harflow.report.blocks import Column, Figure, Part, Row, Section, table
from harflow.report.study_figures import score_against_cost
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
        forms = [f"{row['precision']} file" if row["precision"] else UNEXPORTED for row in rows]
        points = [
            (formatting.method(row), form, row["bytes"], row["mean_score"])
            for row, form in zip(rows, forms, strict=True)
        ]
        axes = "Size", f"Mean {NAMES[measure]}", formatting.size
        figures.append(Figure(partial(score_against_cost, points, *axes), caption))
    lead = (
        f"The methods that ran on all {len(datasets)} datasets, ranked by {NAMES[measure]} in each "
        "dataset's first leaderboard. Size is the median over datasets, of the exported file or "
        "else of the weights as float32. The ranks are not tested: a close order may be chance."
    )
    return Section(TITLE, lead, [Part("", [*figures, *table(rows, columns)])])
