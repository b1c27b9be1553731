"""Small made recordings for tests of the library."""

import numpy as np

from harflow.datasets.prepare import Selection, prepare
from harflow.signals.channels import Layout
from harflow.signals.index import WindowIndex
from harflow.signals.stretches import ReadReport, Stretch

ACC = ("acc_x", "acc_y", "acc_z")
LAYOUT = Layout(ACC, 20.0)


def stretch(subject="1", trial="a", labels="walk", signals=None, rate=20.0, channels=ACC):
    signals = np.zeros((len(labels), 3)) if signals is None else signals
    return Stretch(subject, trial, np.float32(signals), channels, rate, labels, f"{subject}.csv")


def recordings_of(stretches, **selection):
    return prepare(stretches, Selection(**selection), ReadReport())


def learnable_stretches(subjects=5, samples=120):
    rng = np.random.default_rng(0)
    time = np.arange(samples)[:, None] / 20
    return [
        stretch(
            str(subject),
            trial,
            label,
            hertz * np.sin(2 * np.pi * hertz * time) + rng.normal([0, 0, 9.8], 0.4, (samples, 3)),
        )
        for subject in range(1, subjects + 1)
        for trial in "ab"
        for label, hertz in {"run": 2.7, "still": 0.1, "walk": 1.5}.items()
    ]


def learnable_index(stretches=None):
    return WindowIndex.within_segments(recordings_of(stretches or learnable_stretches()), 20, 10)
