"""WISDM 2019 (Weiss, Yoneda and Hayajneh): 18 activities, with a phone in a pocket and a watch."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from harflow.datasets.options import Wisdm2019Options
from harflow.datasets.public.wisdm_clock import RATE, by_clock
from harflow.datasets.public.wisdm_records import RecordParser, Run
from harflow.datasets.published import Files, compare_counts
from harflow.datasets.stamps import interpolated
from harflow.reading.archives import Member
from harflow.signals.channels import axes_of
from harflow.signals.stretches import ReadReport, Stretch

CITATION = (
    "G. M. Weiss, K. Yoneda and T. Hayajneh (2019). Smartphone and smartwatch-based biometrics "
    "using activities of daily living. IEEE Access 7."
)
TERMS = "CC BY 4.0."
PUBLISHED = {"subjects": 51}

NAMES = (
    *("walking", "jogging", "stairs", "sitting", "standing", "typing", "teeth", "soup", "chips"),
    *("pasta", "drinking", "sandwich", "kicking", "catch", "dribbling", "writing", "clapping"),
    "folding",
)
LABELS = dict(zip("abcdefghijklmopqrs", NAMES, strict=True))  # there is no N
TICKS_PER_S = 1e9
MAX_GAP_S = 0.5


def read(raw: Path, options: Mapping[str, Any], report: ReadReport) -> Iterator[Stretch]:
    """An activity is a trial. Those recorded at another rate are resampled to 20 Hz."""
    report.citation, report.terms = CITATION, TERMS
    chosen, files = Wisdm2019Options(**options), Files(raw)

    def of_sensor(sensor: str) -> dict[tuple[str, ...], Member]:
        ending = f"{sensor}_{chosen.device}"
        return files.matching(rf"data_(\d+)_{ending}\.txt", f"data_1600_{ending}.txt")

    accelerometers = of_sensor("accel")
    gyroscopes = of_sensor("gyro") if chosen.gyro else {}
    channels = axes_of("acc") + (axes_of("gyro") if chosen.gyro else ())
    for (subject,), member in sorted(accelerometers.items()):
        turning = defaultdict(list)
        if (subject,) in gyroscopes:
            for run in RecordParser(gyroscopes[subject,], list(LABELS), report):
                turning[run.activity].append(run)
        for run in RecordParser(member, list(LABELS), report):
            times, values = run.times, run.acc
            if chosen.gyro:
                times, values = _with_gyroscope(run, turning[run.activity])
                report.dropped["while the gyroscope was silent"] += len(run.times) - len(times)
            trial, label = run.activity.upper(), LABELS[run.activity]
            for signals in by_clock(times, values, TICKS_PER_S, MAX_GAP_S, report):
                yield Stretch(subject, trial, signals, channels, RATE, label, member.name)
    compare_counts(report, {"subjects": len(accelerometers)}, PUBLISHED)


def _with_gyroscope(run: Run, turning: list[Run]) -> tuple[np.ndarray, np.ndarray]:
    """The accelerometer's times at which the gyroscope ran too, and both sensors' values then."""
    if not turning:
        return run.times[:0], np.empty((0, 6), np.float32)
    times, rows = np.unique(np.concatenate([each.times for each in turning]), return_index=True)
    gyro = np.concatenate([each.acc for each in turning])[rows]
    before = np.searchsorted(times, run.times, side="right") - 1
    after = np.searchsorted(times, run.times)
    gaps = times.take(after, mode="clip") - times[before]
    shared = (before >= 0) & (after < len(times)) & (gaps <= MAX_GAP_S * TICKS_PER_S)
    moved = interpolated(run.times[shared] - times[0], times - times[0], gyro)
    return run.times[shared], np.hstack([run.acc[shared], moved])
