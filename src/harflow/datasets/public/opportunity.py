"""OPPORTUNITY (Roggen et al. 2010): modes of locomotion, from the 19 sensors worn on the body."""

from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from harflow.datasets.lines import filled_blocks
from harflow.datasets.options import OpportunityOptions
from harflow.datasets.published import Files, compare_counts, pieces, runs
from harflow.reading.archives import Member
from harflow.signals.channels import STANDARD_GRAVITY, axes_of, position_of
from harflow.signals.stretches import UNLABELLED, ReadReport, Stretch

CITATION = (
    "D. Roggen et al. (2010). Collecting complex activity data sets in highly rich networked "
    "sensor environments. Seventh International Conference on Networked Sensing Systems."
)
TERMS = (
    'Cite the paper in publications, and call it the "OPPORTUNITY Activity Recognition Dataset".'
)
PUBLISHED = {"subjects": 4, "recordings": 24, "labelled segments": 3_653}

RATE = 30.0
MAX_STEP_MS = 1.5 * 1000 / RATE
WIDTH = 250
LOCOMOTION_COLUMN = 243
LABELS = {0: UNLABELLED, 1: "standing", 2: "walking", 4: "sitting", 5: "lying"}

# The publisher's names, in column order, with `_upper` for its ^ and `_lower` for its _.
ACCELEROMETERS = (
    *("rkn_upper", "hip", "lua_upper", "rua_lower", "lh", "back"),
    *("rkn_lower", "rwr", "rua_upper", "lua_lower", "lwr", "rh"),
)
IMUS = ("back_imu", "rua_imu", "rla_imu", "lua_imu", "lla_imu")
SHOES = ("l_shoe", "r_shoe")


def _sensor(name: str, factor: float) -> dict[str, float]:
    return dict.fromkeys(axes_of(name), factor)


def _factors() -> dict[str, float]:
    """Columns 2 to 134, each with the factor that undoes the scaling in `column_names.txt`."""
    milli, imu_milli_g = 1e-3, 9.8e-3
    factors: dict[str, float] = {}
    for position in ACCELEROMETERS:
        factors |= _sensor(f"{position}.acc", STANDARD_GRAVITY * milli)
    for position in IMUS:
        factors |= _sensor(f"{position}.acc", imu_milli_g) | _sensor(f"{position}.gyro", milli)
        factors |= _sensor(f"{position}.field", milli)  # not `mag`: its unit is not known
        factors |= {f"{position}.quaternion_{part}": milli for part in range(1, 5)}
    for position in SHOES:
        factors |= _sensor(f"{position}.euler", 1)
        for frame in ("nav", "body"):
            factors |= _sensor(f"{position}.{frame}_acc", imu_milli_g)
        for frame in ("body", "nav"):
            factors |= _sensor(f"{position}.{frame}_gyro", milli)
        factors[f"{position}.compass"] = 1
    return factors


FACTORS = _factors()
CHANNELS = tuple(FACTORS)


def read(raw: Path, options: Mapping[str, Any], report: ReadReport) -> Iterator[Stretch]:
    report.citation, report.terms = CITATION, TERMS
    keep_drill = OpportunityOptions(**options).drill
    files = Files(raw).matching(r"S(\d+)-(ADL\d+|Drill)\.dat", "dataset/S1-ADL1.dat")
    found = Counter(subjects=len({subject for subject, _ in files}), recordings=len(files))
    for (subject, run), member in sorted(files.items()):
        times, signals, codes = _parse(member)
        found["labelled segments"] += sum(bool(codes[rows.start]) for rows in runs(codes))
        trial = run.upper().replace("DRILL", "Drill")
        if trial == "Drill" and not keep_drill:
            report.dropped["drill run (`drill: false`)"] += len(times)
            continue
        signals = _filled(signals, member, report)
        labels = np.array([LABELS.get(code, UNLABELLED) for code in range(max(LABELS) + 1)])[codes]
        steps = np.diff(times)
        for rows in pieces(len(times), (steps <= 0) | (steps > MAX_STEP_MS)):
            yield Stretch(subject, trial, signals[rows], CHANNELS, RATE, labels[rows], member.name)
    compare_counts(report, found, PUBLISHED)


def _parse(member: Member) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Milliseconds, signals with NaN where they are missing, and locomotion codes."""
    parts = []
    for lines in filled_blocks(member):
        fields = lines.split(WIDTH)
        signals = fields.floats(range(1, 1 + len(CHANNELS)), missing=True)
        signals *= np.array(list(FACTORS.values()), np.float32)
        parts.append((fields.integers(0), signals, fields.integers(LOCOMOTION_COLUMN, [*LABELS])))
    times, signals, codes = map(np.concatenate, zip(*parts, strict=True))
    return times, signals, codes


def _filled(signals: np.ndarray, member: Member, report: ReadReport) -> np.ndarray:
    """Fill forwards, as Cho and Yoon do; before a sensor's first value, backwards."""
    missing = np.isnan(signals)
    positions = np.array([position_of(channel) for channel in CHANNELS])
    for position in dict.fromkeys(positions):
        absent = missing[:, positions == position]
        report.repaired[f"missing value filled in ({position})"] += int(absent.any(axis=1).sum())
        if absent.all(axis=0).any():
            report.warnings.append(
                f"In {member.name}, channels of {position} have no value at all and are set to 0. "
                f"Leave {position} out of `channels` if that matters."
            )
    return pd.DataFrame(signals).ffill().bfill().fillna(0).to_numpy(np.float32)
