"""A picture of timelines."""

import warnings
from collections.abc import Sequence
from pathlib import Path

import matplotlib as mpl
import pandas as pd
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from harflow.core.errors import HarflowError
from harflow.core.files import atomic

MOST_PANELS, DAY = 24, 86_400
UNITS = (("hours", 3600), ("minutes", 60), ("seconds", 1))


def plot_timeline(timeline: pd.DataFrame, labels: Sequence[str], path: Path) -> None:
    """A panel per recording, with a lane per activity. Paler spans are less certain."""
    recordings = timeline.groupby(["file", "subject", "trial"], sort=False)
    if recordings.ngroups > MOST_PANELS:
        raise HarflowError(
            f"--plot draws at most {MOST_PANELS} recordings, and there are {recordings.ngroups}. "
            "Give fewer files at a time."
        )
    with mpl.rc_context({"text.parse_math": False}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        height = recordings.ngroups * (1.0 + 0.28 * len(labels))
        figure = Figure(figsize=(9, height), layout="constrained")
        panels = figure.subplots(recordings.ngroups, squeeze=False)[:, 0]
        for axes, (names, spans) in zip(panels, recordings, strict=True):
            scale, offset = _time_axis(axes, spans)
            for lane, label in enumerate(labels):
                own = spans[spans["activity"] == label]
                starts = offset[own.index] + own["start"] / scale
                axes.broken_barh(
                    list(zip(starts, (own["end"] - own["start"]) / scale, strict=True)),
                    (lane - 0.35, 0.7),
                    facecolors=[(f"C{lane}", 0.2 + 0.8 * min(1, c)) for c in own["confidence"]],
                )
            axes.set_yticks(range(len(labels)), labels)
            axes.set_ylim(len(labels) - 0.5, -0.5)
            axes.set_title(" · ".join(filter(None, names)), loc="left", fontsize=10)
            axes.margins(x=0)
            axes.grid(axis="y", color="0.92")
            axes.set_axisbelow(True)
            axes.spines[["top", "right"]].set_visible(False)
        with atomic(path) as scratch:
            figure.savefig(scratch, dpi=130)


def _time_axis(axes: Axes, spans: pd.DataFrame) -> tuple[float, pd.Series]:
    """Label the axis. Returns the seconds in its unit, and where each span's zero lies on it."""
    if "start_time" not in spans or spans["start_time"].hasnans:
        unit, seconds = next((u for u in UNITS if spans["end"].max() > 3 * u[1]), UNITS[-1])
        axes.set_xlabel(f"{unit}; paler is less certain")
        return seconds, 0 * spans["start"]
    zone = spans["start_time"].iloc[0].tz
    axes.xaxis.set_major_locator(ticks := dates.AutoDateLocator(zone))
    axes.xaxis.set_major_formatter(dates.ConciseDateFormatter(ticks, zone))
    axes.set_xlabel(f"time ({zone or 'local'}); paler is less certain")
    return DAY, dates.date2num(spans["start_time"].tolist()) - spans["start"] / DAY
