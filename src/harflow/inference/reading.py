"""A file as the trials that a model slides over."""

import logging
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from harflow.bundles.suitability import check_layout
from harflow.core.errors import HarflowError
from harflow.core.validation import validate
from harflow.inference.predict import Trial
from harflow.reading.archives import walk
from harflow.reading.discovery import OnError, titled_channels
from harflow.reading.file_names import without_sensor
from harflow.reading.options import Options
from harflow.reading.patterns import ARCHIVE, match_names, name_for, top_folders
from harflow.reading.recordings import Recording, companions, read_recordings, recordings_in
from harflow.reading.tables.cells import NoSensorsError
from harflow.reading.warning_groups import merged
from harflow.signals.channels import Layout, axes_of, kind_of, position_of, sensor_at
from harflow.signals.stretches import ReadReport

log = logging.getLogger(__name__)

TABLES, LONG_BYTES = (".csv", ".tsv", ".txt", ".dat", ".parquet", ".cwa", ".bin"), 8 << 20


def holds_sensors(path: Path) -> bool:
    """In doubt, it does."""
    try:
        return path.stat().st_size > 0 and bool(read_recordings(path, Options(), ReadReport()))
    except HarflowError as error:
        return not isinstance(error, NoSensorsError)


def check_sensors(path: Path, options: Options, wanted: Layout) -> None:
    """A long table whose titles lack a sensor is refused before it is read."""
    if not path.is_file() or path.suffix.lower() not in TABLES or path.stat().st_size < LONG_BYTES:
        return
    if channels := titled_channels(next(walk(path)), options):
        # Values may yet show that one kind of acceleration is another.
        kinds = {kind_of(channel) for channel in channels}
        if {"gyro", "mag"} & set(map(kind_of, wanted.channels)) - kinds:
            check_layout(Layout(channels, wanted.rate), wanted, str(path))


def channels_in_use(channels: Sequence[str], with_acc: bool) -> list[str]:
    """A model's, and the acceleration at its first position. Only these make gaps."""
    return [*channels, *axes_of(sensor_at(position_of(channels[0]), "acc")) * with_acc]


def side_by_side(paths: Iterable[Path]) -> list[list[Path]]:
    """Each path once, with the files of one folder whose names differ only in their sensor."""
    groups = defaultdict(list)
    for path in dict.fromkeys(paths):
        is_table = path.is_file() and not ARCHIVE.search(f"{path.name}/")
        groups[(path.parent, without_sensor(path.name)) if is_table else path].append(path)
    return list(groups.values())


def recordings_of(
    paths: Sequence[Path], options: Options, on_error: OnError | None = None
) -> list[Recording]:
    """Of one path, or of files side by side."""
    report = ReadReport()
    members = [member for path in paths for member in walk(path)]
    recordings = list(recordings_in(members, options, report, companions(paths[0]), on_error))
    doubts = [each.clock.doubt for each in recordings if each.clock and each.clock.doubt]
    dropped = [
        f"{paths[0]}: {n} rows were left out: {why}." for why, n in report.dropped.items() if n
    ]
    for warning in [*merged([*report.warnings, *doubts], {m.name for m in members}), *dropped]:
        log.warning(warning)
    return recordings


def trials_in(
    paths: Sequence[Path], options: Options, on_error: OnError | None = None
) -> list[Trial]:
    """The files' labels are ignored."""
    recordings, trials = recordings_of(paths, options, on_error), []
    several = len(paths) == 1 and len({recording.name for recording in recordings}) > 1
    wrappers = top_folders(each.source for each in recordings)
    for each in recordings:
        path = next((path for path in paths if path.name.startswith(each.source)), paths[0])
        trial = trial_from(each, f"{path}: {each.name}" if several else str(path))
        if options.pattern and not trial.subject:
            folder = path.absolute() if path.is_dir() else path.absolute().parent
            above = {f"{folder}/{top}": f"{folder}/{archive}" for top, archive in wrappers.items()}
            name = name_for(options.pattern, f"{folder}/{each.name}", above)
            names = match_names(options.pattern, name, f"{folder}/{each.source}")
            if not (names and "subject" in names):
                raise HarflowError(
                    f"{trial.file}: the pattern '{options.pattern}' finds no {{subject}} in this "
                    "name. Rename the file, or change --pattern."
                )
            trial = trial._replace(subject=names["subject"])
        trials += [trial] * bool(trial.runs)
    return trials


def trial_from(recording: Recording, file: str) -> Trial:
    runs = [(passage.start, passage.signals) for passage in recording.passages]
    is_calibrated = recording.tables[0].rows.source.is_calibrated
    names = file, recording.subject, recording.trial
    return Trial(*names, recording.layout, runs, recording.clock, is_calibrated)


def read_trials(path: Path, settings: dict[str, Any]) -> list[Trial]:
    return trials_in([path], validate(Options, settings, lambda keys: str(keys[0])))
