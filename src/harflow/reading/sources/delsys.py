"""Delsys Trigno. EMG runs faster than the inertial sensors, so each column has its own time.

Trigno Discover names each sensor above its first column, and gives a row of rates or a time column
per channel. EMGworks puts `X[s]` before each channel, and titles such as `Sensor 1: ACC.X 1 [g]`.
"""

import re

from harflow.reading.source import Beside, Source
from harflow.reading.tables.cells import Cells
from harflow.reading.tables.headers import name_and_unit
from harflow.reading.tables.heading import spanned

_CHANNEL = re.compile(r"(?i)(?:(.*): *)?(acc|gyro|mag)[ .]*\d*[ .]*([xyz])[ \d]*(?:\(im\))?")
_CLOCK = re.compile(r"(?i)x(_\w+)? ?\[s\](\.\d+)?|.* time series \(s\)")


def describe(head: Cells, beside: Beside) -> Source | None:
    header = head.header or []
    is_discover = "trigno discover" in head.preamble.lower()
    has_clocks = any(map(_CLOCK.fullmatch, header))
    if not (is_discover or has_clocks):
        return None
    names = head.heading.above[-2] if is_discover and len(head.heading.above) > 1 else []
    owners = spanned(names + [""] * len(header))

    # A list of markers has a `Label` too, which is not that of the sample in its row.
    has_markers = bool({"type", "name"} & set(head.titles))
    added = r"(?i)activity|subject|trial" + ("" if has_markers else "|label")

    def plain(title: str, owner: str, following: str) -> str:
        name, unit = name_and_unit(title)
        if _CLOCK.fullmatch(title):
            return "time (s)" if _CHANNEL.fullmatch(name_and_unit(following)[0]) else ""
        if not (match := _CHANNEL.fullmatch(name)):
            return title if re.fullmatch(added, name) else ""
        position = re.sub(r"\W+", "_", re.sub(r"\(\d+\)", "", match[1] or owner)).strip("_")
        unit = f" ({unit})" if unit and unit != "IM" else ""
        return f"{position} {match[2]}_{match[3]}".strip().lower() + unit

    titles = list(map(plain, header, owners, [*header[1:], ""]))
    return Source("Delsys Trigno", titles=titles, units={"acc": "g", "gyro": "deg/s", "mag": "µT"})
