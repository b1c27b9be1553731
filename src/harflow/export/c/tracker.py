"""What the tracker's templates need. They mirror a Python stream, and take its constants."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from harflow.counting import repetitions, steps
from harflow.counting.samples import LOWEST_RATE
from harflow.models.smoothing import DOUBT
from harflow.reading.dropout import NEVER_ZERO
from harflow.signals import resampling
from harflow.signals.channels import Layout, kind_of
from harflow.signals.derivation import acceleration_picker


def tracker_facts(manifest: Mapping[str, Any]) -> dict[str, Any]:
    """Only the labels in the manifest's `counts` are counted."""
    layout = Layout(tuple(manifest["channels"]), manifest["rate"])
    picker = acceleration_picker(layout)
    mixing = picker(np.eye(len(layout.channels))).T if picker else ()  # acc may be grav + lin
    counts = [picker and manifest.get("counts", {}).get(label) for label in manifest["labels"]]
    return {
        "counts": counts,
        "kinds": sorted(set(filter(None, counts))),
        "acceleration": [np.flatnonzero(axis).tolist() for axis in mixing],
        "never_zero": {s: axes for s, axes in layout.sensors.items() if kind_of(s) in NEVER_ZERO},
        "transitions": np.array(manifest["smoothing"]["transitions"], float),
        "doubt": DOUBT,
        "lowest_counting_rate": LOWEST_RATE,
        "steps": steps,
        "repetitions": repetitions,
        "resampling": resampling,
    }
