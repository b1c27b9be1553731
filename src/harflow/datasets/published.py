"""What the readers of public datasets share: finding their files, and checking their counts."""

import hashlib
import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from harflow.core.errors import HarflowError
from harflow.reading.archives import Member, walk
from harflow.signals.stretches import ReadReport


class Files:
    """The files of one dataset, found by how their paths end, however they are packed."""

    def __init__(self, raw: Path) -> None:
        self._raw = raw
        self._members = list(walk(raw))

    def matching(self, pattern: str, example: str) -> dict[tuple[str, ...], Member]:
        """The files whose path ends in `pattern`, by its groups. There is at least one."""
        ending = re.compile(rf"(?:^|/){pattern}$", re.IGNORECASE)
        found: dict[tuple[str, ...], Member] = {}
        for member in self._members:
            if not (match := ending.search(member.name)):
                continue
            # An archive often lies beside its unpacked copy.
            first = found.setdefault(match.groups(), member)
            if first is not member and checksum(first) != checksum(member):
                raise HarflowError(
                    f"{self._raw} holds two different copies of one file: {first.name} and "
                    f"{member.name}. Remove one."
                )
        if not found:
            raise HarflowError(
                f"{self._raw} holds no {example}. Put the publisher's whole archive, or the "
                "unpacked folder, there."
            )
        return found

    def named(self, name: str) -> Member:
        return self.matching(re.escape(name), name)[()]


def checksum(member: Member) -> str:
    with member.open() as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def compare_counts(
    report: ReadReport, found: Mapping[str, int], published: Mapping[str, int]
) -> None:
    differences = [
        f"{what} {found.get(what, 0):,} (published: {count:,})"
        for what, count in published.items()
        if found.get(what, 0) != count
    ]
    if differences:
        report.warnings.append(f"Counts differ from the published ones: {'; '.join(differences)}.")
    else:
        counts = "; ".join(f"{what} {count:,}" for what, count in published.items())
        report.notes.append(f"Counts equal the published ones: {counts}.")


def pieces(length: int, breaks: np.ndarray) -> list[slice]:
    """`length` rows, cut between rows i and i + 1 wherever `breaks[i]` is true."""
    edges = [0, *(np.flatnonzero(breaks) + 1).tolist(), length]
    return [slice(edges[i], edges[i + 1]) for i in range(len(edges) - 1)] if length else []


def runs(values: np.ndarray) -> list[slice]:
    """The runs of equal values."""
    return pieces(len(values), values[1:] != values[:-1])
