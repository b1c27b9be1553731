"""What a file's name says of the recording that it belongs to. Planning may import this."""

import re
from collections.abc import Iterable
from fnmatch import fnmatchcase
from pathlib import PurePosixPath

from harflow.reading.patterns import EXTENSION

# Longer words come first, so that `Linear Acceleration` is not taken for `Acceleration`.
SENSOR_WORD = re.compile(
    r"(?:(?<![a-z])|(?-i:(?<=[a-z])(?=[A-Z])))(?:(?:linear|total|user)[ _-]?)?(?:accelerometer"
    r"|acceleration|accel|acc|gravity|gyroscope|gyro|gyr|magnetometer|magnetic[ _-]?field|magn?)"
    r"(?:(?![a-z])|(?-i:(?<=[a-z])(?=[A-Z])))",
    re.IGNORECASE,
)
# Sensor Logger's files from a watch join the phone's recording.
WATCH_FILE = r"(?<![^/])(Watch(?=Acc|Total|Gyro|Grav|Magn)|(?i:wristmotion))"


def is_among(name: str, patterns: Iterable[str]) -> bool:
    """Whether a pattern names the file, its last parts, or a folder above it."""
    forms = ("{}", "*/{}", "{}/*", "*/{}/*")
    return any(
        name == p or fnmatchcase(name, f.format(p.strip("/"))) for p in patterns for f in forms
    )


def is_sensor_file(name: str) -> bool:
    """Whether the file is named for its sensor alone, so that its folder names the recording."""
    return without_sensor(PurePosixPath(name).name).strip(" _-") in ("", "Raw Data")


def without_sensor(name: str) -> str:
    name = re.sub(WATCH_FILE, "", EXTENSION.sub("", name))
    return re.sub(r"(?i)[\d.]+ ?hz", "", SENSOR_WORD.sub("", name))
