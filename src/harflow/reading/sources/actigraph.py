"""ActiGraph: ActiLife's CSV exports, and .gt3x files through ActiGraph's own pygt3x.

In idle sleep the device lies still and logs nothing. Its last sample stands, as in ActiLife.
"""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from harflow.reading import binary
from harflow.reading.archives import Member
from harflow.reading.clocks import times
from harflow.reading.progress import progress
from harflow.reading.source import EPOCH_COUNTS, Beside, Source
from harflow.reading.tables.cells import Cells, Sheet
from harflow.reading.tables.typed import from_columns

# By a record's type: pygt3x's function for its second of samples, and the bytes of a sample.
ACTIVITY = {
    0: ("read_activity1_payload", 4.5),
    26: ("read_activity2_payload", 6),
    27: ("read_activity3_payload", 4.5),
}
EVENT, FALLS_ASLEEP, WAKES = 3, b"\x08", b"\x09"
BATCH_SECONDS = 1200
LATE_SECONDS = 10  # a record may be written again, or its sleep be announced, so much later
UNIX_TICKS = 621_355_968_000_000_000  # .NET's count of 100 ns at the start of 1970


def describe(head: Cells, beside: Beside) -> Source | None:
    has_epochs = re.search(r"(?i)Epoch Period \(hh:mm:ss\)\W*(?!00:00:00)\d", head.preamble)
    if has_epochs or {"axis1", "axis2", "axis3"} <= set(head.titles):
        return Source("ActiGraph", refusal=EPOCH_COUNTS)
    if "actigraph" not in head.preamble.lower():
        return None
    return Source(
        "ActiGraph",
        units={"acc": "g", "gyro": "deg/s", "mag": "µT"},
        origin=_start(head.preamble),
        has_local_clock=True,
        day_first=_is_day_first(head.preamble),
        sleeps=True,
    )


def _is_day_first(preamble: str) -> bool | None:
    stated = re.search(r"date format ([dM])", preamble)
    return stated and stated[1] == "d"


def _start(preamble: str) -> float:
    found = re.search(r"Start Time (\d+):(\d+):(\d+)\s+Start Date (\S+)", preamble)
    if not found:
        return 0
    day = times.day_of(found[4], bool(_is_day_first(preamble)))
    return float(np.dot([day, *map(int, found.groups()[:3])], [times.DAY, 3600, 60, 1]))


def read_binary(member: Member, start: bytes) -> Sheet | None:
    if member.path.suffix.lower() != ".gt3x":
        return None
    warnings: list[str] = []

    def read() -> Iterator[dict[str, Any]]:
        with (
            binary.library("pygt3x.reader", member, "ActiGraph") as pygt3x,
            member.open() as stream,
            pygt3x.FileReader(stream, num_rows=0) as file,  # it would load every record
        ):
            counts = Counter[str]()
            for time, values in _samples(pygt3x, file, member.name, counts):
                axes = zip("xyz", values.T.astype(np.float32), strict=True)
                yield {"time (s)": time} | {f"acc_{axis} (g)": each for axis, each in axes}
            warnings[:] = binary.damage(counts["damaged"], counts["all"], "records")

    source = replace(binary.logger("ActiGraph", warnings), sleeps=True)
    return from_columns(member.name, read, source)


def _samples(
    pygt3x: Any, file: Any, name: str, counts: Counter[str]
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Batches of times, and of accelerations in g."""
    rate = file.info.sample_rate
    if file.nhanes:  # the first format has no records, and pygt3x has loaded it whole
        start = (file.info.start_date - UNIX_TICKS) / 1e7
        yield start + np.arange(len(file.acceleration)) / rate, file.acceleration[:, 1:4]
        return
    last = np.full((1, rate, 3), np.nan)
    for batch in _batches(_seconds(file, name, counts)):
        records = [record for _, record in batch]
        values = np.concatenate([last, np.empty((len(batch), rate, 3))])
        for kind, (function, _) in ACTIVITY.items():
            if own := [i for i, r in enumerate(records) if r and r.header.event_type == kind]:
                rows = getattr(pygt3x, function)(b"".join(records[i].payload for i in own), 0, rate)
                values[1:][own] = file.calibrate_acceleration(rows[:, 1:4]).reshape(-1, rate, 3)
        for index in (i for i, record in enumerate(records) if record is None):
            values[index + 1] = values[index, -1]
        last, seconds = values[-1:], np.array([second for second, _ in batch])
        yield np.ravel(seconds[:, None] + np.arange(rate) / rate), values[1:].reshape(-1, 3)


def _seconds(file: Any, name: str, counts: Counter[str]) -> Iterator[tuple[int, Any]]:
    """Each second of samples with its record, which is None in idle sleep."""
    due, is_asleep = None, False
    with progress(f"reading {name}", file.zipfile.getinfo("log.bin").file_size) as advance:
        for record in file.read_events():
            kind, second, size = (
                record.header.event_type,
                record.header.timestamp,
                len(record.payload),
            )
            has_samples = kind in ACTIVITY and size > 1  # one byte marks a USB connection
            counts["all"] += 1
            if not record.is_checksum_valid or (
                has_samples and size != ACTIVITY[kind][1] * file.info.sample_rate
            ):
                counts["damaged"] += 1
                continue
            if is_asleep and due is not None:
                yield from ((each, None) for each in range(due, second))
                due = max(due, second)
            if has_samples:
                yield second, record
                due, is_asleep = max(due or 0, second + 1), False
            elif kind == EVENT and record.payload in (FALLS_ASLEEP, WAKES):
                is_asleep = record.payload == FALLS_ASLEEP
                due = due and max(due, second - LATE_SECONDS)
            advance(size)


def _batches(seconds: Iterator[tuple[int, Any]]) -> Iterator[list[tuple[int, Any]]]:
    """In order, and with the last record of each second."""
    waiting: dict[int, Any] = {}
    for second, record in seconds:
        waiting[second] = record
        if len(waiting) == BATCH_SECONDS + LATE_SECONDS:
            yield [(each, waiting.pop(each)) for each in sorted(waiting)[:BATCH_SECONDS]]
    if waiting:
        yield sorted(waiting.items())
