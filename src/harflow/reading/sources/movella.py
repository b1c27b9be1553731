"""Movella (Xsens): DOT's CSV, and MT Manager's text export. Neither states its units."""

import numpy as np

from harflow.reading.source import Beside, Source
from harflow.reading.tables.cells import Cells
from harflow.reading.units.spellings import Unit, unit

MT_TICKS = Unit("ticks of 0.1 ms", "time", 1e-4)
LONGEST_MT_STEP = 1000  # of SampleTimeFine. A DOT counts µs, at up to 800 Hz
EARTH_AXES = (
    ": FreeAcc is along the Earth's axes, not the sensor's. Do not mix it with other devices' "
    "linear acceleration, and export Acc if you can."
)


def describe(head: Cells, beside: Beside) -> Source | None:
    titles = head.titles
    is_mt = head.preamble.startswith("//") and {"accx", "gyrx"} <= set(titles)
    if not (is_mt or "sampletimefine" in titles or {"packetcounter", "freeaccx"} <= set(titles)):
        return None
    ticks = (
        head.numbers(titles.index("sampletimefine")) if "sampletimefine" in titles else np.empty(0)
    )
    steps = np.diff(ticks)
    steps = steps[steps > 0]
    is_mt |= head.preamble.startswith("//") or bool(
        len(steps) and np.median(steps) <= LONGEST_MT_STEP
    )
    is_dot = not is_mt and (len(steps) > 0 or "devicetag" in head.preamble.lower())
    takes_free = "accx" not in titles

    def plain(title: str, name: str) -> str:
        if name == "sampletimefine":
            return "time" if len(steps) or not len(head.lines) else ""
        if name.startswith("freeacc") and name[-1] in "xyzenu":
            return f"lin_{name[-1].translate(str.maketrans('enu', 'xyz'))}" if takes_free else ""
        # The magnetic field is in units of the Earth's, as it was where it was calibrated.
        is_own = name.startswith(
            ("mag", "utc", "sampletime", "status", "euler", "quat", "dq", "dv", "mat")
        )
        return "" if is_own else title

    gyro = {"gyro": "rad/s"} if is_mt else {"gyro": "deg/s"} if is_dot else {}
    return Source(
        "Xsens MT Manager" if is_mt else "Movella DOT",
        titles=list(map(plain, head.header or (), titles)),
        units={"acc": "m/s²", "lin": "m/s²", **gyro},
        time_unit=MT_TICKS if is_mt else unit("us"),
        warnings=[EARTH_AXES]
        if takes_free and any(t.startswith("freeacc") for t in titles)
        else [],
    )
