"""Figures of scores: rankings, leakage, classes, subjects and calibration."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure

from harflow.evaluation.metrics import Scored
from harflow.evaluation.ranking import WORSE, Ranking
from harflow.evaluation.scores import ratio
from harflow.report import drawing
from harflow.report.blocks import Row
from harflow.report.drawing import AMBER, BLUE, GREY, INK, RED, SERIES, canvas
from harflow.report.formatting import short_names, shortened, tick_labels

ROWS = 12
SMALLEST_BIN = 10


def leaderboard(ranking: Ranking) -> Figure:
    cells, key = ranking.cells[:ROWS], ranking.measure
    figure, axes = canvas(0.75 + 0.27 * len(cells), width=drawing.WIDE)
    jitter = np.random.default_rng(0).uniform(-0.2, 0.2, len(ranking.subjects))
    handles = {}
    filled = "best, or not shown worse"
    if not (ranking.comparisons and ranking.testable):
        filled = "score, not tested" if ranking.comparisons else "score"
    for place, scored in enumerate(cells):
        row = scored.summary
        worse = ranking.comparisons.get(scored, {}).get("verdict") == WORSE
        colour, name = (INK, "worse than the best") if worse else (BLUE, filled)
        (handles["one subject"],) = axes.plot(
            scored.outcome.per_subject(key), place + jitter, ".", color=GREY, alpha=0.7, mew=0, ms=6
        )
        axes.plot([row[f"{key}_low"], row[f"{key}_high"]], [place] * 2, color=colour, lw=1.6)
        (handles[name],) = axes.plot(
            row[key], place, "o", color=colour, mfc="white" if worse else colour, ms=6
        )
    drawing.name_rows(axes, short_names([scored.key for scored in cells]))
    axes.set_xlabel("Macro-F1")
    if key == "accuracy":
        drawing.as_percent(axes.xaxis)
    drawing.legend(figure, list(handles.values()), list(handles))
    return figure


def leakage(rows: Sequence[Row]) -> Figure:
    figure, axes = canvas(0.75 + 0.25 * len(rows), width=drawing.WIDE)
    tiers = {
        "subject": ("unseen subjects", BLUE, "o"),
        "trial": ("unseen trials", AMBER, "s"),
        "shuffled": ("shuffled windows (leaky)", RED, "X"),
    }
    values = pd.DataFrame({tier: [row[f"{tier}_accuracy"] for row in rows] for tier in tiers})
    axes.hlines(values.index, values.min(axis=1), values.max(axis=1), color=GREY, lw=1.2)
    handles = {
        name: axes.plot(values[tier], values.index, marker, color=colour, ms=6.5)[0]
        for tier, (name, colour, marker) in tiers.items()
        if values[tier].notna().any()
    }
    drawing.name_rows(axes, short_names(rows))
    drawing.as_percent(axes.xaxis)
    drawing.legend(figure, list(handles.values()), list(handles))
    return figure


def confusion(scored: Scored) -> Figure:
    counts = scored.outcome.confusion()
    shares = 100 * ratio(counts, counts.sum(axis=1, keepdims=True))
    names = tick_labels(scored.outcome.classes, 22)
    side = min(max(2.9, 0.27 * len(names)), 9.0)
    margin = 0.07 * max(map(len, names))
    figure, axes = canvas(side + 0.4 + 0.7 * margin, max(drawing.WIDTH, side + 0.5 + margin))
    mesh = axes.pcolormesh(shares, cmap=sns.light_palette(BLUE, as_cmap=True), vmin=0, vmax=100)
    if len(names) > 33:  # the squares are then smaller than their numbers
        figure.colorbar(mesh, shrink=0.5)
    else:
        for row, column in np.argwhere(counts):
            share = shares[row, column]
            centre = {"ha": "center", "va": "center", "in_layout": False, "size": 8.5}
            text = "<1" if share < 1 else f"{share:.0f}"
            colour = "white" if share > 65 else INK
            axes.text(column + 0.5, row + 0.5, text, color=colour, **centre)
    ticks = np.arange(len(names)) + 0.5
    axes.set_xticks(ticks, names, rotation=40, ha="right", rotation_mode="anchor")
    axes.set_yticks(ticks, names)
    axes.set(xlabel="Predicted", ylabel="True", ylim=(len(names), 0), title=scored.caution)
    axes.grid(False)
    sns.despine(ax=axes, left=True, bottom=True)
    return figure


def subjects(cells: Sequence[Scored]) -> Figure:
    """The cells must share their subjects."""
    first = cells[0].outcome
    order = np.argsort(first.subject_accuracy, kind="stable")
    figure, axes = canvas()
    handles = []
    for place, (scored, (colour, marker)) in enumerate(zip(cells, SERIES, strict=False)):
        look = {"ms": 4.5, "mfc": "none"} if place else {"ms": 6}
        accuracy = scored.outcome.subject_accuracy[order]
        handles += axes.plot(accuracy, marker, color=colour, zorder=5 - place, **look)
    baseline = cells[0].summary["majority_accuracy"]
    handles.append(axes.axhline(baseline, color=GREY, ls="--"))
    names = [shortened(first.subjects[index], 14) for index in order]
    every = -(-len(names) // 36)
    upright = len(names) * (max(map(len, names)) + 1) < 65
    axes.set_xticks(range(0, len(names), every), names[::every], rotation=0 if upright else 90)
    axes.set(xlabel="Subject", xlim=(-0.7, len(names) - 0.3))
    drawing.as_percent(axes.yaxis)
    drawing.legend(figure, handles, [*short_names([s.key for s in cells]), "majority class"])
    return figure


def calibration(cells: Sequence[Scored]) -> Figure:
    figure, axes = canvas()
    handles = []
    for scored, (colour, marker) in zip(cells, SERIES, strict=False):
        assert scored.reliability is not None
        sums = scored.reliability.mean(axis=1)
        windows, confidence, hits = sums[:, sums[0] >= SMALLEST_BIN]
        handles += axes.plot(confidence / windows, hits / windows, marker=marker, color=colour)
    handles += axes.plot([0, 1], [0, 1], color=GREY, ls="--", zorder=1)
    drawing.as_percent(axes.xaxis, "Stated confidence")
    drawing.as_percent(axes.yaxis)
    drawing.legend(figure, handles, [*short_names([s.key for s in cells]), "well calibrated"])
    return figure
