"""The 40 statistical features per three-axis sensor of Kwapisz, Weiss and Moore (2010).

The time between peaks is left out, as in Peppas et al. (2020) and Voicu et al. (2019).
"""

from collections.abc import Iterator

from harflow.core.errors import HarflowError
from harflow.features.arrays import Array, namespace
from harflow.features.base import Block, per_channel
from harflow.features.binning import EDGE_NUDGE
from harflow.signals.channels import Layout

BINS = 10
SMALLEST_RANGE = 1e-12  # a constant window has all its samples in the first bin


def kwapisz(x: Array, layout: Layout) -> Iterator[Block]:
    if not layout.sensors:
        raise HarflowError(
            "`kwapisz` features need a sensor with x, y and z channels. Use `summary` instead."
        )
    columns = [column for axes in layout.sensors.values() for column in axes]
    channels = [layout.channels[column] for column in columns]
    xp = namespace(x)
    series = xp.take(xp.transposed(x), columns, 1)
    mean = xp.mean(series)
    centred = series - mean
    yield per_channel("mean", channels, mean[..., 0])
    yield per_channel("std", channels, xp.sqrt(xp.mean(centred * centred))[..., 0])
    yield per_channel("abs_diff", channels, xp.mean(xp.abs(centred))[..., 0])

    squares = xp.sum(xp.reshape(series * series, (-1, len(layout.sensors), 3, x.shape[1])), 2)
    yield per_channel("resultant", list(layout.sensors), xp.mean(xp.sqrt(squares))[..., 0])

    low = xp.min(series)
    position = (series - low) * (BINS / xp.maximum(xp.max(series) - low, SMALLEST_RANGE))
    names = [f"{channel}.bin{index}" for channel in channels for index in range(BINS)]
    shares = xp.bin_shares(position + EDGE_NUDGE, BINS)
    yield Block("histogram", names, xp.reshape(shares, (-1, len(names))))
