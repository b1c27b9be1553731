"""Parsing the WISDM lab's raw files, whose records are `user,activity,time,x,y,z;`."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from harflow.datasets.lines import NUMBER, Lines, blocks, malformed
from harflow.datasets.published import pieces
from harflow.reading.archives import Member
from harflow.signals.stretches import ReadReport

RECORD = rf"^\d{{1,9}},[^,]+,-?\d{{1,18}},{NUMBER},{NUMBER},{NUMBER},?$"
UNREADABLE = "incomplete or unreadable record"
MAX_UNREADABLE_SHARE = 0.25  # the real files have a handful; with more, it is another format
MAX_ACCELERATION = 1000.0  # m/s², far beyond any phone's range


class Run(NamedTuple):
    """Consecutive records of one user and one activity."""

    user: int
    activity: str
    times: np.ndarray  # int64, in the file's unit
    acc: np.ndarray  # (records, 3), float32


class RecordParser:
    """Streams a file's runs, and holds no more than one run and one block of text."""

    def __init__(self, member: Member, activities: Sequence[str], report: ReadReport) -> None:
        self._member = member
        self._activities = activities  # in lower case
        self._report = report
        self._first_unreadable: tuple[int, str] | None = None
        self._unreadable = 0
        self._unknown: Counter[str] = Counter()
        self.records = 0  # usable or not

    def __iter__(self) -> Iterator[Run]:
        parts = (run for lines in blocks(self._member) for run in self._runs(lines))
        for (user, activity), group in groupby(parts, key=lambda run: (run.user, run.activity)):
            _, _, times, acc = zip(*group, strict=True)
            yield Run(user, activity, np.concatenate(times), np.concatenate(acc))
        self._conclude()

    def _runs(self, lines: Lines) -> Iterator[Run]:
        records = self._well_formed(self._records(lines))
        if not len(records):
            return
        users, names, times, *axes = _columns(records)
        acc = np.column_stack([axis.cast(pa.float32()).to_numpy() for axis in axes])
        codes = self._codes(names)
        in_range = (np.abs(acc) <= MAX_ACCELERATION).all(axis=1)
        known = codes >= 0
        self._report.dropped["unknown activity"] += int((~known).sum())
        self._report.dropped["beyond any sensor's range"] += int((known & ~in_range).sum())
        keep = known & in_range
        users, times = (column.cast(pa.int64()).to_numpy()[keep] for column in (users, times))
        codes, acc = codes[keep], acc[keep]
        for rows in pieces(len(users), (np.diff(users) != 0) | (np.diff(codes) != 0)):
            activity = self._activities[codes[rows.start]]
            yield Run(int(users[rows.start]), activity, times[rows], acc[rows])

    def _records(self, lines: Lines) -> Lines:
        """One record to an entry, without its semicolon."""
        filled = lines.without_blanks()
        self._report.dropped["blank line"] += len(lines) - len(filled)
        split = pc.split_pattern(pc.ascii_rtrim(filled.text, ";"), ";")
        numbers = np.repeat(filled.numbers, pc.list_value_length(split).to_numpy())
        records = Lines(self._member, pc.ascii_trim_whitespace(split.flatten()), numbers)
        records = records.without_blanks()
        shared = int((np.diff(records.numbers) == 0).sum())
        self._report.repaired["record on the same line as the last"] += shared
        self.records += len(records)
        return records

    def _well_formed(self, records: Lines) -> Lines:
        fine = records.matching(RECORD)
        if not fine.all():
            bad = records[~fine]
            self._unreadable += len(bad)
            self._first_unreadable = self._first_unreadable or (bad.numbers[0], bad.text[0].as_py())
            records = records[fine]
        commas = pc.ends_with(records.text, ",").true_count
        self._report.repaired["comma before the semicolon"] += commas
        return records

    def _codes(self, names: pa.Array) -> np.ndarray:
        """Each record's place in the list of activities, or -1."""
        encoded = names.dictionary_encode()
        indices = encoded.indices.to_numpy()
        codes = []
        for name, count in zip(encoded.dictionary.to_pylist(), np.bincount(indices), strict=True):
            plain = name.strip().lower()
            codes.append(self._activities.index(plain) if plain in self._activities else -1)
            if codes[-1] < 0:
                self._unknown[name[:40]] += count
        return np.array(codes)[indices]

    def _conclude(self) -> None:
        if not self.records:
            raise malformed(self._member, 1, "the file is empty")
        if self._first_unreadable:
            line, text = self._first_unreadable
            problem = (
                f"{text[:80]!r} is not `user,activity,time,x,y,z;` "
                f"({self._unreadable:,} of {self.records:,} records are not)"
            )
            if self._unreadable > MAX_UNREADABLE_SHARE * self.records:
                raise malformed(self._member, line, problem)
            self._report.dropped[UNREADABLE] += self._unreadable
            self._report.notes.append(f"{self._member.name}, line {line}: {problem}.")
        if self._unknown:
            names = ", ".join(repr(name) for name, _ in self._unknown.most_common(5))
            self._report.warnings.append(
                f"{self._member.name} has activities that the dataset does not: {names}. "
                "Their rows were dropped."
            )


def _columns(records: Lines) -> list[pa.Array]:
    rows = pc.split_pattern(records.text, ",")
    return [pc.list_element(rows, column) for column in range(6)]
