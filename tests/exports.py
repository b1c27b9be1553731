"""One known motion, written as each app and device would write it."""

import numpy as np

from harflow.reading.inspection import summarise
from harflow.reading.options import Options
from harflow.reading.recordings import read_recordings
from harflow.signals.stretches import ReadReport

G = 9.80665
GRAVITY = np.array([0, 0.6, 0.8]) * G
ACC = ("acc_x", "acc_y", "acc_z")
GYRO = ("gyro_x", "gyro_y", "gyro_z")


def linear(time):
    return np.sin(2 * np.pi * np.outer(time, [1.1, 1.9, 2.3])) * [1, 2, 3]


def acc(time):
    return linear(time) + GRAVITY


def gyro(time):
    return np.cos(2 * np.pi * np.outer(time, [0.7, 1.3, 1.7])) * [1, 0.5, 2]


def clock(rate=50, seconds=4, start=0.0, jitter=0.0):
    count = round(rate * seconds)
    return (
        start + (np.arange(count) + np.random.default_rng(0).uniform(-1, 1, count) * jitter) / rate
    )


def table(header, *columns, separator=",", decimal=".", number="{:.6f}", end=""):
    def cell(value):
        return (
            number.format(value).replace(".", decimal) if isinstance(value, float) else str(value)
        )

    rows = [
        [v for column in columns for v in np.atleast_1d(column[i])] for i in range(len(columns[0]))
    ]
    lines = [separator.join(map(cell, row)) + end for row in rows]
    return "\n".join([*([header] if header else []), *lines, ""])


def write(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder


def read(path, **options):
    """The only recording there, and what `harflow inspect` says of it."""
    report = ReadReport()
    [recording] = read_recordings(path, Options(**options), report)
    return recording, summarise([recording], report)


def assert_follows(recording, truth, channels, offset=0.0, tolerance=1e-3, edge=0):
    for run in recording.runs:
        time = run.stamp - offset + np.arange(len(run.signals)) / recording.rate
        found = run.signals[:, [recording.channels.index(name) for name in channels]]
        inner = slice(edge, len(time) - edge)
        np.testing.assert_allclose(found[inner], truth(time)[inner], atol=tolerance)
