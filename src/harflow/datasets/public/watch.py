"""Shoulder exercises on an Apple Watch (Burns et al. 2018), as shipped with seglearn."""

import hashlib
import io
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from harflow.core.errors import HarflowError
from harflow.datasets.published import Files, compare_counts
from harflow.signals.channels import STANDARD_GRAVITY, axes_of
from harflow.signals.stretches import ReadReport, Stretch

CITATION = (
    "D. M. Burns, N. Leung, M. Hardisty, C. Whyne, P. Henry and S. McLachlin (2018). Shoulder "
    "physiotherapy exercise recognition: machine learning the inertial signals from a "
    "smartwatch. arXiv:1802.01489."
)
TERMS = "Distributed with the seglearn package, under its BSD licence."
PUBLISHED = {"subjects": 10, "recordings": 140}

SHA256 = "eb122f23cdf06ef6bd6c6c5312958ec5cf9d038e2e6d457b8081662c75a42537"
RATE = 50.0
CHANNELS = axes_of("acc") + axes_of("gyro")
TO_SI = np.repeat([-STANDARD_GRAVITY, 1], 3)  # from Core Motion's g and signs
ARMS = ("left", "right")
EXERCISES = {
    "PEN": "pendulum",
    "ABD": "abduction",
    "FEL": "forward elevation",
    "IR": "internal rotation",
    "ER": "external rotation",
    "TRAP": "lower trapezius row",
    "ROW": "bent-over row",
}


def read(raw: Path, options: Mapping[str, Any], report: ReadReport) -> Iterator[Stretch]:
    report.citation, report.terms = CITATION, TERMS
    member = Files(raw).named("watch_dataset.npy")
    content = member.read()
    if hashlib.sha256(content).hexdigest() != SHA256:
        raise HarflowError(
            f"{member.name} is not the file of seglearn 1.2.5. It is a pickle, which could run "
            f"code, so no other version is loaded. Delete {raw} to have it copied again."
        )
    data = np.load(io.BytesIO(content), allow_pickle=True).item()
    for index in np.lexsort((data["y"], data["side"], data["subject"])):
        yield Stretch(
            subject=str(int(data["subject"][index])),
            trial=ARMS[int(data["side"][index])],
            signals=(data["X"][index] * TO_SI).astype(np.float32),
            channels=CHANNELS,
            rate=RATE,
            labels=EXERCISES[data["y_labels"][data["y"][index]]],
            source=member.name,
        )
    found = {"subjects": len(set(data["subject"])), "recordings": len(data["X"])}
    compare_counts(report, found, PUBLISHED)
