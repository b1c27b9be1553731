"""ActRecTut (Bulling et al. 2014): 11 gestures amid other movement, with three units on one arm."""

from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from harflow.core.errors import HarflowError
from harflow.datasets.matlab import read_variable
from harflow.datasets.published import Files, compare_counts, runs
from harflow.signals.channels import STANDARD_GRAVITY
from harflow.signals.stretches import UNLABELLED, ReadReport, Stretch

CITATION = (
    "A. Bulling, U. Blanke and B. Schiele (2014). A tutorial on human activity recognition using "
    "body-worn inertial sensors. ACM Computing Surveys 46(3). doi:10.1145/2499621."
)
TERMS = "Its repository is under the GPL-3.0. Cite the paper."
PUBLISHED = {"subjects": 2, "bouts": 572}

RATE = 32.0
# Not `gyro`: it has two axes, and its counts have no stated scale.
UNIT = ("acc_x", "acc_y", "acc_z", "raw_gyro_x", "raw_gyro_y")
POSITIONS = ("hand", "lower_arm", "upper_arm")
CHANNELS = tuple(f"{position}.{name}" for position in POSITIONS for name in UNIT)
TO_SI = np.array([STANDARD_GRAVITY / 1000 if ".acc" in name else 1 for name in CHANNELS])
LABELS = (  # by code, from 1
    *(UNLABELLED, "open window", "drink", "water plant", "close window"),
    *("cut", "chop", "stir", "book", "forehand", "backhand", "smash"),
)


def read(raw: Path, options: Mapping[str, Any], report: ReadReport) -> Iterator[Stretch]:
    report.citation, report.terms = CITATION, TERMS
    files = Files(raw).matching(r"subject(\d+)_gesture/data\.mat", "Data/subject1_gesture/data.mat")
    found = Counter(subjects=len(files))
    for (subject,), member in sorted(files.items()):
        signals = read_variable(member, "data", len(CHANNELS)) * TO_SI
        codes = read_variable(member, "labels", 1)[:, 0]
        if len(codes) != len(signals) or not np.isin(codes, range(1, len(LABELS) + 1)).all():
            raise HarflowError(
                f"{member.name}: `labels` must hold a code from 1 to {len(LABELS)} for each row "
                "of `data`. Restore the publisher's file."
            )
        labels = np.array(LABELS)[codes.astype(int) - 1]
        found["bouts"] += sum(labels[rows.start] != UNLABELLED for rows in runs(labels))
        yield Stretch(subject, "gestures", signals, CHANNELS, RATE, labels, member.name)
    compare_counts(report, found, PUBLISHED)
