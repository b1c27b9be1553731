"""Shoaib et al. 2014: seven activities, with five phones worn at once."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, get_args

import numpy as np
import pyarrow.compute as pc

from harflow.datasets.lines import NUMBER, read_lines
from harflow.datasets.options import ShoaibOptions, ShoaibPosition
from harflow.datasets.published import Files, compare_counts, runs
from harflow.reading.archives import Member
from harflow.signals.channels import axes_of, sensor_at
from harflow.signals.stretches import ReadReport, Stretch

CITATION = (
    "M. Shoaib, S. Bosch, O. D. Incel, H. Scholten and P. J. M. Havinga (2014). Fusion of "
    "smartphone motion sensors for physical activity recognition. Sensors 14(6)."
)
TERMS = "Cite the paper, and see the readme that comes with the data."
PUBLISHED = {"subjects": 10}

RATE = 50.0
POSITIONS = get_args(ShoaibPosition)
KINDS = ("acc", "lin", "gyro", "mag")
BLOCK_WIDTH = 14  # a time stamp, four sensors, and an empty column or, at the end, the label
WIDTH = BLOCK_WIDTH * len(POSITIONS)
HEADER_LINES = 2
LABELS = ("walking", "standing", "jogging", "sitting", "biking", "upstairs", "downstairs")
MISSPELLINGS = {"upsatirs": "upstairs"}
MAX_MAGNITUDE = 1000.0
LONGEST_REPAIR = 5  # samples


def read(raw: Path, options: Mapping[str, Any], report: ReadReport) -> Iterator[Stretch]:
    """Each activity is a recording of its own, and so a trial."""
    report.citation, report.terms = CITATION, TERMS
    only = ShoaibOptions(**options).position
    positions = [only] if only else POSITIONS
    sensors = [
        sensor_at("" if only else position, kind) for position in positions for kind in KINDS
    ]
    channels = tuple(channel for sensor in sensors for channel in axes_of(sensor))
    files = Files(raw).matching(r"Participant_(\d+)\.csv", "DataSet/Participant_1.csv")
    for (subject,), member in sorted(files.items(), key=lambda item: int(item[0][0])):
        signals, labels = _parse(member, positions, report)
        for trial, rows in enumerate(runs(labels), start=1):
            label = str(labels[rows.start])
            for sound in _without_faults(signals[rows], report):
                yield Stretch(subject, str(trial), sound, channels, RATE, label, member.name)
    compare_counts(report, {"subjects": len(files)}, PUBLISHED)


def _parse(
    member: Member, positions: Sequence[str], report: ReadReport
) -> tuple[np.ndarray, np.ndarray]:
    lines = read_lines(member)
    if lines[:HEADER_LINES].matching(f"^{NUMBER},{NUMBER},").any():
        raise lines.error(0, f"expected {HEADER_LINES} header lines before the numbers")
    body = lines[HEADER_LINES:]
    empty = body.matching("^,*$")
    report.dropped["empty row"] += int(empty.sum())
    body = body[~empty]
    fields = body.split(WIDTH, ",")
    starts = [POSITIONS.index(position) * BLOCK_WIDTH + 1 for position in positions]
    columns = [start + offset for start in starts for offset in range(3 * len(KINDS))]

    labels = np.array(pc.ascii_lower(fields.text(WIDTH - 1)).to_pylist(), object)
    for wrong, right in MISSPELLINGS.items():
        report.repaired[f"label spelled '{wrong}'"] += int((labels == wrong).sum())
        labels[labels == wrong] = right
    if len(unknown := np.flatnonzero(~np.isin(labels, LABELS))):
        problem = f"the label {labels[unknown[0]][:40]!r} is not one of {', '.join(LABELS)}"
        raise body.error(unknown[0], problem)
    return fields.floats(columns, missing=True), labels


def _without_faults(signals: np.ndarray, report: ReadReport) -> Iterator[np.ndarray]:
    """Bridge a brief fault of a sensor from its neighbours, and cut out any other."""
    vectors = signals.reshape(len(signals), -1, 3)
    faulty = ~(np.linalg.norm(vectors.astype(np.float64), axis=2) <= MAX_MAGNITUDE)  # or missing
    usable = np.ones(len(signals), bool)
    for sensor in np.flatnonzero(faulty.any(axis=0)):
        for rows in runs(faulty[:, sensor]):
            if not faulty[rows.start, sensor]:
                continue
            length = rows.stop - rows.start
            if length > LONGEST_REPAIR or rows.start == 0 or rows.stop == len(signals):
                usable[rows] = False
            else:
                before, after = vectors[rows.start - 1, sensor], vectors[rows.stop, sensor]
                vectors[rows, sensor] = np.linspace(before, after, length + 2)[1:-1]
    report.repaired["brief sensor fault, interpolated"] += int(faulty[usable].any(axis=1).sum())
    report.dropped["sensor fault"] += int((~usable).sum())
    signals = vectors.reshape(signals.shape)
    yield from (signals[rows] for rows in runs(usable) if usable[rows.start])
