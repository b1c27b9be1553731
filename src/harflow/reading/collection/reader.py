"""The `files` reader: people's own recordings, each given a subject, a trial and labels."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from harflow.core.errors import HarflowError
from harflow.reading.archives import Member, walk
from harflow.reading.clocks.aligning import Run
from harflow.reading.collection.copies import Recorded, without_copies
from harflow.reading.collection.intervals import Interval, read_intervals
from harflow.reading.collection.labelling import Labeller
from harflow.reading.collection.naming import Namer
from harflow.reading.collection.spellings import labels_in, remarks_on_spellings, with_merged_names
from harflow.reading.discovery import is_among, top_folders
from harflow.reading.options import Options
from harflow.reading.recordings import Recording, recordings_in
from harflow.reading.warning_groups import merged
from harflow.signals.stretches import UNLABELLED, ReadReport, Stretch


def read(raw: Path, options: Mapping[str, Any], report: ReadReport) -> Iterator[Stretch]:
    yield from _stretches(list(walk(raw)), Options.model_validate(options), report)


def _stretches(members: list[Member], options: Options, report: ReadReport) -> list[Stretch]:
    intervals = _intervals(members, options, report)
    namer, labeller = Namer(options, intervals, top_folders(members)), Labeller(intervals, report)
    guesses: dict[tuple[str, ...], tuple[str, str]] = {}
    stretches, originals = [], []
    for recording in recordings_in(members, options, report):
        _check_guesses_agree(recording, guesses)
        recording, label = namer.named(recording)
        runs = labeller.labelled(recording)
        _check_labelled(recording, runs, label, report)
        for run in runs:
            stretches.append(
                Stretch(
                    recording.subject,
                    recording.trial,
                    run.signals,
                    recording.channels,
                    recording.rate,
                    _filled(run.labels, label),
                    recording.source,
                )
            )
            originals.append((run.start, run.recorded))
    if not stretches:
        raise HarflowError("no recording has two samples with no gap between. Raise `max_gap`.")
    namer.remark_on_merging(report)
    labeller.remark_on_unused()
    named = zip(with_merged_names(stretches, options), originals, strict=True)
    stretches = without_copies([Recorded(s, *original) for s, original in named], options, report)
    report.warnings += remarks_on_spellings(stretches)
    report.warnings = merged(report.warnings, {member.name for member in members})
    return stretches


def _filled(labels: str | np.ndarray, label: str) -> str | np.ndarray:
    if isinstance(labels, str):
        return labels or label
    return np.where(labels == UNLABELLED, label, labels) if label else labels


def _intervals(members: list[Member], options: Options, report: ReadReport) -> list[Interval]:
    for pattern in options.intervals:
        if not any(is_among(member.name, [pattern]) for member in members):
            raise HarflowError(f"intervals: no file '{pattern}' is among the dataset's. Add it.")
    tables = [member for member in members if is_among(member.name, options.intervals)]
    return [interval for member in tables for interval in read_intervals(member, options, report)]


def _check_labelled(recording: Recording, runs: list[Run], label: str, report: ReadReport) -> None:
    found = {each for run in runs for each in labels_in(run.labels)}
    if found == {UNLABELLED} and not label:
        trial = f" in trial '{recording.trial}'" if recording.trial != recording.name else ""
        report.warnings.append(
            f"{recording.source} has no label{trial}, so it is left out unless `null_label` is set."
        )
    elif found and label and not found & {label, UNLABELLED}:
        columns = [c.title for t in recording.tables for c in t.rows.columns if c.use == "label"]
        cause = f"its column '{columns[0]}' labels" if columns else "intervals label"
        remedy = f" To use it, give --column '{columns[0]}=ignore'." if columns else ""
        report.warnings.append(
            f"{recording.source}: the label '{label}' reaches no sample, as {cause} all.{remedy}"
        )


def _check_guesses_agree(
    recording: Recording, guesses: dict[tuple[str, ...], tuple[str, str]]
) -> None:
    """A gyroscope at rest looks the same in any unit, so files alike must have been read alike."""
    for table in recording.tables:
        for sensor in table.sensors:
            if sensor.guessed and sensor.unit.quantity == "rotation":
                here = sensor.unit.name, table.rows.file
                unit, file = guesses.setdefault(sensor.titles, here)
                if unit != here[0]:
                    raise HarflowError(
                        f"{here[1]} states no unit for its gyroscope, and looks like {here[0]}, "
                        f"while {file} looks like {unit}. Set `units`, such as --unit gyro=deg/s."
                    )
