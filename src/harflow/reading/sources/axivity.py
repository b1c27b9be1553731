"""Axivity AX3 and AX6: .cwa files, through actfast. Their CSV exports are plain tables."""

from collections.abc import Iterator
from functools import partial
from typing import IO, Any

import numpy as np

from harflow.reading import binary
from harflow.reading.archives import Member
from harflow.reading.clocks.dejittering import from_first_samples
from harflow.reading.tables.cells import Sheet
from harflow.reading.tables.typed import from_columns

HEADER_BYTES, BLOCK_BYTES = 1024, 512  # each block has a time stamp


def read_binary(member: Member, start: bytes) -> Sheet | None:
    if not start.startswith(b"MD\xfc\x03"):
        return None

    warnings: list[str] = []

    def read() -> Iterator[dict[str, Any]]:
        sound = 0
        for _, tables in binary.read_in_parts(member, "Axivity", _parts):
            if blocks := len(tables["low_frequency"]["datetime"]):
                samples, sound = tables["high_frequency"], sound + blocks
                time = _spread(samples["datetime"], blocks)
                yield {"time (s)": time, **binary.motion_columns(samples)}
        total, rest = divmod(member.size - HEADER_BYTES, BLOCK_BYTES)
        warnings[:] = binary.damage(total - sound, total, "blocks", is_cut=rest > 0)

    return from_columns(member.name, read, binary.logger("Axivity", warnings))


def _parts(stream: IO[bytes]) -> Iterator[bytes]:
    header = stream.read(HEADER_BYTES)
    return (header + part for part in iter(partial(stream.read, binary.PART_BYTES), b""))


def _spread(nanoseconds: np.ndarray, blocks: int) -> np.ndarray:
    """actfast spaces a block's samples by the nominal rate, which is some percent off the true."""
    time = nanoseconds / 1e9
    if blocks < 2 or len(time) % blocks:
        return np.asarray(time)
    size = len(time) // blocks
    return from_first_samples(time[::size], np.full(blocks, size), slack=0.1)
