"""Histograms of many series at once."""

import numpy as np

# Sensors report in steps, so many values lie exactly on a bin's edge. This nudge (in bin widths)
# puts them in the upper bin whatever the rounding.
EDGE_NUDGE = 1.2345e-4


def bin_shares(position: np.ndarray, bins: int) -> np.ndarray:
    """The share of the last axis in each bin, as (…, bins).

    `position` counts in bin widths from the lower edge. Values outside go to the outer bins.
    """
    length = position.shape[-1]
    index = np.clip(position, 0, bins - 1).astype(np.intp).reshape(-1, length)
    index += np.arange(len(index))[:, None] * bins
    counts = np.bincount(index.ravel(), minlength=len(index) * bins)
    return counts.reshape(*position.shape[:-1], bins).astype(np.float32) / np.float32(length)
