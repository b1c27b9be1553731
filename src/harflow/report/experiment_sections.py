"""The sections on what was varied: the window and the features."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import pandas as pd

from harflow.evaluation import experiments
from harflow.evaluation.grouping import grouped, grouped_rows
from harflow.report import drawing, formatting, study_figures
from harflow.report.blocks import Blocks, Column, Figure, Row, table
from harflow.report.formatting import ACCURACY, CELL, CHANGE, INTERVAL, MACRO_F1, percent, whole
from harflow.report.view import DatasetView

FEATURE_COUNT = Column("Features", "feature_count", whole)
SCORES = [ACCURACY, INTERVAL, MACRO_F1, CHANGE, formatting.CHANGE_INTERVAL]
SHOWN_COMPONENTS = 40


def accuracy_lines(
    series: Sequence[Sequence[Row]],
    names: Sequence[str],
    step: Callable[[Row], Any],
    label: str,
    caption: str,
    *,
    steps: Sequence[Any] = (),
    bands: bool = False,
) -> Figure:
    """A line for each series of rows. Their `steps` ascend, unless they are given."""
    most = len(drawing.SERIES) // (2 if bands else 1)
    if len(series) > most:
        caption += f" The first {most} of {len(series)} are shown."
    named = zip(formatting.tick_labels(names, 72)[:most], series, strict=False)
    lines = {name: {step(row): row for row in rows} for name, rows in named}
    steps = steps or sorted({step(row) for rows in series for row in rows})
    return Figure(partial(study_figures.lines, lines, steps, label, bands), caption)


def _context(rows: Sequence[Row]) -> str:
    windows, protocols = {formatting.window(row) for row in rows}, {row["protocol"] for row in rows}
    return f"Window {', '.join(sorted(windows))}; {', '.join(sorted(protocols))}."


def windows(view: DatasetView) -> Blocks:
    """For the strictest protocol that was run at several windows."""
    rows = [scored.summary for scored in view.cells]
    series = []
    for method in grouped_rows(rows, ["features", "classifier", "protocol"]):
        # Cells that differ in step alone cannot share a line.
        is_line = len(grouped_rows(method, ["window"])) == len(method)
        series += [method] if is_line else grouped_rows(method, ["step"])
    if not (series := [found for found in series if len(found) > 1]):
        return
    protocol = series[0][0]["protocol"]
    series = [found for found in series if found[0]["protocol"] == protocol]
    names = [formatting.marked(formatting.short_method(s[0]), s[0]) for s in series]
    names = [
        name if names.count(name) == 1 else f"{name}, step {found[0]['step']}"
        for name, found in zip(names, series, strict=True)
    ]
    label = f"Window (samples at {rows[0]['rate']:g} Hz)"
    caption = f"Accuracy against window length under {protocol}, best method first."
    yield accuracy_lines(series, names, lambda row: row["window"], label, caption)


def _base(row: Row) -> str:
    return formatting.method({**row, "features": row["base_features"]})


def ablation(view: DatasetView) -> Blocks:
    if not (rows := view.rows("ablation")):
        return
    steps = list(dict.fromkeys(r["groups"] for r in sorted(rows, key=lambda r: r["feature_count"])))
    # Where each step adds to the one before, naming what it adds is enough.
    short = {
        step: step.removeprefix(before) if step.startswith(f"{before}+") else step
        for before, step in zip(["", *steps], steps, strict=False)
    }
    if len(set(short.values())) < len(steps):
        short = {step: step for step in steps}
    series = grouped_rows(rows, experiments.SERIES)
    yield accuracy_lines(
        series,
        formatting.short_names([s[0] | {"features": s[0]["base_features"]} for s in series]),
        lambda row: short[row["groups"]],
        "Feature groups",
        _context(rows),
        steps=list(short.values()),
    )
    columns = [Column("Method", _base), *CELL[1:], Column("Groups", "groups"), FEATURE_COUNT]
    yield from table(rows, [*columns, *SCORES])


def pca(view: DatasetView) -> Blocks:
    reduced = [scored for scored in view.cells if scored.details("explained_variance")]
    reduced.sort(key=lambda scored: -len(scored.details("explained_variance")[0]))
    for scored, *_ in grouped(reduced, ["base_features"])[:2]:
        shares = experiments.explained_variance(scored)[:SHOWN_COMPONENTS]
        what = f"{scored.cell.features}, window {formatting.window(scored.key)}"
        yield Figure(partial(study_figures.variance, shares), f"{what}; the mean over folds.")
    columns = [Column("Method", _base), *CELL[1:], FEATURE_COUNT]
    columns += [Column("Variance kept", "explained_variance", percent), *SCORES]
    yield from table(view.rows("pca"), columns)


def published(view: DatasetView) -> Blocks:
    def figure(row: Row, name: str) -> str | None:
        value, measure = row[name], row["measure"]
        if pd.isna(value):
            return "not measured"
        formats = {"accuracy": percent, "bytes": formatting.size}
        other = formatting.score if "f1" in measure else formatting.number
        return formats.get(measure, other)(value)

    def measure(row: Row) -> str:
        parts = [part for part in (row["measure"], row["precision"]) if isinstance(part, str)]
        timed = isinstance(row["target"], str)
        return ", ".join([*parts, formatting.target(row)] if timed else parts)

    def differences(row: Row) -> str:
        differing = [name for name in ("data", "protocol", "budget") if not row[f"same_{name}"]]
        return ", ".join(differing) or "none"

    columns = [
        Column("Source", "source"),
        Column("Measure", measure),
        Column("Published", partial(figure, name="published"), str),
        Column("Here", partial(figure, name="ours"), str),
        Column("Differences", differences),
        Column("Cell", lambda row: formatting.described({**row, "caution": ""})),
        Column("Note", "note"),
    ]
    yield from table(view.rows("published"), columns)
