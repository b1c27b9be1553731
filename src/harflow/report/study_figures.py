"""Figures of a study's experiments, models and data."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import matplotlib as mpl
import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator

from harflow.report import drawing, formatting
from harflow.report.blocks import Row
from harflow.report.drawing import AMBER, BLUE, GREY, MARKERS, RED, SERIES, SERIES_COLOURS, canvas
from harflow.report.formatting import shortened
from harflow.signals.channels import UNITS, kind_of
from harflow.signals.recordings import Recordings
from harflow.signals.stretches import UNLABELLED

TRACES, TRACE_SECONDS = 18, 5


def lines(
    series: Mapping[str, Mapping[Any, Row]], steps: Sequence[Any], label: str, bands: bool = False
) -> Figure:
    """A line per series, through its rows at `steps`, which are numbers or names."""
    named = any(isinstance(step, str) for step in steps)
    place = {step: index if named else step for index, step in enumerate(steps)}
    figure, axes = canvas(3.2 if named else 3.0)
    handles = []
    for rows, (colour, marker) in zip(series.values(), SERIES, strict=False):
        line = pd.DataFrame(rows.values(), [place[step] for step in rows]).sort_index()
        handles += axes.plot(line["accuracy"], marker=marker, color=colour)
        if bands:
            low, high = line["accuracy_low"], line["accuracy_high"]
            axes.fill_between(line.index, low, high, color=colour, alpha=0.15, lw=0)
    if not named and max(steps) > 12 * min(steps) > 0:
        axes.set_xscale("log")
        axes.minorticks_off()
    names = formatting.tick_labels([step if named else f"{step:g}" for step in steps], 24)
    crowded = len(names) * (max(map(len, names)) + 1) > drawing.characters_in(4.4, names)
    if not named:
        names, crowded = _spaced(axes.xaxis.get_transform().transform(steps), names), False
    slant = {"rotation": 30, "ha": "right", "rotation_mode": "anchor"} if crowded else {}
    axes.set_xticks(list(place.values()), names, **slant)
    axes.set_xlabel(label)
    drawing.as_percent(axes.yaxis)
    drawing.legend(figure, handles, list(series))
    return figure


def _spaced(places: np.ndarray, names: Sequence[str]) -> list[str]:
    """Without the names that would overprint the one before. The places ascend."""
    gap = np.ptp(places) * (max(map(len, names)) + 1) / drawing.characters_in(4, names)
    shown, last = [], -np.inf
    for place, name in zip(places, names, strict=True):
        shown.append(name if place - last >= gap else "")
        last = place if shown[-1] else last
    return shown


def variance(shares: np.ndarray) -> Figure:
    figure, axes = canvas(2.8)
    components = np.arange(1, len(shares) + 1)
    bars = axes.bar(components, shares, color=BLUE, lw=0)
    (total,) = axes.plot(components, shares.cumsum(), marker=".", color=AMBER)
    axes.set(xlabel="Principal component", ylim=(0, 1.03))
    axes.set_xlim(0.4, len(shares) + 0.6)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.xaxis.grid(False)
    drawing.as_percent(axes.yaxis, "Explained variance")
    drawing.legend(figure, [bars, total], ["each", "cumulative"])
    return figure


def trade_off(rows: Sequence[Row], costs: Sequence[float], label: str) -> Figure:
    """The accuracy of kept models against a cost."""
    points = [
        (formatting.marked(row["model"], row), row["precision"], cost, row["accuracy"])
        for row, cost in zip(rows, costs, strict=True)
    ]
    figure = score_against_cost(points, label, "", formatting.number)
    drawing.as_percent(figure.axes[0].yaxis)
    return figure


def score_against_cost(
    points: Sequence[tuple[str, str, float, float]], x: str, y: str, format: Callable[[float], str]
) -> Figure:
    """Each has a name for its colour, a form for its marker, a cost (NaN: a line) and a score."""
    names, forms, costs, scores = zip(*points, strict=True)
    sized = pd.Series(costs, forms, dtype=float).dropna()
    colours = dict(zip(dict.fromkeys(names), SERIES_COLOURS, strict=False))
    markers = dict(zip(sized.index.unique(), MARKERS, strict=False))
    figure, axes = canvas(2.8)
    for name, form, cost, score in (point for point in points if point[0] in colours):
        if pd.isna(cost):
            axes.axhline(score, color=colours[name], ls="--", lw=1.2)
        else:
            axes.plot(cost, score, markers[form], color=colours[name], mec="white", ms=8)
    axes.set(xscale="log", xlim=(sized.min() / 2, sized.max() * 2), xlabel=x)
    axes.set(ylim=(min(scores) - 0.015, max(scores) + 0.015), ylabel=y)
    drawing.as_logarithmic(axes.xaxis, format)
    handles = [Line2D([], [], color=colour, lw=5) for colour in colours.values()]
    handles += [Line2D([], [], color=GREY, marker=marker, ls="") for marker in markers.values()]
    drawing.legend(figure, handles, [*colours, *markers])
    return figure


def curves(fits: Sequence[Mapping[str, list[float]]]) -> Figure:
    """One network's measures per epoch: the median of its fits, and their range."""
    measures = [name for name in ("loss", "accuracy") if fits[0].get(name)] or list(fits[0])[:1]
    figure, panels = canvas(2.3, ncols=len(measures), squeeze=False)
    handles = {}
    for axes, measure in zip(panels[0], measures, strict=True):
        for side, prefix, colour in ("training", "", BLUE), ("validation", "validation_", AMBER):
            values = pd.DataFrame([fit.get(prefix + measure, []) for fit in fits])
            if values.empty:
                continue
            epochs = values.columns + 1
            axes.fill_between(epochs, values.min(), values.max(), color=colour, alpha=0.2, lw=0)
            marker = "." if len(epochs) < 10 else ""
            (handles[side],) = axes.plot(epochs, values.median(), color=colour, marker=marker)
        axes.set(xlabel="Epoch", ylabel=measure.capitalize())
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))
        if measure == "accuracy":
            drawing.as_percent(axes.yaxis)
    drawing.legend(figure, list(handles.values()), list(handles))
    return figure


def sharpening(searches: Sequence[Mapping[str, Any]], caution: str) -> Figure:
    sigmas, alphas = list(searches[0]["sigmas"]), list(searches[0]["alphas"])
    accuracy = 100 * np.mean([search["accuracy"] for search in searches], axis=0)
    figure, axes = canvas()
    mesh = axes.pcolormesh(accuracy, cmap=sns.color_palette("mako", as_cmap=True))
    figure.colorbar(mesh, label="Accuracy on the tuning data (%)", format="%.4g")
    for sigma, alpha in sorted({(search["sigma"], search["alpha"]) for search in searches}):
        if sigma in sigmas and alpha in alphas:
            corner = alphas.index(alpha), sigmas.index(sigma)
            axes.add_patch(Rectangle(corner, 1, 1, fill=False, ec=RED, lw=1.8, clip_on=False))
    for axis, values in (axes.xaxis, alphas), (axes.yaxis, sigmas):
        shown = np.arange(0, len(values), -(-len(values) // 10))
        axis.set_ticks(shown + 0.5, [f"{values[index]:g}" for index in shown])
    axes.set(xlabel="α", ylabel="σ", title=caution)
    axes.grid(False)
    return figure


class Trace(NamedTuple):
    title: str
    row: int
    length: int


def typical(title: str, segments: pd.DataFrame) -> Trace:
    """The segment of median length; nothing is drawn where there is none."""
    if segments.empty:
        return Trace(title, 0, 0)
    segment = segments.sort_values("length", kind="stable").iloc[len(segments) // 2]
    return Trace(title, segment["row"], segment["length"])


def traces(recordings: Recordings) -> Figure:
    labelled = recordings.segments[recordings.segments["label"] != UNLABELLED]
    found = [typical(label, group) for label, group in labelled.groupby("label")][:TRACES]
    across = min(len(found), 4 if len(found) in (7, 8) or len(found) > 9 else 3)
    return trace_grid(recordings, found, across, TRACE_SECONDS)


def trace_grid(recordings: Recordings, shown: Sequence[Trace], across: int, seconds: int) -> Figure:
    """The middle of each, on the first sensor."""
    layout = recordings.layout
    sensor, columns = next(iter(layout.sensors.items()), (layout.channels[0], [0]))
    down = -(-len(shown) // across)
    figure, panels = canvas(
        0.5 + 1.15 * down, drawing.WIDE, nrows=down, ncols=across, squeeze=False
    )
    for axes, trace in zip(panels.flat, shown, strict=False):
        length = min(trace.length, max(2, round(seconds * layout.rate)))
        first = trace.row + (trace.length - length) // 2
        axes.set_prop_cycle(color=SERIES_COLOURS)
        signal = recordings.signals[first : first + length, columns]
        handles = axes.plot(np.arange(length) / layout.rate, signal, lw=0.8)
        title = drawing.wrapped(trace.title, (drawing.WIDE - 1) / across)
        axes.set_title(title, y=1, size=mpl.rcParams["legend.fontsize"])
    used = panels.flat[: len(shown)]
    low, high = min(a.get_ylim()[0] for a in used), max(a.get_ylim()[1] for a in used)
    ticks = MaxNLocator(3).tick_values(low, high)
    for index, axes in enumerate(used):
        axes.set(yticks=ticks, ylim=(low, high), xticks=[0, seconds], xlim=(0, seconds))
        axes.tick_params(labelleft=index % across == 0, labelbottom=index + across >= len(shown))
        if index + across >= len(shown):
            axes.set_xlabel("Time (s)", labelpad=-8)
    for axes in panels.flat[len(shown) :]:
        axes.remove()
    unit = UNITS.get(kind_of(sensor))
    figure.supylabel(shortened(sensor) + (f" ({unit})" if unit else ""), size="medium")
    drawing.legend(figure, handles, [layout.channels[column] for column in columns])
    return figure
