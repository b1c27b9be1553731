"""Daily and Sports Activities (Barshan and Altun): 19 activities, with five units worn at once.

Two leaks of the published files are removed: padding that gives the label away, and recordings
that stand under two subjects.
"""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, get_args

import numpy as np

from harflow.datasets.lines import read_lines
from harflow.datasets.options import DsadsOptions, DsadsPosition
from harflow.datasets.published import Files, compare_counts
from harflow.signals.channels import axes_of, sensor_at
from harflow.signals.stretches import ReadReport, Stretch

CITATION = (
    "B. Barshan and K. Altun. Daily and Sports Activities. UCI Machine Learning Repository. "
    "doi:10.24432/C5C59F."
)
TERMS = "CC BY 4.0."
PUBLISHED = {"subjects": 8, "files": 9_120}

RATE = 25.0
POSITIONS = get_args(DsadsPosition)
KINDS = ("acc", "gyro", "field")  # not `mag`: the magnetic field is normalised
UNIT_WIDTH = 3 * len(KINDS)
LABELS = (
    *("sitting", "standing", "lying on the back", "lying on the right side"),
    *("upstairs", "downstairs", "standing in a lift", "moving in a lift", "walking outside"),
    *("treadmill flat", "treadmill inclined", "running", "stepper", "cross trainer"),
    *("cycling horizontal", "cycling vertical", "rowing", "jumping", "basketball"),
)
COPIES = {("8", "17"), ("8", "18")}  # subject and activity: subject 4's samples, ten rows later


def read(raw: Path, options: Mapping[str, Any], report: ReadReport) -> Iterator[Stretch]:
    """An activity is a trial. Its files are not joined, since not all follow on each other."""
    report.citation, report.terms = CITATION, TERMS
    only = DsadsOptions(**options).position
    sensors = [sensor_at(at, kind) for at in ([""] if only else POSITIONS) for kind in KINDS]
    channels = tuple(channel for sensor in sensors for channel in axes_of(sensor))
    first = UNIT_WIDTH * POSITIONS.index(only) if only else 0
    files = Files(raw).matching(r"a(0[1-9]|1\d)/p(\d)/s(\d\d)\.txt", "data/a01/p1/s01.txt")
    for activity, subject, part in sorted(files, key=lambda key: (key[1], key)):
        member = files[activity, subject, part]
        fields = read_lines(member).split(UNIT_WIDTH * len(POSITIONS), ",")
        values = fields.floats(range(fields.width))
        if (subject, activity) in COPIES:
            report.dropped["subject 8's copy of subject 4's rowing and jumping"] += len(values)
            continue
        length = int(np.flatnonzero(values.any(axis=1)).max(initial=-1)) + 1
        report.dropped["zeros that pad a file and give its label away"] += len(values) - length
        signals = values[:length, first : first + len(channels)]
        label = LABELS[int(activity) - 1]
        yield Stretch(subject, f"a{activity}", signals, channels, RATE, label, member.name)
    found = {"subjects": len({subject for _, subject, _ in files}), "files": len(files)}
    compare_counts(report, found, PUBLISHED)
