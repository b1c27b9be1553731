"""What to do about recordings that a collection holds twice, and what to tell about them."""

import hashlib
import shlex
from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import NamedTuple, TypeVar

import numpy as np

from harflow.core.errors import HarflowError
from harflow.core.ordering import natural_sort
from harflow.reading.collection.duplicates import find_copies
from harflow.reading.options import Options
from harflow.reading.sources.known import PHONE_PAGE_PREFIX
from harflow.reading.warning_groups import listed
from harflow.signals.stretches import ReadReport, Stretch

T = TypeVar("T")


class Recorded(NamedTuple):
    stretch: Stretch
    samples: np.ndarray  # its first sensor, before any resampling


class DuplicatePair(NamedTuple):
    """The longer of two is taken for the original."""

    original: int
    copy: int
    places: str


def without_copies(runs: list[Recorded], options: Options, report: ReadReport) -> list[Stretch]:
    runs = list(_exported_once(runs, report))
    kept = list(range(len(runs)))
    pairs: list[DuplicatePair] = []
    while found := list(_pairs(runs, kept)):
        pairs += found
        copies = {each.copy for each in found}
        kept = [index for index in kept if index not in copies]
    if not pairs:
        return [run.stretch for run in runs]

    linked = _linked([set(each[:2]) for each in pairs])
    sharing = [{runs[index].stretch.subject for index in group} for group in linked]
    dropped = [runs[index] for index in sorted({each.copy for each in pairs})]
    names = list(dict.fromkeys(_name(run.stretch) for run in dropped))
    if options.duplicates == "stop":
        more = f" There are copies in {listed(names)}." if len(names) > 1 else ""
        raise HarflowError(
            f"{pairs[0].places} hold the same samples, which would leak across a split.{more} "
            "Remove one of each pair, or set `duplicates: drop` (--drop-duplicates) to keep the "
            "longer. If one corrects the other, add it with --replace."
            + "".join(f" {advice}" for advice in _same_person(sharing, set().union(*sharing)))
        )
    report.dropped["copy of another recording"] += sum(len(run.samples) for run in dropped)
    more = f" In all, copies were dropped from {', '.join(names)}." if len(names) > 1 else ""
    report.warnings.append(
        f"{pairs[0].places} hold the same samples. The second was dropped.{more}"
    )
    report.warnings += [
        f"{advice} Until then, one person may stand on both sides of a split."
        for advice in _same_person(sharing, {runs[index].stretch.subject for index in kept})
    ]
    return [runs[index].stretch for index in kept]


def _exported_once(runs: list[Recorded], report: ReadReport) -> Iterator[Recorded]:
    """The phone page's exports may hold trials that it exported before."""
    seen = set()
    for run in runs:
        stretch = run.stretch
        if PurePosixPath(stretch.source).name.startswith(PHONE_PAGE_PREFIX):
            key = stretch.subject, stretch.trial, hashlib.sha256(stretch.signals.tobytes()).digest()
            if key in seen:
                report.dropped["exported twice by the phone page"] += len(stretch.signals)
                continue
            seen.add(key)
        yield run


def _pairs(runs: list[Recorded], among: list[int]) -> Iterator[DuplicatePair]:
    for copy in find_copies([runs[index].samples for index in among]):
        sides = [(among[copy.first], copy.here), (among[copy.second], copy.there)]
        sides.sort(key=lambda side: -len(runs[side[0]].samples))
        places = " and ".join(_place(runs[index], row, copy.length) for index, row in sides)
        yield DuplicatePair(sides[0][0], sides[1][0], places)


def _place(run: Recorded, row: int, length: int) -> str:
    stretch = run.stretch
    period = len(stretch.signals) / stretch.rate / len(run.samples)
    start, end = (stretch.start + each * period for each in (row, row + length))
    return (
        f"{stretch.source} (subject '{stretch.subject}', trial '{stretch.trial}', "
        f"{start:.1f} to {end:.1f} s)"
    )


def _name(stretch: Stretch) -> str:
    is_whole_file = stretch.source.startswith(stretch.trial)
    return stretch.source if is_whole_file else f"trial '{stretch.trial}' of '{stretch.subject}'"


def _linked(sets: list[set[T]]) -> list[set[T]]:
    """Those that overlap, directly or through others, joined."""
    groups: list[set[T]] = []
    for each in sets:
        joined = each.union(*(group for group in groups if group & each))
        groups = [*(group for group in groups if not group & each), joined]
    return groups


def _same_person(sharing: list[set[str]], present: set[str]) -> Iterator[str]:
    """Advice on the subjects who hold the same recording. Only two who share one are merged."""
    people = []
    for group in sorted(_linked(sharing), key=natural_sort):
        met = {name: set().union(*(each for each in sharing if name in each)) for name in group}
        hub = max(natural_sort(group), key=lambda name: len(met[name]))
        if all(others == group for others in met.values()):
            people += [natural_sort(group & present)] if len(group & present) > 1 else []
        elif hub in present:
            others = " and ".join(f"'{name}'" for name in natural_sort(met[hub] - {hub}))
            yield (
                f"'{hub}' shares recordings with {others}, who seem to be different people. "
                f"Check whose the files of '{hub}' are."
            )
    if people:
        who = "; ".join(" and ".join(f"'{name}'" for name in names) for names in people)
        merges = (shlex.quote(f"{name}={first}") for first, *rest in people for name in rest)
        flags = " ".join(f"--merge-subject {merge}" for merge in merges)
        yield (
            f"Subjects who share recordings are probably the same person: {who}. If so, also "
            f"merge them with {flags} (`merge_subjects`)."
        )
