"""WISDM v1.1 (Kwapisz, Weiss and Moore 2010): six activities, with a phone in a front pocket."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from harflow.datasets.options import WisdmOptions
from harflow.datasets.public.wisdm_clock import RATE, by_clock
from harflow.datasets.public.wisdm_records import RecordParser
from harflow.datasets.published import Files, compare_counts
from harflow.signals.channels import axes_of
from harflow.signals.stretches import ReadReport, Stretch

CITATION = (
    "J. R. Kwapisz, G. M. Weiss and S. A. Moore (2010). Activity recognition using cell phone "
    "accelerometers. Fourth International Workshop on Knowledge Discovery from Sensor Data."
)
TERMS = "The WISDM Lab asks that you cite the paper, and pass its readme.txt on with the data."
LABELS = {
    name: name for name in ("walking", "jogging", "upstairs", "downstairs", "sitting", "standing")
}
LOSS_WORTH_A_WARNING = 0.2


@dataclass(frozen=True)
class Edition:
    """One of the lab's raw files, which share a format."""

    file: str
    ticks_per_s: float
    labels: Mapping[str, str]  # by the file's spelling, in lower case
    published: Mapping[str, int]


WISDM = Edition(
    file="WISDM_ar_v1.1_raw.txt",
    ticks_per_s=1e9,
    labels=LABELS,
    published={
        "subjects": 36,
        "records": 1_098_207,
        "walking": 424_400,
        "jogging": 342_177,
        "upstairs": 122_869,
        "downstairs": 100_427,
        "sitting": 59_939,
        "standing": 48_395,
    },
)


def read(raw: Path, options: Mapping[str, Any], report: ReadReport) -> Iterator[Stretch]:
    report.citation, report.terms = CITATION, TERMS
    yield from read_edition(WISDM, raw, WisdmOptions(**options), report)


def read_edition(
    edition: Edition, raw: Path, options: WisdmOptions, report: ReadReport
) -> Iterator[Stretch]:
    """The files name no trials, so each run of one user and one activity is taken as one."""
    member = Files(raw).named(edition.file)
    parser = RecordParser(member, list(edition.labels), report)
    trials: Counter[int] = Counter()
    rows: Counter[str] = Counter()
    lost = 0
    for run in parser:
        label = edition.labels[run.activity]
        trials[run.user] += 1
        rows[label] += len(run.acc)
        if options.timing == "rows":
            stretches = [run.acc]
        else:
            before = report.dropped.total()
            stretches = [
                *by_clock(run.times, run.acc, edition.ticks_per_s, options.max_gap_s, report)
            ]
            lost += report.dropped.total() - before
        subject, trial = str(run.user), str(trials[run.user])
        for acc in stretches:
            yield Stretch(subject, trial, acc, axes_of("acc"), RATE, label, member.name)

    found = {"subjects": len(trials), "records": parser.records, **rows}
    compare_counts(report, found, edition.published)
    if options.timing == "rows":
        report.notes.append(
            "Time stamps are ignored (`timing: rows`): repeated and all-zero rows are kept, and "
            "windows may span gaps."
        )
    elif lost > LOSS_WORTH_A_WARNING * rows.total():
        report.warnings.append(
            f"Faulty time stamps cost {lost / rows.total():.0%} of the rows. Raise "
            "`options.max_gap_s`, or set `options.timing: rows` to ignore the clock."
        )
