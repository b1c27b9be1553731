"""Making classes rare on the training side, to measure what that costs."""

from collections.abc import Mapping

import numpy as np

from harflow.core.errors import invalid_choice
from harflow.signals.index import WindowIndex


def kept_windows(index: WindowIndex, most: Mapping[str, int]) -> np.ndarray:
    """False for the windows of each named class that follow its first so many in a trial."""
    table = index.table()
    labels = set(table["label"])
    for label in most:
        if label not in labels:
            raise invalid_choice("label", label, labels, "thin")
    place = table.groupby(["subject", "trial", "label"]).cumcount()
    return np.asarray(place < table["label"].map(most).fillna(np.inf))
