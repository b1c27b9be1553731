"""Sensor Logger: a file per sensor, or one JSON list, for the phone and any watch.

`Accelerometer` has no gravity, and `TotalAcceleration` has. An iPhone's signs are iOS's unless the
app's setting to standardise units and frames was on, which the metadata tells.
"""

import re
from collections import defaultdict
from dataclasses import replace
from pathlib import PurePosixPath
from typing import Any

from harflow.reading.source import Beside, Signs, Source
from harflow.reading.tables.cells import Cells, Sheet
from harflow.reading.tables.columns import kind_in_name
from harflow.reading.tables.typed import as_text, from_records
from harflow.signals.channels import UNITS

METADATA = "Metadata.csv"
MOTION = r"(?i)(watch)?(accelerometer|totalacceleration|gravity|gyroscope|magnetometer)|wristmotion"
SIDE_FILE = re.compile(
    r"(?i)metadata|studymetadata|annotation|\w*uncalibrated|orientation|compass|\w*location\w*"
    r"|barometer|light|microphone|pedometer|battery\w*|brightness|network|heartrate|activity"
    r"|bluetooth[\w-]*|wifi|headphone|tags|watch(?!ing)[a-z]+"
)
SURELY_STANDARDISES_WATCH = (1, 63)


def describe(head: Cells, beside: Beside) -> Source | None:
    titles, stem = set(head.titles), PurePosixPath(head.name).name.partition(".")[0]
    is_apple_watch = {"rotationratex", "gravityx", "accelerationx"} <= titles
    if not (is_apple_watch or {"secondselapsed", "x", "y", "z"} <= titles):
        return None
    platform, is_standard, version = _facts(beside(METADATA))
    if is_apple_watch:  # in g, it was left as Core Motion gave it, whatever the setting
        is_sure = is_standard and version >= SURELY_STANDARDISES_WATCH
        doubt = "" if is_sure else "its values are in m/s², as when the app standardises them"
        return Source(
            "Sensor Logger (watch)",
            titles=[re.sub(r"(?i)^acceleration", "lin_", title) for title in head.header or ()],
            units={"gyro": "rad/s"},
            likely_units={"lin": "g", "grav": "g"},
            signs=Signs(doubt=doubt),
            signs_in_g=Signs(ios=True),
            position="wrist",
        )
    is_wear_os, is_raw = stem.lower().startswith("watch"), stem.lower().endswith("uncalibrated")
    kind = kind_in_name(re.sub(r"(?i)^watch|uncalibrated$", "", stem)) or ""
    is_ios = platform == "ios" and not is_standard
    doubt = "" if platform or is_wear_os else f"it has no {METADATA} beside it"
    return Source(
        "Sensor Logger",
        kind="lin" if "accelerometer" in stem.lower() and not is_raw else kind,
        units={name: unit for name, unit in UNITS.items() if not (is_raw and name == "acc")},
        signs=Signs(is_ios, doubt),
        signs_in_g=Signs(ios=True),  # an iPhone's uncalibrated accelerometer
        position="wrist" if is_wear_os else "",
    )


def _facts(metadata: list[list[str]]) -> tuple[str, bool, tuple[int, ...]]:
    """By values, not columns: an iPhone's model name holds a comma, which may have shifted them."""
    titles, values = (
        [cell.lower() for cell in row] for row in (metadata or [[]])[:1] + (metadata or [[]])[-1:]
    )
    platform = next((value for value in values if value in ("ios", "android")), "")
    after = values[values.index(platform) :] if platform else []
    version = next((value for value in after if re.fullmatch(r"\d+\.\d+(\.\d+)?", value)), "0")
    is_standard = "standardisation" in titles and "true" in values
    return platform, is_standard, tuple(map(int, version.split(".")))


def is_side_file(path: PurePosixPath, beside: Beside) -> bool:
    if re.fullmatch(MOTION, path.stem) or not SIDE_FILE.fullmatch(path.stem):
        return False
    return any({"version", "platform"} <= set(map(str.lower, row)) for row in beside(METADATA)[:1])


def read_json(name: str, document: Any) -> list[Sheet]:
    if not isinstance(document, list) or not all(isinstance(row, dict) for row in document):
        return []
    if not any({"sensor", "seconds_elapsed"} <= row.keys() for row in document):
        return []
    records = defaultdict(list)
    for row in document:
        records[str(row.get("sensor"))].append({k: v for k, v in row.items() if k != "sensor"})
    facts = records["Metadata"][0] if "Metadata" in records else {}
    notes = {METADATA.lower(): [list(facts), list(map(as_text, facts.values()))]} if facts else {}
    return [
        replace(from_records(f"{name}/{sensor}", rows), notes=notes)
        for sensor, rows in records.items()
        if re.fullmatch(MOTION, sensor)
    ]
