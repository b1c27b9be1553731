"""The look that all figures share, and their passage into the page."""

import base64
import io
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import matplotlib as mpl
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from harflow.report.formatting import shortened, tick_labels

WIDTH, WIDE = 5.2, 6.5  # inches
PIXELS_PER_INCH = 102
HANDLE = 8  # the characters that a legend's marker and its margins take
PALETTE = sns.color_palette("colorblind")
BLUE, AMBER, GREEN, RED = PALETTE[:4]
SERIES_COLOURS = [PALETTE[index] for index in (0, 1, 2, 4, 9, 3, 5, 7)]
MARKERS = "osD^vPX*"
SERIES = list(zip(SERIES_COLOURS, MARKERS, strict=True))
GREY, INK = "#8a939e", "#1c2530"

STYLE = {
    **sns.axes_style("whitegrid"),
    **sns.plotting_context("paper"),
    "font.sans-serif": ["Arial", "Helvetica", "Liberation Sans", "DejaVu Sans"],
    "axes.spines.top": False,
    "axes.spines.right": False,
    "grid.color": "#e6e9ed",
    "legend.frameon": False,
    "image.cmap": "Blues",
    "text.parse_math": False,  # a label may hold a dollar sign
    "svg.fonttype": "none",  # text stays text, and the browser finds glyphs for any script
    "svg.hashsalt": "harflow",
}


@dataclass(frozen=True)
class Image:
    uri: str
    width: int
    height: int


@contextmanager
def style() -> Iterator[None]:
    with mpl.rc_context(), warnings.catch_warnings():
        mpl.rcdefaults()  # a user's own matplotlibrc must not change the report
        mpl.rcParams.update(STYLE)
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        warnings.filterwarnings("ignore", category=mpl.MatplotlibDeprecationWarning)  # in seaborn
        yield


def embed(figure: Figure) -> Image:
    svg = io.BytesIO()
    figure.savefig(svg, format="svg", metadata=dict.fromkeys(["Date", "Creator", "Format", "Type"]))
    width, height = (figure.get_size_inches() * PIXELS_PER_INCH).round().astype(int)
    uri = f"data:image/svg+xml;base64,{base64.b64encode(svg.getvalue()).decode()}"
    return Image(uri, width, height)


def canvas(height: float = 3.0, width: float = WIDTH, **grid: Any) -> tuple[Figure, Any]:
    figure = Figure(figsize=(width, height), layout="constrained")
    return figure, figure.subplots(**grid)


def as_percent(axis: Axis, name: str = "Accuracy") -> None:
    """Ticks in percent, and none outside 0 to 100."""
    low, high = axis.get_view_interval()
    ticks = [round(t, 6) for t in MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(low, high)]
    shown = [tick + 0.0 for tick in ticks if max(low, 0) <= tick <= min(high, 1)]
    axis.set_ticks(shown, [f"{100 * tick:g}" for tick in shown])
    axis.set_label_text(f"{name} (%)")


def as_logarithmic(axis: Axis, format: Any) -> None:
    """Plain numbers on a log axis; the default ones are mathtext, which is off."""
    low, high = axis.get_view_interval()
    axis.set_major_locator(LogLocator(subs=(1,) if high / low > 60 else (1, 2, 5)))
    axis.set_major_formatter(FuncFormatter(lambda value, _: format(value)))
    axis.set_minor_locator(NullLocator())


def characters_in(inches: float, names: Sequence[str]) -> int:
    """How many characters of these names fit that width. Capitals take far more room than `il`."""
    font = FontProperties(size=mpl.rcParams["legend.fontsize"])
    plain = [shortened(name, 80) or " " for name in names]
    widths = [text_to_path.get_text_width_height_descent(n, font, False)[0] / len(n) for n in plain]
    room = 0.92 * 72 * inches  # with a margin, since a browser's font may differ
    return int(room / max(*widths, font.get_size() / 2))


def wrapped(text: str, inches: float) -> str:
    """On at most two lines, at the size of a legend."""
    width = characters_in(inches, [text])
    first, *rest = textwrap.wrap(shortened(text, 200), width) or [""]
    return f"{first}\n{shortened(' '.join(rest), width)}".strip()


def name_rows(axes: Axes, names: Sequence[str]) -> None:
    """One named row per item, the first on top."""
    inches = axes.figure.bbox.width / axes.figure.dpi - 2.1
    axes.set_yticks(range(len(names)), tick_labels(names, characters_in(inches, names)))
    axes.set_ylim(len(names) - 0.4, -0.6)


def legend(figure: Figure, handles: Sequence[Any], names: Sequence[str]) -> None:
    """Below the plot, in as many columns as fit. The figure grows to make room."""
    room = characters_in(figure.get_figwidth(), names)
    names = tick_labels(names, room - HANDLE)
    widths = [len(name) + HANDLE for name in names]
    columns = len(names) if sum(widths) <= room + HANDLE else max(1, room // max(widths))
    figure.set_figheight(figure.get_figheight() + 0.19 * -(-len(names) // columns))
    figure.legend(handles, names, loc="outside lower center", ncols=columns)
