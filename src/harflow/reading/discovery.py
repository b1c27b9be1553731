"""The files under a path as tables, grouped where a recording has a file per sensor."""

import posixpath
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import TypeVar

from harflow.core.errors import HarflowError
from harflow.reading.archives import Member, walk
from harflow.reading.file_names import is_sensor_file, without_sensor
from harflow.reading.options import Options
from harflow.reading.patterns import top_folders, unwrapped, without_extensions
from harflow.reading.source import Beside
from harflow.reading.sources import known
from harflow.reading.tables.cells import NoSensorsError, ScantError, Sheet
from harflow.reading.tables.delimited import SEPARATORS, split
from harflow.reading.tables.formats import read_sheets
from harflow.reading.tables.plan import plan_reading
from harflow.reading.tables.rows import Rows, read_rows
from harflow.reading.tables.text import decode
from harflow.reading.units.sensors import Sensor, read_sensors
from harflow.reading.warning_groups import PASSED_OVER
from harflow.signals.channels import kind_of
from harflow.signals.stretches import ReadReport

LARGEST_COMPANION = 1 << 20  # bytes
DEVICE_WORD = re.compile(r"(?i)(?<![a-z])(smart)?(phone|watch)(?![a-z])")
FEWEST_BARE_ROWS = 10  # fewer, with no header, are notes that happen to hold numbers

Read = TypeVar("Read")
OnError = Callable[[list[Member], HarflowError], None]  # is given one recording's files


@dataclass(frozen=True)
class SourceTable:
    rows: Rows
    sensors: list[Sensor]


def gather(
    members: list[Member],
    beside: list[Member],
    options: Options,
    report: ReadReport,
    read: Callable[[str, list[SourceTable]], Iterable[Read]],
    on_error: OnError | None = None,
) -> Iterator[Read]:
    """What `read` makes of each recording's name and tables. `beside` may describe them."""
    files = {member.name.lower(): member for member in [*members, *beside]}
    wrappers = top_folders(member.name for member in members)
    groups = defaultdict(list)
    refusals: list[NoSensorsError] = []
    for member in members:
        if len(members) > 1 and known.is_side_file(member.path, _beside(member, files, {})):
            continue  # one of an app's many other sensors, some of which have an x, y and z
        if len(members) > 1 and member.path.stem.lower().endswith("uncalibrated"):
            refusals.append(NoSensorsError(f"{member.name} is uncalibrated. Rename it to use it."))
        else:
            groups[without_sensor(member.name)].append(member)
    names, has_failed = [], False
    for group in groups.values():
        found, results = defaultdict(list), list[Read]()
        try:
            for member in group:
                for rows in _rows_in(member, files, options.at(member.name), report, refusals):
                    found[without_sensor(rows.file)].append((rows, options.at(member.name)))
            for parts in found.values():
                for name, tables in _recordings(_tables(parts, report)):
                    names.append(name)
                    results += read(unwrapped(name, wrappers), tables)
        except HarflowError as error:
            if on_error is None:
                raise
            on_error(group, error)
            has_failed = True
        else:
            yield from results
    if not (names or has_failed):
        raise refusals[0] if refusals else NoSensorsError("no recordings were found there.")
    report.warnings += [f"{PASSED_OVER}{error}" for error in refusals]
    _remark_on_devices(names, report)


def _beside(
    member: Member, files: dict[str, Member], sheets: Mapping[str, list[list[str]]]
) -> Beside:
    def rows(name: str) -> list[list[str]]:
        if name.lower() in sheets:
            return sheets[name.lower()]
        other = files.get(posixpath.normpath(member.path.parent / name).lower())
        if other is None or other.size > LARGEST_COMPANION:
            return []
        lines = list(filter(None, decode(other.name, other.read(), None).splitlines()))
        mark = max(SEPARATORS[:-1], key="".join(lines[:1]).count)
        return [[cell.strip() for cell in split(line, mark)] for line in lines]

    return rows


def is_described_by(file: Path, name: str, companion: Path) -> bool:
    """Whether the file reads differently with `companion` beside it, under that name."""
    files = {name.lower(): member for member in walk(companion)}
    member = next(walk(file), None)
    if member is None or member.path.parent.name:  # an archive holds its own
        return False
    try:
        sheets = [sheet for sheet in read_sheets(member, None) if not sheet.source]
    except HarflowError:
        return False
    return any(
        known.source_of(sheet.head, _beside(member, files, sheet.notes))
        != known.source_of(sheet.head, _beside(member, {}, sheet.notes))
        for sheet in sheets
    )


def _remark_on_devices(names: list[str], report: ReadReport) -> None:
    alike: dict[str, str] = {}
    for name in names:
        if (other := alike.setdefault(DEVICE_WORD.sub("", name), name)) != name:
            report.warnings.append(
                f"{other} and {name} seem to be from a phone and a watch, and were read as two "
                "recordings of one sensor. For a dataset, list one device's files under `ignore`."
            )
            return


def _rows_in(
    member: Member,
    files: dict[str, Member],
    options: Options,
    report: ReadReport,
    refusals: list[NoSensorsError],
) -> Iterator[Rows]:
    try:
        sheets = read_sheets(member, options.encoding)
    except NoSensorsError as error:
        refusals.append(error)
        return
    for sheet in sheets:
        try:
            yield from _rows_of(sheet, _beside(member, files, sheet.notes), options, report)
        except HarflowError as error:
            is_note = not sheet.head.header and len(sheet.head.lines) < FEWEST_BARE_ROWS
            if not (is_note or isinstance(error, NoSensorsError)):
                raise
            refusals.append(NoSensorsError(str(error)))


def _rows_of(sheet: Sheet, beside: Beside, options: Options, report: ReadReport) -> list[Rows]:
    source = sheet.source or known.source_of(sheet.head, beside)
    plan = plan_reading(sheet.head, source, options, report)
    is_note = not sheet.head.header and len(sheet.head.lines) < FEWEST_BARE_ROWS
    if sheet.is_long or is_note:  # what its top will be refused for need not wait for its end
        with suppress(ScantError):
            top = read_rows(sheet, plan, options, ReadReport(), top_only=True)
            _tables([(rows, options) for rows in top], ReadReport())
    return read_rows(sheet, plan, options, report)


def titled_channels(member: Member, options: Options) -> tuple[str, ...]:
    """The motion channels of a file with one table, by its top. Empty where its rows name them."""
    [sheet] = read_sheets(member, options.encoding)
    source = sheet.source or known.source_of(sheet.head, lambda name: [])
    plan = plan_reading(sheet.head, source, options, ReadReport())
    return () if "sensor" in plan.names else tuple(c.use for c in plan.columns if c.is_motion)


def _tables(parts: list[tuple[Rows, Options]], report: ReadReport) -> list[SourceTable]:
    """Those with gravity are read first, since it can show the others' units."""

    def lacks_gravity(index: int) -> bool:
        return not any(kind_of(column.use) in ("acc", "grav") for column in parts[index][0].columns)

    sensors: dict[int, list[Sensor]] = {}
    for index in sorted(range(len(parts)), key=lacks_gravity):
        rows, options = parts[index]
        same_device = (i for i in sensors if parts[i][0].source.position == rows.source.position)
        earlier = (
            [sensor for i in same_device for sensor in sensors[i]] if lacks_gravity(index) else []
        )
        sensors[index] = read_sensors(rows, options, report, earlier)
    if not any(sensors.values()):
        raise ScantError(
            f"{parts[0][0].file} has no row with all three axes and a value other than 0. Check "
            "the sensor, and export it again."
        )
    return [
        SourceTable(rows, sensors[index]) for index, (rows, _) in enumerate(parts) if sensors[index]
    ]


def _recordings(tables: list[SourceTable]) -> Iterator[tuple[str, list[SourceTable]]]:
    if len({table.rows.source.position for table in tables}) > 1:
        tables = [_placed(table) for table in tables]
    sensors = [sensor.name for table in tables for sensor in table.sensors]
    together = len(set(sensors)) == len(sensors)
    by_file = defaultdict(list)
    for table in tables:
        by_file["" if together else table.rows.file].append(table)
    for group in by_file.values():
        path = PurePosixPath(without_extensions(group[0].rows.file))
        named_by_folder = together and path.parent.name and is_sensor_file(path.name)
        yield str(path.parent if named_by_folder else path), group


def _placed(table: SourceTable) -> SourceTable:
    if not (position := table.rows.source.position):
        return table
    sensors = [replace(sensor, name=f"{position}.{sensor.name}") for sensor in table.sensors]
    return replace(table, sensors=sensors)
