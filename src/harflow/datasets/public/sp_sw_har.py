"""Matey-Sanz et al. 2023: getting up, walking, turning and sitting down, with phone and watch."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from harflow.datasets.lines import read_lines
from harflow.datasets.options import SpSwHarOptions
from harflow.datasets.published import Files, compare_counts, pieces
from harflow.reading.archives import Member
from harflow.signals.channels import AXES, axes_of
from harflow.signals.stretches import ReadReport, Stretch

CITATION = (
    "M. Matey-Sanz, S. Casteleyn and C. Granell (2023). Dataset of inertial measurements of "
    "smartphones and smartwatches for human activity recognition. Data in Brief. "
    "doi:10.1016/j.dib.2023.109809."
)
TERMS = "CC BY 4.0."
PUBLISHED = {"subjects": 23, "recordings": 223}

DEVICES = {"phone": ("sp", 102.5), "watch": ("sw", 104.3)}  # the files' ending, and the rate
CHANNELS = axes_of("acc") + axes_of("gyro")
HEADER = [*(f"{axis}_{kind}" for kind in ("acc", "gyro") for axis in AXES), "timestamp", "label"]
LABELS = ("SEATED", "STANDING_UP", "WALKING", "TURNING", "SITTING_DOWN")
# The stamps tell when a sample arrived: up to 0.2 s late, and then several at once.
MAX_STEP_MS = 500


def read(raw: Path, options: Mapping[str, Any], report: ReadReport) -> Iterator[Stretch]:
    report.citation, report.terms = CITATION, TERMS
    ending, rate = DEVICES[SpSwHarOptions(**options).device]
    files = Files(raw).matching(rf"s(\d+)_(\d+)_{ending}\.csv", f"DATA/s01/s01_01_{ending}.csv")
    for numbers, member in sorted(files.items()):
        subject, trial = (str(int(number)) for number in numbers)
        times, signals, labels = _parse(member)
        for rows in pieces(len(times), np.abs(np.diff(times)) > MAX_STEP_MS):
            yield Stretch(subject, trial, signals[rows], CHANNELS, rate, labels[rows], member.name)
    found = {"subjects": len({subject for subject, _ in files}), "recordings": len(files)}
    compare_counts(report, found, PUBLISHED)


def _parse(member: Member) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Milliseconds, signals and labels."""
    lines = read_lines(member)
    if lines.text[0].as_py().split(",") != HEADER:
        raise lines.error(0, f"the header must be {','.join(HEADER)}")
    fields = lines[1:].split(len(HEADER), ",")
    stamps, names = (fields.text(HEADER.index(title)) for title in ("timestamp", "label"))
    for column, pattern, wanted in (
        (stamps, r"\d{1,18}", "a time in milliseconds"),
        (names, "|".join(LABELS), f"one of {', '.join(LABELS)}"),
    ):
        if (
            row := pc.index(pc.match_substring_regex(column, f"^({pattern})$"), False).as_py()
        ) >= 0:
            raise fields.lines.error(row, f"{column[row].as_py()[:40]!r} is not {wanted}")
    labels = pc.replace_substring(pc.ascii_lower(names), "_", " ").to_numpy(zero_copy_only=False)
    return (
        stamps.cast(pa.int64()).to_numpy(),
        fields.floats(range(len(CHANNELS))),
        labels.astype(str),
    )
