"""UCI HAR (Anguita et al. 2013): windows of 128 samples, each with 561 features."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from harflow.core.errors import HarflowError
from harflow.datasets.lines import read_lines, read_matrix
from harflow.datasets.published import Files, compare_counts
from harflow.reading.archives import Member
from harflow.signals.channels import AXES, STANDARD_GRAVITY, axes_of
from harflow.signals.stretches import ReadReport, Stretch

CITATION = (
    "D. Anguita, A. Ghio, L. Oneto, X. Parra and J. L. Reyes-Ortiz (2013). A public domain "
    "dataset for human activity recognition using smartphones. ESANN 2013."
)
TERMS = "Cite the authors in publications. The dataset's README forbids commercial use."
PUBLISHED = {"subjects": 30, "train windows": 7_352, "test windows": 2_947, "features": 561}

RATE = 50.0
WINDOW = 128
LABELS = {1: "walking", 2: "upstairs", 3: "downstairs", 4: "sitting", 5: "standing", 6: "lying"}
SENSORS = {  # the files' name for each, and the factor to SI
    "acc": ("total_acc", STANDARD_GRAVITY),
    "gyro": ("body_gyro", 1.0),
    "lin": ("body_acc", STANDARD_GRAVITY),
}
CHANNELS = tuple(channel for sensor in SENSORS for channel in axes_of(sensor))


def read(raw: Path, options: Mapping[str, Any], report: ReadReport) -> Iterator[Stretch]:
    report.citation, report.terms = CITATION, TERMS
    files = Files(raw)
    report.provided_columns = feature_columns(files.named("features.txt"))
    found = Counter(features=len(report.provided_columns))
    subjects = set()
    for side in ("train", "test"):
        for window in _windows(files, side, len(report.provided_columns)):
            found[f"{side} windows"] += 1
            subjects.add(window.subject)
            yield window
    report.notes.append(
        "The data comes as windows that overlap by half, so each sample is counted about twice. "
        "Its authors scaled the 561 features to between -1 and 1 before publishing them."
    )
    compare_counts(report, {**found, "subjects": len(subjects)}, PUBLISHED)


def feature_columns(member: Member) -> list[tuple[str, str]]:
    """Each feature's name, made distinct, and its group: the function that it applies."""
    names = read_lines(member).split(2).text(1).to_pylist()
    totals = Counter(names)
    seen: Counter[str] = Counter()
    columns = []
    for name in names:
        function = re.sub(r"^\w+-|[-(].*", "", name)  # `arCoeff` of `tBodyAcc-arCoeff()-X,1`
        group = re.sub(r"(?<=[a-z])(?=[A-Z])", "_", function).lower()
        # The band energies stand three times under one name, for x, y and z in turn.
        suffix = "XYZ"[seen[name]] if totals[name] == len(AXES) else seen[name] + 1
        columns.append((name if totals[name] == 1 else f"{name}-{suffix}", group))
        seen[name] += 1
    return columns


def _windows(files: Files, side: str, width: int) -> Iterator[Stretch]:
    def one_per_window(member: Member, rows: np.ndarray) -> np.ndarray:
        if len(rows) != len(features):
            raise HarflowError(
                f"{member.name} has {len(rows):,} rows but {table.name} has {len(features):,}. "
                "Restore the publisher's files."
            )
        return rows

    def column(name: str, allowed: list[int] | None = None) -> np.ndarray:
        member = files.named(f"{name}_{side}.txt")
        return one_per_window(member, read_lines(member).split(1).integers(0, allowed))

    def signal(name: str) -> np.ndarray:
        member = files.named(f"{name}_{side}.txt")
        return one_per_window(member, read_matrix(member, WINDOW))

    table = files.named(f"X_{side}.txt")
    features = read_matrix(table, width)
    subjects, codes = column("subject"), column("y", list(LABELS))
    channels = [signal(f"{name}_{axis}") * unit for name, unit in SENSORS.values() for axis in AXES]
    signals = np.stack(channels, axis=2)
    for subject, code, window, provided in zip(subjects, codes, signals, features, strict=True):
        yield Stretch(str(subject), "1", window, CHANNELS, RATE, LABELS[code], table.name, provided)
