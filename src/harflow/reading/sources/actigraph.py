"""ActiGraph: ActiLife's CSV exports, and .gt3x files through ActiGraph's own pygt3x."""

import re

from harflow.reading.archives import Member
from harflow.reading.binary import library
from harflow.reading.source import EPOCH_COUNTS, Beside, Source
from harflow.reading.tables.cells import Cells, Sheet
from harflow.reading.tables.typed import from_columns


def describe(head: Cells, beside: Beside) -> Source | None:
    has_epochs = re.search(r"(?i)Epoch Period \(hh:mm:ss\)\W*(?!00:00:00)\d", head.preamble)
    if has_epochs or {"axis1", "axis2", "axis3"} <= set(head.titles):
        return Source("ActiGraph", refusal=EPOCH_COUNTS)
    if "actigraph" not in head.preamble.lower():
        return None
    return Source("ActiGraph", units={"acc": "g", "gyro": "deg/s", "mag": "µT"})


def read_binary(member: Member, start: bytes) -> Sheet | None:
    """In idle sleep nothing is measured. pygt3x fills it with the last row, which is left out."""
    if member.path.suffix.lower() != ".gt3x":
        return None
    with (
        library("pygt3x.reader", member, "ActiGraph") as pygt3x,
        member.open() as stream,
        pygt3x.FileReader(stream) as file,
    ):
        table, rate = file.to_pandas(), file.info.sample_rate
    awake = table[~table["IdleSleepMode"]]
    columns = {"time (s)": awake.index.to_numpy()}
    columns |= {f"acc_{axis.lower()} (g)": awake[axis].to_numpy() for axis in "XYZ"}
    asleep = (len(table) - len(awake)) / rate
    warning = f": the device lay still in idle sleep for {asleep:,.0f} s, which were left out."
    source = Source("ActiGraph", warnings=[warning] if asleep else [], has_local_clock=True)
    return from_columns(member.name, lambda: iter([columns]), source)
