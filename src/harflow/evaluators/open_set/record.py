"""What was rejected in the folds of one dataset, window and protocol, whatever the classifier."""

from dataclasses import dataclass

import pandas as pd

KNOWN, NEW_CLASS, OTHER_DATASET = "known", "new_class", "other_dataset"
LEFT_OUT, LEFT_OUT_MEAN = "left_out_class", "left_out_mean"
STILL, NOISE = "still", "noise"
TRAINED, FILE = "trained", "file"
WINDOW = ["fold", "subject", "trial", "start"]


@dataclass(frozen=True)
class Rejections:
    shares: list[float]  # those that the cell asks for
    precisions: list[str]  # of the cell's exports and of its kept models'
    # Per fold, share, `scored_by` (TRAINED or FILE), kind, name and part: windows and rejected,
    # and for the same rejector known_windows and known_rejected. A part is a subject of the known
    # windows, or an activity of another dataset.
    counts: pd.DataFrame
    # The test windows that were rejected: WINDOW, share and scored_by.
    rejected: pd.DataFrame
