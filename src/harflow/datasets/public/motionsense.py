"""MotionSense (Malekzadeh et al. 2019): six activities, with an iPhone in a front pocket."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from harflow.datasets.lines import read_lines
from harflow.datasets.published import Files, compare_counts
from harflow.reading.archives import Member
from harflow.signals.channels import AXES, STANDARD_GRAVITY, axes_of
from harflow.signals.stretches import ReadReport, Stretch

CITATION = (
    "M. Malekzadeh, R. G. Clegg, A. Cavallaro and H. Haddadi (2019). Mobile sensor data "
    "anonymization. Proceedings of IoTDI '19."
)
TERMS = "MIT licence. Cite the paper."
PUBLISHED = {"subjects": 24, "trials": 360, "rows": 1_412_865}

RATE = 50.0
CHANNELS = axes_of("acc") + axes_of("gyro") + axes_of("grav") + axes_of("lin")
COLUMNS = [
    f"{name}.{axis}" for name in ("rotationRate", "gravity", "userAcceleration") for axis in AXES
]
LABELS = {
    "wlk": "walking",
    "jog": "jogging",
    "ups": "upstairs",
    "dws": "downstairs",
    "sit": "sitting",
    "std": "standing",
}
# The repository has two more folders with the same file names, for single sensors.
PATH = rf"(?<!Accelerometer_data/)(?<!Gyroscope_data/)({'|'.join(LABELS)})_(\d+)/sub_(\d+)\.csv"


def read(raw: Path, options: Mapping[str, Any], report: ReadReport) -> Iterator[Stretch]:
    report.citation, report.terms = CITATION, TERMS
    files = Files(raw).matching(PATH, "A_DeviceMotion_data/wlk_7/sub_1.csv")
    rows = 0
    for code, trial, subject in sorted(files, key=lambda key: (int(key[2]), int(key[1]))):
        member = files[code, trial, subject]
        signals = _signals(member)
        rows += len(signals)
        label = LABELS[code.lower()]
        yield Stretch(str(int(subject)), trial, signals, CHANNELS, RATE, label, member.name)
    found = {"subjects": len({key[2] for key in files}), "trials": len(files), "rows": rows}
    compare_counts(report, found, PUBLISHED)


def _signals(member: Member) -> np.ndarray:
    lines = read_lines(member)
    header = [name.strip(' "').lower() for name in lines.text[0].as_py().split(",")]
    for name in COLUMNS:
        if header.count(name.lower()) != 1:
            raise lines.error(0, f"the header must have one column '{name}', between commas")
    values = lines[1:].split(len(header), ",").floats([header.index(c.lower()) for c in COLUMNS])
    gyro, grav, lin = np.hsplit(values, 3)
    # Core Motion's accelerations are in g and point the other way. Its rotation is Android's.
    grav, lin = grav * -STANDARD_GRAVITY, lin * -STANDARD_GRAVITY
    return np.hstack([grav + lin, gyro, grav, lin])
