"""Movesense: packets of samples with one stamp in ms, from the Showcase app, the API or a log."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from harflow.reading.clocks.dejittering import from_first_samples
from harflow.reading.source import Source
from harflow.reading.tables.cells import Sheet
from harflow.reading.tables.typed import from_columns

TITLES = {"ArrayAcc": "acc_{} (m/s2)", "ArrayGyro": "gyro_{} (deg/s)", "ArrayMagn": "mag_{} (uT)"}
DEEPEST = 4  # as in Meas.IMU6[0], or data[0].acc


def read_json(name: str, document: Any) -> list[Sheet]:
    packets = defaultdict(list)
    for packet in _packets(document, DEEPEST):
        for key in TITLES:
            if packet.get(key):
                packets[key].append((packet["Timestamp"], packet[key]))
    return [_sheet(name, TITLES[key], each) for key, each in packets.items()]


def _packets(value: Any, depth: int) -> Iterator[dict[str, Any]]:
    if isinstance(value, dict) and value.keys() & TITLES.keys():
        yield value
    elif depth and isinstance(value, dict | list):
        for inner in value.values() if isinstance(value, dict) else value:
            yield from _packets(inner, depth - 1)


def _sheet(name: str, title: str, packets: list[tuple[float, list[Any]]]) -> Sheet:
    stamps = np.array([stamp for stamp, _ in packets], float)
    counts = np.array([len(samples) for _, samples in packets])
    columns = {"time (ms)": from_first_samples(stamps, counts, slack=0.25)}
    for axis in "xyz":
        values = [sample[axis] for _, samples in packets for sample in samples]
        columns[title.format(axis)] = np.array(values, float)
    return from_columns(name, lambda: iter([columns]), Source("Movesense"))
