"""The tests of the Pebble watch's step counter: walks, runs and time without steps, as C source."""

import re
from collections.abc import Iterator, Mapping
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from harflow.datasets.lines import Lines, read_lines
from harflow.datasets.published import Files
from harflow.signals.channels import STANDARD_GRAVITY, axes_of
from harflow.signals.stretches import ReadReport, Stretch

CITATION = "Google (2025). PebbleOS, tests/fixtures/activity. https://github.com/google/pebble."
TERMS = "Apache-2.0."

RATE = 25.0
CHANNELS = axes_of("acc")
SCALE = -STANDARD_GRAVITY / 1000  # from mg; a Pebble that lies face up reads -1 g
NAME = r"^//>\s*TEST_NAME\s+(\S+)"
EXPECTED = r"^//>\s*TEST_EXPECTED\s+(\d+)"
SAMPLE = r"^\{\s*(-?\d+)\s*,\s*(-?\d+)\s*,\s*(-?\d+)\s*,?\s*\}"


def read(raw: Path, options: Mapping[str, Any], report: ReadReport) -> Iterator[Stretch]:
    """The wearers are not named, so each file stands for a subject."""
    report.citation, report.terms = CITATION, TERMS
    report.notes.append("A subject is a file. One person may have recorded several of them.")
    files = Files(raw).matching(r"step_samples/([^/]+)\.c", "step_samples/*.c")
    for (subject,), member in sorted(files.items()):
        lines = read_lines(member)
        starts = [*np.flatnonzero(lines.matching(NAME)), len(lines)]
        for start, stop in pairwise(starts):
            recording = lines[start:stop]
            signals = _samples(recording)
            if not (expected := _found(recording, EXPECTED)):
                report.dropped["recording with no number of steps"] += len(signals)
                continue
            trial, steps = _found(recording, NAME)[0][0], int(expected[0][0])
            label = "other" if not steps else "running" if trial.startswith("run") else "walking"
            counts = {len(signals) // 2: steps}
            yield Stretch(
                subject, trial, signals, CHANNELS, RATE, label, member.name, counts=counts
            )


def _samples(lines: Lines) -> np.ndarray:
    if len(broken := np.flatnonzero(lines.matching(r"^\{\s*-?\d") & ~lines.matching(SAMPLE))):
        raise lines.error(broken[0], "expected a sample such as { 456, 0, -1072},")
    return np.array(_found(lines, SAMPLE), np.float32).reshape(-1, 3) * np.float32(SCALE)


def _found(lines: Lines, pattern: str) -> list[tuple[str, ...]]:
    matches = map(re.compile(pattern).match, lines[lines.matching(pattern)].text.to_pylist())
    return [match.groups() for match in matches if match]
