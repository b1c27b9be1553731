"""Counting in a bout of a recording, whichever channels it has."""

import numpy as np

from harflow.counting.labels import Counted
from harflow.counting.repetitions import RepetitionCounter
from harflow.counting.steps import StepCounter
from harflow.signals.channels import Layout


def counter_for(kind: Counted, rate: float) -> StepCounter | RepetitionCounter:
    return StepCounter(rate) if kind == "steps" else RepetitionCounter(rate)


def counted_columns(layout: Layout) -> list[int]:
    """The axes of the first accelerometer."""
    return next(iter(layout.require("acc", "counting").values()))


def count_bout(kind: Counted | None, signals: np.ndarray, layout: Layout) -> int | None:
    if kind is None:
        return None
    counter = counter_for(kind, layout.rate)
    counter.push(signals[:, counted_columns(layout)])
    return counter.close()
