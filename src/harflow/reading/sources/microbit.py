"""micro:bit CreateAI: a list of actions, each with short takes in g and no clock.

A micro:bit reads z = -1 g lying face up, x = -1 g standing on its left edge, and y = +1 g upright.
Android reads +1 g in all three, so x and z are negated.
"""

from typing import Any

import numpy as np

from harflow.reading.source import Source
from harflow.reading.tables.cells import Sheet
from harflow.reading.tables.typed import from_records

RATE = 50  # the app asks for a sample every 20 ms, for about a second
OLDER_SAMPLES, OLDER_SECONDS = 80, 1.8  # its forerunner's takes had at least so many in that time


def read_json(name: str, document: Any) -> list[Sheet]:
    actions = document.get("data") if isinstance(document, dict) else document
    if not isinstance(actions, list) or not actions:
        return []
    if not all(isinstance(action, dict) and "recordings" in action for action in actions):
        return []
    takes = [(action["name"], take["data"]) for action in actions for take in action["recordings"]]
    rows = [
        {"trial": number, "label": label, "acc_x": -x, "acc_y": y, "acc_z": -z}
        for number, (label, take) in enumerate(takes, 1)
        for x, y, z in zip(take["x"], take["y"], take["z"], strict=True)
    ]
    usual = np.median([len(take["x"]) for _, take in takes] or [0])
    rate = round(usual / OLDER_SECONDS) if usual >= OLDER_SAMPLES else RATE
    source = Source(
        "micro:bit CreateAI", likely_units={"acc": "g"}, rate=rate, is_rate_assumed=True
    )
    return [from_records(name, rows, source)]
