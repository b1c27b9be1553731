"""The `files` reader: people's own recordings, each given a subject, a trial and labels."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from harflow.core.digests import visible_files
from harflow.core.errors import HarflowError
from harflow.reading.archives import Member, walk
from harflow.reading.clocks.aligning import Run
from harflow.reading.collection.corrections import CORRECTIONS, Corrections
from harflow.reading.collection.deduplication import Recorded, without_copies
from harflow.reading.collection.edge_impulse import INFO_LABELS, Listed, listed_files
from harflow.reading.collection.intervals import Interval, read_intervals, with_own_files
from harflow.reading.collection.labelling import Labeller, overlaid
from harflow.reading.collection.naming import Namer, NoSubjectError
from harflow.reading.collection.spellings import labels_in, spelling_warnings, with_merged_names
from harflow.reading.file_names import is_among, without_sensor
from harflow.reading.options import Options
from harflow.reading.recordings import Recording, recordings_in
from harflow.reading.warning_groups import merged
from harflow.signals.stretches import UNLABELLED, ReadReport, Stretch


class BadFilesError(HarflowError):
    """Every recording that was refused, and not only the first."""

    def __init__(self, problems: Mapping[str, str]) -> None:
        self.problems = problems  # by file, as the dataset names it
        said = merged(problems.values(), problems)
        count = len(set(problems.values()))
        super().__init__("\n  ".join([f"{count} recordings cannot be read:"] * (count > 1) + said))


class Collection:
    """A dataset's folder, with all that says whose each recording is and of what."""

    def __init__(self, raw: Path, options: Options, report: ReadReport) -> None:
        self.members, self._options, self._report = _members(raw), options, report
        self._listed = listed_files(self.members)
        self._data = [
            member
            for member in self.members
            if member.name != CORRECTIONS and member.path.name != INFO_LABELS
        ]
        self._intervals = self._read_intervals()
        self.namer = Namer(options, self._intervals, [member.name for member in self.members])
        self.labeller = Labeller(self._intervals, report)
        self._problems: dict[str, str] = {}

    def named(self, files: Sequence[str] = ()) -> Iterator[tuple[Recording, str]]:
        """Each recording, or those of some files; and the label of whatever has no other."""
        groups = {without_sensor(file.removesuffix(".gz")) for file in files}
        archives = tuple(f"{file}/" for file in files)
        chosen = [
            member
            for member in self._data
            if not files
            or without_sensor(member.name) in groups
            or member.name.startswith(archives)
        ]
        for recording in recordings_in(
            chosen, self._options, self._report, self._data, self._refuse
        ):
            with self.refusing(recording):
                yield self.namer.named(recording, self._listing(recording).names)
        if self._problems:
            raise BadFilesError(self._problems)

    def labelled(self, recording: Recording, label: str) -> tuple[list[Run], list[dict[int, int]]]:
        """Its runs with all labels but corrections, and their true counts."""
        runs, counts = self.labeller.labelled(recording)
        rate = recording.rate
        for first, last, name in self._listing(recording).spans:
            runs, _ = overlaid(runs, rate, first / rate, last / rate, name)
        _check_label_is_used(recording, runs, label, self._report)
        return [replace(run, labels=_filled(run.labels, label)) for run in runs], counts

    def may_be_labelled(self, recording: Recording, label: str) -> bool:
        """Without loading its samples."""
        has_tables = self._intervals or any(m.name == CORRECTIONS for m in self.members)
        in_column = any(s.labels is not None and any(s.labels) for s in recording.streams)
        return bool(label or has_tables or in_column or self._listing(recording).spans)

    @contextmanager
    def refusing(self, recording: Recording) -> Iterator[None]:
        """An error in the block is put down to the recording, and raised when all are read."""
        try:
            yield
        except NoSubjectError:
            raise
        except HarflowError as error:
            files = [table.rows.file for table in recording.tables]  # a sheet's is below its file
            own = [m for m in self._data if any(f"{f}/".startswith(f"{m.name}/") for f in files)]
            self._refuse(own, error)

    def _refuse(self, members: list[Member], error: HarflowError) -> None:
        self._problems |= dict.fromkeys((member.name for member in members), str(error))

    def _listing(self, recording: Recording) -> Listed:
        return self._listed.get(recording.source, Listed({}, []))

    def _read_intervals(self) -> list[Interval]:
        options = self._options
        for pattern in options.intervals:
            if not any(is_among(member.name, [pattern]) for member in self.members):
                raise HarflowError(
                    f"intervals: no file '{pattern}' is among the dataset's. Add it."
                )
        tables = [member for member in self._data if is_among(member.name, options.intervals)]
        rows = [row for member in tables for row in read_intervals(member, options, self._report)]
        return with_own_files(rows, [m.name for m in self._data if m not in tables], options)


def read(raw: Path, options: Mapping[str, Any], report: ReadReport) -> Iterator[Stretch]:
    yield from _stretches(raw, Options.model_validate(options), report)


def read_one(
    raw: Path, file: str, options: Options, report: ReadReport
) -> list[tuple[Recording, list[Run]]]:
    """Each trial of one of a dataset's files, with its labels before any correction."""
    collection = Collection(raw, options, report)
    return [
        (recording, collection.labelled(recording, label)[0])
        for recording, label in collection.named([file])
        if any(f"{table.rows.file}/".startswith(f"{file}/") for table in recording.tables)
    ]


def _stretches(raw: Path, options: Options, report: ReadReport) -> list[Stretch]:
    collection = Collection(raw, options, report)
    corrections = Corrections(collection.members, report)
    guesses: dict[tuple[str, ...], tuple[str, str]] = {}
    stretches, originals = [], []
    for recording, label in collection.named():
        _check_guesses_agree(recording, guesses)
        with collection.refusing(recording):
            runs, counts = collection.labelled(recording, label)
            runs = corrections.applied(recording, runs)
            _check_labelled(recording, runs, report)
            for run, own in zip(runs, counts, strict=True):
                stretches.append(
                    Stretch(
                        recording.subject,
                        recording.trial,
                        run.signals,
                        recording.channels,
                        recording.rate,
                        run.labels,
                        recording.source,
                        start=run.start,
                        counts=own or None,
                    )
                )
                originals.append(run.recorded)
    if not stretches:
        raise HarflowError("no recording has two samples with no gap between. Raise `max_gap`.")
    collection.namer.warn_of_merging(report)
    collection.labeller.warn_of_unused(any(labels_in(s.labels) - {UNLABELLED} for s in stretches))
    corrections.report_use()
    named = zip(with_merged_names(stretches, options), originals, strict=True)
    stretches = without_copies([Recorded(*each) for each in named], options, report)
    report.warnings += spelling_warnings(stretches)
    report.warnings = merged(report.warnings, {member.name for member in collection.members})
    return stretches


def _members(raw: Path) -> list[Member]:
    try:
        return list(walk(raw))
    except HarflowError as first:  # such as a damaged archive; there may be more
        problems = {}
        for name, path in visible_files(raw).items():
            try:
                list(walk(path))
            except HarflowError as error:
                problems[name] = str(error).replace(
                    path.name, name, str(error).startswith(path.name)
                )
        if not problems:
            raise
        raise BadFilesError(problems) from first


def _filled(labels: str | np.ndarray, label: str) -> str | np.ndarray:
    if isinstance(labels, str):
        return labels or label
    return np.where(labels == UNLABELLED, label, labels) if label else labels


def _check_labelled(recording: Recording, runs: list[Run], report: ReadReport) -> None:
    if {each for run in runs for each in labels_in(run.labels)} == {UNLABELLED}:
        trial = f" in trial '{recording.trial}'" if recording.trial != recording.name else ""
        report.warnings.append(
            f"{recording.source} has no label{trial}, so it is left out unless `null_label` is set."
        )


def _check_label_is_used(
    recording: Recording, runs: list[Run], label: str, report: ReadReport
) -> None:
    found = {each for run in runs for each in labels_in(run.labels)}
    if found and label and not found & {label, UNLABELLED}:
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
