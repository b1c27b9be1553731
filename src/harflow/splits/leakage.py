"""Leakage is checked on every split, from the windows themselves, whatever made the split."""

from typing import NamedTuple

import numpy as np

from harflow.core.errors import HarflowError
from harflow.signals.index import WindowIndex
from harflow.signals.windows import Windows


class LeakageError(HarflowError):
    pass


class Overlap(NamedTuple):
    shared_subjects: int = 0
    shared_trials: int = 0
    shared_samples: float = 0.0  # the share of the test side's samples that were trained on


def verify(train: WindowIndex, test: WindowIndex, tested_on: str) -> Overlap:
    """Measure what two sides of one dataset share, and raise if the protocol forbids it."""
    subjects, trials = (
        len(np.intersect1d(train.units(unit), test.units(unit))) for unit in ("subject", "trial")
    )
    overlap = Overlap(subjects, trials, _shared_samples(train.windows, test.windows))
    if tested_on == "window":
        return overlap
    if subjects and tested_on == "dataset":
        raise LeakageError(
            f"'{np.intersect1d(train.subjects, test.subjects)[0]}' is in two of the combined "
            "datasets, so neither is new to the other. Give them different `subjects`, or make "
            "them one with a `combine` of their own."
        )
    if overlap.shared_samples or trials or (subjects and tested_on != "trial"):
        raise LeakageError(
            f"this split should test on a new {tested_on}, but its sides share {subjects} "
            f"subjects, {trials} trials and {overlap.shared_samples:.1%} of the test samples. "
            "No score is given for it."
        )
    return overlap


def verify_apart(train: WindowIndex, test: WindowIndex) -> None:
    """For two datasets of the same recordings: they must not hold the same people."""
    if shared := sorted(set(train.subjects.tolist()) & set(test.subjects.tolist())):
        raise LeakageError(
            f"both datasets come from the same recordings and hold subject '{shared[0]}'. "
            "Give them different `subjects`, or use `holdout`."
        )


def _shared_samples(train: Windows, test: Windows) -> float:
    def covered(*rows: np.ndarray) -> int:
        gaps = np.diff(np.sort(np.concatenate(rows)))
        return int(np.minimum(gaps, test.length).sum()) + test.length

    tested = covered(test.rows)
    return (covered(train.rows) + tested - covered(train.rows, test.rows)) / tested
