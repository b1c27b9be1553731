"""Salvi et al. 2018: walks with a phone in six places, and the steps that a foot sensor counted."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from harflow.datasets.lines import read_lines
from harflow.datasets.options import OxfordStepsOptions
from harflow.datasets.published import Files, compare_counts, pieces
from harflow.datasets.stamps import even_times, interpolated, read_stamps
from harflow.signals.channels import axes_of
from harflow.signals.stretches import ReadReport, Stretch

CITATION = (
    "D. Salvi, C. Velardo, J. Brynes and L. Tarassenko (2018). An optimised algorithm for accurate "
    "steps counting from smart-phone accelerometry. IEEE EMBC. doi:10.1109/EMBC.2018.8513319."
)
TERMS = "CC BY 4.0."
PUBLISHED = {"subjects": 2}

RATE = 100.0
CHANNELS = axes_of("acc")
WIDTH, TRUE_STEPS = 7, 5  # beside it are the totals of the authors' algorithm and of the phone
MAX_GAP_S = 1.0


def read(raw: Path, options: Mapping[str, Any], report: ReadReport) -> Iterator[Stretch]:
    """Each place of the phone is a walk of its own, and so a trial."""
    report.citation, report.terms = CITATION, TERMS
    only = OxfordStepsOptions(**options).position
    files = Files(raw).matching(
        rf"user(\d+)_({only or '[a-z]+'})_(\d+)\.csv", f"validation/user1_{only or 'hand'}_*.csv"
    )
    for (subject, position, _), member in sorted(files.items()):
        fields = read_lines(member).split(WIDTH, ",")
        stamps, acc = read_stamps(fields, 0), fields.floats([1, 2, 3])
        filled = acc.any(axis=1)
        report.dropped["all three axes 0"] += int((~filled).sum())
        seconds, acc, totals = (
            stamps[filled] / 1e9,
            acc[filled],
            fields.integers(TRUE_STEPS)[filled],
        )
        for rows in pieces(len(seconds), np.abs(np.diff(seconds)) > MAX_GAP_S):
            times = np.maximum.accumulate(seconds[rows])
            signals = interpolated(even_times(times, RATE), times, acc[rows])
            counts = {len(signals) // 2: int(totals[rows][-1] - totals[rows][0])}
            yield Stretch(
                subject, position, signals, CHANNELS, RATE, "walking", member.name, counts=counts
            )
    compare_counts(report, {"subjects": len({key[0] for key in files})}, PUBLISHED)
