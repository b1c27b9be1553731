"""HAPT (Reyes-Ortiz et al. 2015): the whole recordings from which UCI HAR was cut."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from harflow.core.errors import HarflowError
from harflow.datasets.lines import malformed, read_lines, read_matrix
from harflow.datasets.published import Files, compare_counts
from harflow.reading.archives import Member
from harflow.signals.channels import STANDARD_GRAVITY, axes_of
from harflow.signals.stretches import UNLABELLED, ReadReport, Stretch

CITATION = (
    "J.-L. Reyes-Ortiz, L. Oneto, A. Samà, X. Parra and D. Anguita (2015). Transition-aware "
    "human activity recognition using smartphones. Neurocomputing."
)
TERMS = "Cite the paper in publications. The dataset's README forbids commercial use."
PUBLISHED = {"subjects": 30, "experiments": 61, "rows": 1_122_772, "labelled segments": 1_214}

RATE = 50.0
CHANNELS = axes_of("acc") + axes_of("gyro")
LABELS = (  # by code
    UNLABELLED,
    "walking",
    "upstairs",
    "downstairs",
    "sitting",
    "standing",
    "lying",
    "stand to sit",
    "sit to stand",
    "sit to lie",
    "lie to sit",
    "stand to lie",
    "lie to stand",
)


class Interval(NamedTuple):
    line: int
    code: int
    first: int  # counted from 1
    last: int  # inclusive


def read(raw: Path, options: Mapping[str, Any], report: ReadReport) -> Iterator[Stretch]:
    report.citation, report.terms = CITATION, TERMS
    files = Files(raw)
    recordings = files.matching(r"acc_exp(\d+)_user(\d+)\.txt", "RawData/acc_exp01_user01.txt")
    label_file = files.named("labels.txt")
    intervals = _intervals(label_file)
    found: Counter[str] = Counter(subjects=len({user for _, user in recordings}))
    for (experiment, user), acc_file in sorted(recordings.items()):
        gyro_file = files.named(f"gyro_exp{experiment}_user{user}.txt")
        acc, gyro = read_matrix(acc_file, 3), read_matrix(gyro_file, 3)
        if len(acc) != len(gyro):
            raise HarflowError(
                f"{acc_file.name} has {len(acc):,} rows but {gyro_file.name} has {len(gyro):,}. "
                "Restore the publisher's files."
            )
        labelled = intervals[int(experiment), int(user)]
        found.update({"experiments": 1, "rows": len(acc), "labelled segments": len(labelled)})
        yield Stretch(
            subject=str(int(user)),
            trial=str(int(experiment)),
            signals=np.hstack([acc * STANDARD_GRAVITY, gyro]),
            channels=CHANNELS,
            rate=RATE,
            labels=_per_sample(labelled, len(acc), label_file),
            source=acc_file.name,
        )
    compare_counts(report, found, PUBLISHED)


def _intervals(member: Member) -> defaultdict[tuple[int, int], list[Interval]]:
    """The labelled intervals, by experiment and user."""
    fields = read_lines(member).split(5)
    codes = fields.integers(2, allowed=range(1, len(LABELS)))
    experiments, users, firsts, lasts = (fields.integers(column) for column in (0, 1, 3, 4))
    rows = np.column_stack([experiments, users, fields.lines.numbers, codes, firsts, lasts])
    intervals = defaultdict(list)
    for experiment, user, *interval in rows.tolist():
        intervals[experiment, user].append(Interval(*interval))
    return intervals


def _per_sample(intervals: list[Interval], length: int, member: Member) -> np.ndarray:
    codes = np.zeros(length, int)
    for line, code, first, last in intervals:
        if not 1 <= first <= last <= length:
            problem = f"samples {first} to {last} do not lie within the recording's {length}"
            raise malformed(member, line, problem)
        if codes[first - 1 : last].any():
            raise malformed(member, line, f"samples {first} to {last} already have a label")
        codes[first - 1 : last] = code
    return np.array(LABELS)[codes]
