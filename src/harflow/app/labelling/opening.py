"""Finding the one recording to label, and the labels that it has already."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from harflow.app.labelling.table import RecordingTable, absolute
from harflow.core.errors import HarflowError, suggest
from harflow.reading.collection.corrections import CORRECTIONS
from harflow.reading.collection.reader import read_one
from harflow.reading.options import Options
from harflow.reading.recordings import Recording, read_recordings
from harflow.reading.warning_groups import merged
from harflow.signals.stretches import ReadReport
from harflow.study.documents import Document
from harflow.study.names import yaml_files

KEYS = ("subject", "trial")


class Opened(NamedTuple):
    name: str
    recording: Recording
    table: RecordingTable
    present: list[dict[str, Any]]  # the spans that are labelled without the table
    corrects: bool  # the table is a dataset's corrections, in which no label removes one
    warnings: list[str]


def open_recording(file: Path, table: Path, options: Options, wanted: dict[str, str]) -> Opened:
    """`wanted` has the subject or trial that picks one recording, where `file` holds several."""
    if table.suffix.lower() != ".csv" or table.is_dir() or table.resolve() == file.resolve():
        raise HarflowError(f"--output {table}: name a .csv file for the labels alone.")
    report, folder = ReadReport(), absolute(table).parent
    found: list[tuple[Recording, Any]]
    if corrects := table.name == CORRECTIONS and folder.parent.match("data/raw"):
        name = os.path.relpath(file, folder)
        found = read_one(folder, name, _as_stored(folder, options), report)
        if not found:
            raise HarflowError(f"{table} corrects the recordings beside it. Give a file of one.")
    else:
        folder = file if file.is_dir() else file.parent
        found = [(each, None) for each in read_recordings(file, options, report)]
    recording, runs = found[_chosen([each for each, _ in found], wanted, file)]
    if not recording.passages:
        raise HarflowError(f"{file} has no two samples without a gap between. Raise --max-gap.")
    shares_file = sum(each.source == recording.source for each, _ in found) > 1
    names: dict[str, Any] = {key: getattr(recording, key) or wanted.get(key, "") for key in KEYS}
    owner = {key: names[key] for key in names if shares_file and getattr(recording, key)}
    labels: list[Iterable[np.ndarray]] = [[np.atleast_1d(run.labels)] for run in runs or ()]
    labels = labels or [each.labels.blocks() if each.labels else () for each in recording.passages]
    return Opened(
        " · ".join([str(file), *owner.values()]),
        recording,
        RecordingTable(table, folder, replace(recording, **names), owner),
        [span for span in _spans(recording, labels) if span["label"]],
        corrects,
        merged(report.warnings, {table.rows.file for table in recording.tables}),
    )


def _as_stored(raw: Path, flags: Options) -> Options:
    """The times of a correction must be those that the workflow will read."""
    declared = yaml_files(raw.parents[2] / "config/datasets").get(raw.name)
    content = Document.read(declared).content if declared else {}
    if content.get("reader") != "files":
        raise HarflowError(f"{raw} takes no corrections, as `harflow add` did not make it.")
    if flags.model_fields_set:
        raise HarflowError(f"this file is read as {declared} says. Leave out the reading flags.")
    options = Options.model_validate(content.get("options") or {})
    return options.model_copy(update={"channels": content.get("channels")})


def _chosen(recordings: list[Recording], wanted: dict[str, str], file: Path) -> int:
    """An archive's recordings have no trial, and go by their names."""
    names = [{"subject": each.subject, "trial": each.trial or each.name} for each in recordings]
    fitting = list(range(len(names)))
    for key in KEYS:
        choices = {names[index][key] for index in fitting}
        if len(choices) > 1 and wanted.get(key) not in choices:
            hint = suggest(wanted.get(key, ""), choices)
            raise HarflowError(f"{file} holds several recordings. Pick one with --{key}. {hint}")
        fitting = [n for n in fitting if len(choices) == 1 or names[n][key] == wanted[key]]
    if len(fitting) != 1:
        raise HarflowError(f"{file} holds {len(fitting)} such recordings. Give the file of one.")
    return fitting[0]


def _spans(
    recording: Recording, labels: Iterable[Iterable[np.ndarray]]
) -> Iterator[dict[str, Any]]:
    """`labels` has each passage's in blocks. The last lasts to the passage's end."""
    for passage, blocks in zip(recording.passages, labels, strict=True):
        changes: list[tuple[int, str]] = []
        done = 0
        for block in blocks:
            is_new = np.r_[not changes or changes[-1][1] != block[0], block[1:] != block[:-1]]
            changes += [(done + row, str(block[row])) for row in np.flatnonzero(is_new).tolist()]
            done += len(block)
        for (first, label), (stop, _) in pairwise([*changes, (len(passage.signals), "")]):
            start, end = (passage.start + row / recording.rate for row in (first, stop))
            yield {"start": start, "end": end, "label": label}
