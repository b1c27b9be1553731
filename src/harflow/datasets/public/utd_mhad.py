"""UTD-MHAD (Chen et al. 2015): 27 short actions, with one unit on the right wrist or thigh."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from harflow.datasets.matlab import read_variable
from harflow.datasets.published import Files, compare_counts
from harflow.signals.channels import STANDARD_GRAVITY, axes_of
from harflow.signals.stretches import ReadReport, Stretch

CITATION = (
    "C. Chen, R. Jafari and N. Kehtarnavaz (2015). UTD-MHAD: a multimodal dataset for human "
    "action recognition utilizing a depth camera and a wearable inertial sensor. IEEE ICIP."
)
TERMS = "No licence is stated. Cite the paper."
PUBLISHED = {"subjects": 8, "recordings": 861}

RATE = 50.0
CHANNELS = axes_of("acc") + axes_of("gyro")
TO_SI = np.repeat([STANDARD_GRAVITY, np.pi / 180], 3)  # from g and deg/s
LABELS = (
    *("swipe left", "swipe right", "wave", "clap", "throw", "arm cross", "basketball shot"),
    *("draw x", "circle clockwise", "circle anticlockwise", "triangle", "bowling", "boxing"),
    *("baseball swing", "tennis swing", "arm curl", "tennis serve", "push", "knock", "catch"),
    *("pick up and throw", "jog", "walk", "sit to stand", "stand to sit", "lunge", "squat"),
)
PATH = r"a([1-9]|1\d|2[0-7])_s(\d+)_t(\d+)_inertial\.mat"


def read(raw: Path, options: Mapping[str, Any], report: ReadReport) -> Iterator[Stretch]:
    """A subject's first repetitions of all actions are trial 1, and so on."""
    report.citation, report.terms = CITATION, TERMS
    files = Files(raw).matching(PATH, "Inertial/a1_s1_t1_inertial.mat")
    for action, subject, trial in sorted(files, key=lambda key: [int(key[i]) for i in (1, 2, 0)]):
        member = files[action, subject, trial]
        signals = read_variable(member, "d_iner", len(CHANNELS)) * TO_SI
        yield Stretch(subject, trial, signals, CHANNELS, RATE, LABELS[int(action) - 1], member.name)
    found = {"subjects": len({subject for _, subject, _ in files}), "recordings": len(files)}
    compare_counts(report, found, PUBLISHED)
