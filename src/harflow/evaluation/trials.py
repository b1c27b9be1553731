"""Answers for whole trials, smoothed and not, with no knowledge of where labels change."""

import numpy as np
import pandas as pd

from harflow.models.postprocessing import Postprocessor
from harflow.models.smoothing import Smoother
from harflow.signals.index import WindowIndex

SMOOTHINGS = ("unsmoothed", "causal", "offline")


def fit_smoother(train: WindowIndex, classes: np.ndarray) -> Smoother:
    whole = across_labels(train, "trial")
    known = whole[np.isin(whole.labels, classes)]
    codes = np.searchsorted(classes, known.labels)
    sequences = (codes[rows] for rows in _rows_by_trial(known))
    return Smoother.fit(sequences, len(classes), train.windows.length, train.step)


def smoothed(
    postprocessor: Postprocessor, outputs: np.ndarray, whole: WindowIndex
) -> dict[str, np.ndarray]:
    """The belief carries on across a trial's gaps, since a gap often marks a change of label."""
    found = {"unsmoothed": outputs}
    for smoothing in "causal", "offline":
        found[smoothing] = np.empty(outputs.shape)
        for rows in _rows_by_trial(whole):
            found[smoothing][rows] = postprocessor.smoothed(outputs[rows], smoothing)
    return found


def across_labels(side: WindowIndex, unit: str) -> WindowIndex:
    """All windows, labelled or not, of the subjects or trials on this side."""
    everything = WindowIndex.across_labels(side.recordings, side.windows.length, side.step)
    return everything[np.isin(everything.units(unit), side.units(unit))]


def _rows_by_trial(index: WindowIndex) -> list[np.ndarray]:
    trials = pd.Series(index.units("trial"))
    return list(trials.groupby(trials).indices.values())
