"""The files of `harflow export --to arduino`: the plain C, in Arduino's library format 1.5."""

from collections.abc import Mapping
from typing import Any

from harflow.export.c.sources import c_sources, model_facts, render
from harflow.signals.channels import AXES, kind_of, sensor_of


def arduino_sources(manifest: Mapping[str, Any], precision: str, content: bytes) -> dict[str, str]:
    sources = c_sources(manifest, precision, content)
    del sources["example.c"]
    channels = manifest["channels"]
    own = {kind_of(channel): sensor_of(channel) for channel in reversed(channels)}  # the first
    on_board = {
        f"{own.get(kind)}_{axis}": f"{kind}[{number}]"
        for kind in ("acc", "gyro")
        for number, axis in enumerate(AXES)
    }
    facts = {
        **model_facts(manifest, precision, content),
        "readings": {channel: on_board.get(channel) for channel in channels},
        "uses_gyro": "gyro" in own,
    }
    templates = {
        "library.properties": "library.properties",
        "examples/Nano33BLE/Nano33BLE.ino": "sketch.ino",
    }
    return render(templates, facts) | {f"src/{file}": text for file, text in sources.items()}
