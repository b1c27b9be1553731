"""One participant's files to their minutes, and a row about each file. A bad one stops no other."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from errno import EDQUOT, ENOSPC
from logging.handlers import BufferingHandler
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from harflow.core.errors import HarflowError
from harflow.inference.model import Model
from harflow.inference.reading import channels_in_use
from harflow.reading.archives import Member
from harflow.reading.options import Options
from harflow.reading.recordings import Recording, recordings_in
from harflow.reading.tables.cells import NoSensorsError
from harflow.reading.warning_groups import PASSED_OVER
from harflow.signals.stretches import ReadReport
from harflow.summaries.epochs import epochs_of
from harflow.summaries.participants import Participant, members_of
from harflow.summaries.settings import Settings
from harflow.summaries.wear import minutes_of, without_overlaps

FILE_COLUMNS = [
    *("subject", "file", "status", "start_time", "end_time", "rate_hz", "recorded_minutes"),
    *("overlap_minutes", "calibrated", "calibration_error_before_mg", "calibration_error_mg"),
    "warnings",
]
# A file so named that holds no sensor is more likely a lost recording than a note.
RECORDINGS = (".csv", ".tsv", ".parquet", ".cwa", ".gt3x", ".bin")


class Person(NamedTuple):
    subject: str
    minutes: pd.DataFrame  # see `minutes_of`; empty if no file could be read
    files: list[dict[str, Any]]  # with some of FILE_COLUMNS, and `clock_doubt`

    def save(self, folder: Path) -> None:
        self.minutes.to_parquet(folder / "minutes.parquet")
        pd.DataFrame(self.files).to_parquet(folder / "files.parquet")

    @classmethod
    def load(cls, folder: Path) -> "Person":
        files = pd.read_parquet(folder / "files.parquet").to_dict("records")
        return cls(files[0]["subject"], pd.read_parquet(folder / "minutes.parquet"), files)


def summarise(who: Participant, model: Model, options: Options, settings: Settings) -> Person:
    """A file's `status` is ok, failed, or skipped if it is no recording."""
    rows: list[dict[str, Any]] = []
    tables, report = [], ReadReport()
    owners: dict[str, str] = {}  # a file of each subject that a column names
    for recording in _recordings(who, model, options, report, rows):
        row: dict[str, Any] = {"file": recording.source, "status": "ok"}
        with _captured_warnings() as records:
            try:
                _check_owner(who, recording, options, owners)
                table, calibration = epochs_of(model, recording, settings)
            except HarflowError as error:
                row |= {"status": "failed", "warnings": _fault_of_file(error)}
        if row["status"] == "ok" and (clock := recording.clock):
            tables.append(table.assign(file=len(rows)))
            ends = [table["start"].min(), table["end"].max()]  # a clock may have been set back
            first, last = pd.to_datetime(ends, unit="s", utc=True).round("s").tz_convert(clock.zone)
            warnings = [*report.warnings, *(r.getMessage() for r in records), clock.doubt]
            row |= {
                "start_time": first.isoformat(),
                "end_time": last.isoformat(),
                "rate_hz": recording.rate,
                "recorded_minutes": (table["end"] - table["start"]).sum() / 60,
                "calibrated": calibration.is_applied,
                "calibration_error_before_mg": 1000 * calibration.error_before,
                "calibration_error_mg": 1000 * calibration.error,
                "warnings": " ".join(dict.fromkeys(warnings)).strip(),
                "clock_doubt": clock.doubt,
            }
        rows.append(row)
        report.warnings.clear()
    minutes = pd.DataFrame()
    if tables:
        epochs = without_overlaps(pd.concat(tables))
        twice = (epochs["end"] - epochs["start"]) * (1 - epochs["kept"]) / 60
        for number, amount in twice.groupby(epochs["file"]).sum().items():
            rows[number]["overlap_minutes"] = amount
        minutes = minutes_of(epochs, settings)
    for row in rows:  # the console shows these without their file's column
        if row["status"] == "failed" and not any(r["file"] in row["warnings"] for r in rows):
            row["warnings"] = f"{row['file']}: {row['warnings']}"
    return Person(who.subject, minutes, [{"subject": who.subject, **row} for row in rows])


def _recordings(
    who: Participant, model: Model, options: Options, report: ReadReport, rows: list[dict[str, Any]]
) -> Iterator[Recording]:
    """The files that give no recording get their `rows` here."""
    unread, members = set(who.members), list[Member]()

    def leave_out(names: list[str], status: str, why: object) -> None:
        rows.extend({"file": name, "status": status, "warnings": str(why)} for name in names)
        unread.difference_update(names)

    def fail(group: list[Member], error: HarflowError) -> None:
        leave_out([member.name for member in group], "failed", _fault_of_file(error))
        report.warnings.clear()

    for name, file in who.files.items():
        try:
            members += members_of(name, file)
        except (HarflowError, OSError) as error:
            leave_out([name], "failed", error)
    options = options.model_copy(update={"channels": channels_in_use(model.channels, True)})
    own = [member for member in members if member.name in unread]
    try:
        for recording in recordings_in(own, options, report, members, fail):
            unread -= {table.rows.file for table in recording.tables}
            yield recording
    except NoSensorsError as error:
        report.warnings.append(str(error))
    for name in sorted(unread):
        why = next((text.removeprefix(PASSED_OVER) for text in report.warnings if name in text), "")
        is_recording = why and name.lower().endswith(RECORDINGS)
        leave_out([name], "failed" if is_recording else "skipped", why or "It holds no recording.")


def _fault_of_file(error: HarflowError) -> str:
    """A missing library or a full disk is none, and must not be kept as the file's result."""
    cause = error.__cause__
    if isinstance(cause, ImportError) or getattr(cause, "errno", None) in (ENOSPC, EDQUOT):
        raise error
    return str(error)


def _check_owner(
    who: Participant, recording: Recording, options: Options, owners: dict[str, str]
) -> None:
    if not who.subject:
        raise HarflowError(
            f"{recording.source}: the pattern finds no {{subject}} in this name. Rename the file, "
            "or change the pattern."
        )
    if len({subject for table in recording.tables for subject, _ in table.rows.parts}) > 1:
        raise HarflowError(f"{recording.source} holds several subjects. Make a file for each.")
    if recording.subject and "subject" not in options.names_at(recording.source):
        subject = options.merge_subjects.get(recording.subject, recording.subject)
        owners.setdefault(subject, recording.source)
        if subject != (first := next(iter(owners))):
            raise HarflowError(
                f"{recording.source} is of '{subject}', but {owners[first]} is of '{first}', and "
                f"their names make both '{who.subject}'. Give a pattern that tells them apart."
            )


@contextmanager
def _captured_warnings() -> Iterator[list[logging.LogRecord]]:
    """A cohort's warnings go into its table of files, and not onto the console."""
    logger, handler = logging.getLogger("harflow.inference"), BufferingHandler(1000)
    logger.handlers, logger.propagate = [handler], False
    try:
        yield handler.buffer
    finally:
        logger.handlers, logger.propagate = [], True
