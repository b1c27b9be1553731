"""Another dataset's activities, as the windows that a model would get of them."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np

from harflow.signals.channels import Layout, position_of, sensor_at
from harflow.signals.derivation import ChannelPicker, obtainable
from harflow.signals.recordings import Recordings
from harflow.signals.resampling import resample
from harflow.signals.stretches import UNLABELLED
from harflow.signals.windows import Windows, slide

LOWEST_RATE_SHARE = 0.5  # as `harflow predict` requires
MOST_WINDOWS = 4000


class OutOfDistribution(NamedTuple):
    name: str
    windows: Windows
    labels: np.ndarray


def ood_windows(
    name: str, other: Recordings, like: Windows, step: int, known: Collection[str]
) -> Iterator[OutOfDistribution]:
    """Once for each position of `other` that has the channels of `like`; never if it is too slow.

    Activities named as one of the `known` are left out, whatever their case.
    """
    if round(other.layout.rate / like.layout.rate, 2) < LOWEST_RATE_SHARE:
        return
    same = {UNLABELLED, *(label.casefold() for label in known)}
    segments = other.segments[[label.casefold() not in same for label in other.segments["label"]]]
    if segments.empty:
        return
    for position, channels in _stand_ins(other.layout, like.layout).items():
        parts = []
        for row, length in segments[["row", "length"]].to_numpy():
            picked = ChannelPicker(other.layout, channels)(other.signals[row : row + length])
            parts.append(resample(picked, other.layout.rate, like.layout.rate))
        lengths = np.array([len(part) for part in parts])
        segment, offset = slide(lengths, like.length, step)
        if not len(segment):
            continue
        chosen = np.linspace(0, len(segment) - 1, min(len(segment), MOST_WINDOWS)).astype(int)
        rows = (np.cumsum(lengths) - lengths)[segment] + offset
        windows = Windows(np.concatenate(parts), rows[chosen], like.length, like.layout)
        yield OutOfDistribution(
            f"{name}, {position}" if position else name,
            Windows.from_array(windows.array(), like.layout),
            segments["label"].to_numpy(dtype=str)[segment[chosen]],
        )


def _stand_ins(given: Layout, wanted: Layout) -> dict[str, list[str]]:
    """The wanted channels themselves or, for one device, the same ones at each position."""
    have = set(obtainable(given))
    if have >= set(wanted.channels):
        return {"": list(wanted.channels)}
    if len(set(map(position_of, wanted.channels))) > 1:
        return {}
    bare = [channel.rpartition(".")[2] for channel in wanted.channels]
    moved = {at: [sensor_at(at, c) for c in bare] for at in map(position_of, given.channels)}
    return {at: channels for at, channels in moved.items() if have >= set(channels)}
