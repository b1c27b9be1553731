"""Mean, standard deviation, minimum and maximum of each channel (Cho and Yoon 2018)."""

from collections.abc import Iterator

from harflow.features.arrays import Array, namespace
from harflow.features.base import Block, per_channel
from harflow.signals.channels import Layout


def summary(x: Array, layout: Layout) -> Iterator[Block]:
    xp = namespace(x)
    series = xp.transposed(x)
    mean = xp.mean(series)
    centred = series - mean
    std = xp.sqrt(xp.mean(centred * centred))
    measures = {"mean": mean, "std": std, "min": xp.min(series), "max": xp.max(series)}
    for group, values in measures.items():
        yield per_channel(group, layout.channels, values[..., 0])
