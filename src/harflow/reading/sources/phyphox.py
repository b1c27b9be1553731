"""phyphox: a file or a sheet per sensor. Its time stands still in a pause, which it lists."""

import re
from itertools import chain, pairwise
from pathlib import PurePosixPath

from harflow.core.errors import HarflowError
from harflow.reading.source import Beside, Source
from harflow.reading.tables.cells import Cells

EVENTS = "meta/time.csv"
METADATA_SHEETS = ("Metadata Time", "Metadata Device")
OTHER_SENSORS = {"location", "pressure", "barometer", "light", "proximity", "orientation"}


def describe(head: Cells, beside: Beside) -> Source | None:
    events = beside(EVENTS) or beside(METADATA_SHEETS[0])
    if not _lists_events(events):
        return None
    try:
        moments = [
            (event.upper(), float(at.replace(",", ".")), float(unix.replace(",", ".")))
            for event, at, unix, *_ in filter(any, events[1:])
        ]
        pauses = [
            (at, start - stop)
            for (before, _, stop), (event, at, start) in pairwise(moments)
            if (before, event) == ("PAUSE", "START") and start > stop
        ]
    except ValueError as error:
        raise HarflowError(
            f"{head.name}: the list of its starts and pauses is damaged ({error}). Export it again."
        ) from error
    origin = moments[0][2] - moments[0][1] if moments else 0
    stated = re.findall(r"UTC([-+])([01]\d):?([0-5]\d)", " ".join(chain(*events)))
    zones = (int(f"{sign}60") * (60 * int(hours) + int(minutes)) for sign, hours, minutes in stated)
    return Source("phyphox", pauses=pauses, origin=origin, zones=tuple(dict.fromkeys(zones)))


def _lists_events(rows: list[list[str]]) -> bool:
    return bool(rows) and [cell.lower() for cell in rows[0][:2]] == ["event", "experiment time"]


def is_side_file(path: PurePosixPath, beside: Beside) -> bool:
    if path.parent.name == "meta":
        return bool(beside("device.csv")) or _lists_events(beside(path.name))
    return path.stem.lower() in OTHER_SENSORS and bool(beside("meta/device.csv"))
