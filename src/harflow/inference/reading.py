"""A file as the trials that a model slides over."""

import logging
from pathlib import Path
from typing import Any

from harflow.bundles.suitability import check_layout
from harflow.core.errors import HarflowError
from harflow.core.validation import validate
from harflow.inference.predict import Trial
from harflow.reading.archives import walk
from harflow.reading.discovery import titled_channels
from harflow.reading.options import Options
from harflow.reading.recordings import read_recordings
from harflow.reading.tables.cells import NoSensorsError
from harflow.reading.warning_groups import merged
from harflow.signals.channels import Layout, kind_of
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


def read_trials(path: Path, settings: dict[str, Any]) -> list[Trial]:
    """The file's labels are ignored."""
    options = validate(Options, settings, lambda keys: str(keys[0]))
    report = ReadReport()
    recordings = read_recordings(path, options, report)
    files = {table.rows.file for recording in recordings for table in recording.tables}
    dropped = [f"{path}: {n} rows were left out: {why}." for why, n in report.dropped.items() if n]
    for warning in [*merged(report.warnings, files), *dropped]:
        log.warning(warning)
    several = len({recording.name for recording in recordings}) > 1
    return [
        Trial(
            f"{path}: {each.name}" if several else str(path),
            each.subject,
            each.trial,
            each.layout,
            [(passage.start, passage.signals) for passage in each.passages],
        )
        for each in recordings
        if each.passages
    ]
