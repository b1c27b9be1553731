"""Labels that some datasets part and others do not, such as `stairs` for up and down."""

from dataclasses import replace

import numpy as np

from harflow.signals.index import WindowIndex
from harflow.signals.stretches import UNLABELLED


def at_one_level(index: WindowIndex, tested: np.ndarray) -> WindowIndex:
    """The same windows, labelled as finely as both the `tested` ones and the others allow.

    If only the training side has the coarse label, and it has the fine ones too, those windows
    lose their label. Otherwise the fine labels become the coarse one, on both sides.
    """
    segments = index.recordings.segments
    if "coarse" not in segments or not (families := set(segments["coarse"]) - {""}):
        return index
    labels = segments["label"].copy()
    trained, asked = (set(labels.iloc[np.unique(index.segment[s])]) for s in (~tested, tested))
    for coarse in families:
        is_part = segments["coarse"] == coarse
        if coarse not in asked and set(labels[is_part]) <= trained:
            labels[labels == coarse] = UNLABELLED
        else:
            labels[is_part] = coarse
    recordings = replace(index.recordings, segments=segments.assign(label=labels))
    return replace(index, recordings=recordings)
