"""Set B of Nourani et al. (2019): how each channel's samples spread over a fixed range.

The range is 0 to 1, to which `unit_range` scales the training side.
"""

from collections.abc import Iterator

from harflow.core.errors import HarflowError
from harflow.features.arrays import Array, namespace
from harflow.features.base import Block
from harflow.features.binning import EDGE_NUDGE
from harflow.signals.channels import Layout


def histogram(x: Array, layout: Layout, bins: int = 20) -> Iterator[Block]:
    if not (type(bins) is int and bins > 1):
        raise HarflowError(f"`bins` must be a whole number above 1, not {bins!r}.")
    names = [f"{channel}.bin{index}" for channel in layout.channels for index in range(bins)]
    xp = namespace(x)
    shares = xp.bin_shares(xp.transposed(x) * bins + EDGE_NUDGE, bins)
    yield Block("histogram", names, xp.reshape(shares, (-1, len(names))))
