"""The sections on what was varied: the window and the features."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import pandas as pd

from harflow.evaluation import experiments
from harflow.report import formatting, study_figures
from harflow.report.blocks import Column, Figure, Part, Row, table
from harflow.report.formatting import ACCURACY, CELL, CHANGE, INTERVAL, MACRO_F1, percent, whole
from harflow.report.view import DatasetView

FEATURE_COUNT = Column("Features", "feature_count", whole)
SCORES = [ACCURACY, INTERVAL, MACRO_F1, CHANGE, formatting.CHANGE_INTERVAL]
SHOWN_COMPONENTS = 40


def _series(rows: Sequence[dict], fields: list[str]) -> list[list[dict]]:
    groups = defaultdict(list)
    for row in rows:
        groups[tuple(row[field] for field in fields)].append(row)
    return list(groups.values())


def _lines(
    series: list[list[dict]],
    names: list[str],
    step: Callable[[Row], Any],
    steps: list[Any],
    label: str,
    caption: str,
) -> Figure:
    points = {
        name: {step(row): row["accuracy"] for row in rows}
        for name, rows in zip(formatting.tick_labels(names, 72), series, strict=True)
    }
    if len(points) > study_figures.SERIES:
        caption += f" The first {study_figures.SERIES} of {len(points)} are shown."
    return Figure(partial(study_figures.lines, points, steps, label), caption)


def _context(rows: Sequence[Row]) -> str:
    windows, protocols = {formatting.window(row) for row in rows}, {row["protocol"] for row in rows}
    return f"Window {', '.join(sorted(windows))}; {', '.join(sorted(protocols))}."


def windows(view: DatasetView) -> Part:
    """For the strictest protocol that was run at several windows."""
    rows = [scored.summary for scored in view.cells]
    series = [
        found
        for method in _series(rows, ["features", "classifier", "protocol"])
        # Cells that differ in step alone cannot share a line.
        for found in (
            [method]
            if len(_series(method, ["window"])) == len(method)
            else _series(method, ["step"])
        )
        if len(found) > 1
    ]
    if not series:
        return Part(view.name)
    protocol = series[0][0]["protocol"]
    series = [found for found in series if found[0]["protocol"] == protocol]
    names = [formatting.marked(formatting.short_method(s[0]), s[0]) for s in series]
    names = [
        name if names.count(name) == 1 else f"{name}, step {found[0]['step']}"
        for name, found in zip(names, series, strict=True)
    ]
    lengths = sorted({row["window"] for found in series for row in found})
    label = f"Window (samples at {rows[0]['rate']:g} Hz)"
    caption = f"Accuracy against window length under {protocol}, best method first."
    return Part(view.name, [_lines(series, names, lambda r: r["window"], lengths, label, caption)])


def _base(row: Row) -> str:
    return formatting.method({**row, "features": row["base_features"]})


def ablation(view: DatasetView) -> Part:
    rows = view.rows("ablation")
    if not rows:
        return Part(view.name)
    steps = list(dict.fromkeys(r["groups"] for r in sorted(rows, key=lambda r: r["feature_count"])))
    # Where each step adds to the one before, naming what it adds is enough.
    short = {
        step: step.removeprefix(before) if step.startswith(f"{before}+") else step
        for before, step in zip(["", *steps], steps, strict=False)
    }
    if len(set(short.values())) < len(steps):
        short = {step: step for step in steps}
    series = _series(rows, experiments.SERIES)
    figure = _lines(
        series,
        formatting.short_names([s[0] | {"features": s[0]["base_features"]} for s in series]),
        lambda row: short[row["groups"]],
        list(short.values()),
        "Feature groups",
        _context(rows),
    )
    columns = [Column("Method", _base), *CELL[1:], Column("Groups", "groups"), FEATURE_COUNT]
    return Part(view.name, [figure], table(rows, [*columns, *SCORES]))


def pca(view: DatasetView) -> Part:
    reduced = [scored for scored in view.cells if scored.details("explained_variance")]
    reduced.sort(key=lambda scored: -len(scored.details("explained_variance")[0]))
    figures = [
        Figure(
            partial(
                study_figures.variance, experiments.explained_variance(scored)[:SHOWN_COMPONENTS]
            ),
            f"{scored.cell.features}, window {formatting.window(scored.key)}; the mean over folds.",
        )
        for scored, *_ in experiments.grouped(reduced, ["base_features"])[:2]
    ]
    columns = [Column("Method", _base), *CELL[1:], FEATURE_COUNT]
    columns += [Column("Variance kept", "explained_variance", percent), *SCORES]
    return Part(view.name, figures, table(view.rows("pca"), columns))


def published(view: DatasetView) -> Part:
    def figure(row: Row, name: str) -> str | None:
        value, measure = row[name], row["measure"]
        if pd.isna(value):
            return "not measured"
        formats = {"accuracy": percent, "bytes": formatting.size}
        return formats.get(measure, formatting.score if "f1" in measure else formatting.number)(
            value
        )

    def measure(row: Row) -> str:
        parts = [part for part in (row["measure"], row["precision"]) if isinstance(part, str)]
        timed = isinstance(row["target"], str)
        return ", ".join([*parts, formatting.target(row)] if timed else parts)

    def differences(row: Row) -> str:
        return (
            ", ".join(n for n in ("data", "protocol", "budget") if not row[f"same_{n}"]) or "none"
        )

    columns = [
        Column("Source", "source"),
        Column("Measure", measure),
        Column("Published", partial(figure, name="published"), str),
        Column("Here", partial(figure, name="ours"), str),
        Column("Differences", differences),
        Column("Cell", lambda row: formatting.described({**row, "caution": ""})),
        Column("Note", "note"),
    ]
    return Part(view.name, [], table(view.rows("published"), columns))
