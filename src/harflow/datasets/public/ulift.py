"""uLift (Lim, Oh and Choi 2024): whole workouts at the wrist, with each set's repetitions."""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from harflow.datasets.lines import Fields, read_lines
from harflow.datasets.published import Files, compare_counts, pieces
from harflow.datasets.stamps import even_times, interpolated, read_stamps
from harflow.reading.archives import Member
from harflow.signals.channels import axes_of
from harflow.signals.stretches import UNLABELLED, ReadReport, Stretch

CITATION = "J. Lim, Y. Oh and Y. Choi (2024). uLift. IEEE Access. doi:10.1109/ACCESS.2024.3363437."
TERMS = "No licence is stated."
PUBLISHED = {"subjects": 35, "workouts": 158, "sets": 2_355}

RATE = 100.0  # lost packets leave 75 to 100 samples a second
CHANNELS = axes_of("acc")
LABELS = (
    *("squat", "push up", "lunge", "jumping jack", "bench press", "good morning", "deadlift"),
    *("push press", "back squat", "arm curl", "military press", "bent over row", "burpee"),
    *("leg raised crunch", "lateral raise"),
)
SAMPLE, SET_START, SET_END = 1, -1, -2
MAX_GAP_S = 2.0
STAMPS_AVERAGED = 101  # about a second, or a dozen Bluetooth bursts


def read(raw: Path, options: Mapping[str, Any], report: ReadReport) -> Iterator[Stretch]:
    """A workout is a trial, and its rests are unlabelled."""
    report.citation, report.terms = CITATION, TERMS
    files, workout = Files(raw), r"([^/_]+)_(\d+_\d+_\d+)"
    workouts = files.matching(rf"{workout}_whole\.csv", "Subject105_*_whole.csv")
    infos = files.matching(rf"{workout}_segment(\d+)_(\d+)\.info", "*_segment00_00.info")
    stated = {(*key[:2], int(key[2]), int(key[3])): info for key, info in infos.items()}
    total = 0
    for (subject, trial), member in sorted(workouts.items()):
        fields = read_lines(member).split(5, ",")
        kinds = fields.integers(0, (SAMPLE, SET_START, SET_END))
        seconds, values = read_stamps(fields, 1) / 1e3, fields.floats([2, 3, 4])
        sets = []
        for number, (first, last, code) in enumerate(_sets(fields, kinds, values[:, 2])):
            if not (info := stated.get((subject, trial, number, code))):
                report.warnings.append(f"{member.name}: set {number} has no .info, so no count.")
            sets.append((seconds[first], seconds[last], code, _repetitions(info) if info else None))
        total += len(sets)
        seconds, acc = seconds[kinds == SAMPLE], values[kinds == SAMPLE]
        for rows in pieces(len(seconds), np.abs(np.diff(seconds)) > MAX_GAP_S):
            times = _dejittered(seconds[rows])
            grid = even_times(times, RATE)
            labels, counts = np.full(len(grid), UNLABELLED, object), {}
            for start, end, code, repetitions in sets:
                first, last = np.searchsorted(grid, [start, end]).tolist()
                labels[first:last] = LABELS[code]
                is_whole = grid[0] - MAX_GAP_S / 2 < start and end < grid[-1] + MAX_GAP_S / 2
                if repetitions is not None and is_whole and last > first:
                    counts[(first + last) // 2] = repetitions
            signals = interpolated(grid, times, acc[rows])
            yield Stretch(
                subject, trial, signals, CHANNELS, RATE, labels, member.name, counts=counts
            )
        report.repaired["stamped in bursts: spread evenly"] += len(seconds)
    found = {"subjects": len({key[0] for key in workouts}), "workouts": len(workouts)}
    compare_counts(report, found | {"sets": total}, PUBLISHED)


def _sets(fields: Fields, kinds: np.ndarray, codes: np.ndarray) -> Iterator[tuple[int, int, int]]:
    """The rows that open and close each set, and its class."""
    marks = np.flatnonzero(kinds != SAMPLE).tolist()
    for first, last in pairwise(marks):
        if (kinds[first], kinds[last]) == (SET_START, SET_END):
            if codes[first] not in range(len(LABELS)):
                raise fields.lines.error(first, f"{codes[first]:g} is not a class from 0 to 14")
            yield first, last, int(codes[first])


def _repetitions(info: Member) -> int:
    return int(read_lines(info)[-1:].split(3, ",").integers(2)[0])


def _dejittered(seconds: np.ndarray) -> np.ndarray:
    """Samples arrive in bursts and some are lost, so no one rate fits a whole workout."""
    elapsed = np.maximum.accumulate(seconds - seconds[0])
    padded = np.pad(elapsed, STAMPS_AVERAGED // 2, mode="reflect", reflect_type="odd")
    return np.asarray(
        seconds[0] + np.convolve(padded, np.ones(STAMPS_AVERAGED), "valid") / STAMPS_AVERAGED
    )
