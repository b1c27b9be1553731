"""From a file, an archive or a folder to uniform recordings."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from harflow.core.errors import HarflowError
from harflow.reading import dropout, plausibility
from harflow.reading.archives import Member, walk
from harflow.reading.clocks.aligning import Passage, Run, TimedSamples, align
from harflow.reading.clocks.clock import Clock, changes_in, read_clock, without_held_values
from harflow.reading.clocks.dejittering import repeats_rows
from harflow.reading.clocks.wall_clock import WallClock, wall_clock
from harflow.reading.discovery import OnError, SourceTable, gather
from harflow.reading.file_names import is_among
from harflow.reading.options import Options
from harflow.reading.selection import sensors_in_use
from harflow.reading.series import stacked, where
from harflow.reading.sources.known import COMPANION_FILES
from harflow.reading.tables.columns import ROLES
from harflow.reading.tables.long import Trial
from harflow.reading.tables.rows import Rows, SensorRows
from harflow.reading.units.sensors import Sensor, Track
from harflow.signals.channels import Layout, axes_of, kind_of, position_of
from harflow.signals.stretches import ReadReport

LEADING = ("acc", "lin", "grav", "gyro", "mag")  # the first that is there sets the rate
DEAD = "0,0,0 from a dead sensor"
RATE_SLACK = 1.25  # the true rate is seldom the requested one


@dataclass(frozen=True)
class Recording:
    """One subject's one trial. Each is empty where no column tells."""

    name: str  # its path without extensions: the file's, or the folder's for a file per sensor
    subject: str
    trial: str
    passages: list[Passage]
    streams: list[TimedSamples]  # as recorded, in SI units
    tables: list[SourceTable]
    clock: WallClock | None = None  # None unless its files tell the date

    @property
    def runs(self) -> list[Run]:
        """The passages, loaded into memory."""
        return [passage.run for passage in self.passages]

    @property
    def source(self) -> str:
        return self.streams[0].file

    @property
    def rate(self) -> float:
        return self.streams[0].clock.rate

    @property
    def channels(self) -> tuple[str, ...]:
        return tuple(channel for stream in self.streams for channel in stream.channels)

    @property
    def layout(self) -> Layout:
        return Layout(self.channels, self.rate)


def read_recordings(
    path: Path,
    options: Options | None = None,
    report: ReadReport | None = None,
    on_error: OnError | None = None,
) -> list[Recording]:
    options, report = options or Options(), report or ReadReport()
    return list(recordings_in(list(walk(path)), options, report, companions(path), on_error))


def companions(path: Path) -> list[Member]:
    """The files beside a single file that describe it."""
    names = [name for name in COMPANION_FILES if path.is_file() and (path.parent / name).is_file()]
    return [replace(member, name=name) for name in names for member in walk(path.parent / name)]


def recordings_in(
    members: list[Member],
    options: Options,
    report: ReadReport,
    beside: list[Member] | None = None,
    on_error: OnError | None = None,
) -> Iterator[Recording]:
    """With `on_error`, reading goes on past a recording that is refused."""
    left_out = [*options.ignore, *options.intervals]
    members = [member for member in members if not is_among(member.name, left_out)]
    read = partial(_trials, options=options, report=report)
    return gather(members, beside or [], options, report, read, on_error)


def _trials(
    name: str, tables: list[SourceTable], options: Options, report: ReadReport
) -> Iterator[Recording]:
    trials = dict.fromkeys(key for table in tables for key in table.rows.parts)
    used = sensors_in_use(tables, options.channels)
    report.warnings += plausibility.turning_warnings(tables, used)
    for key in trials:
        rows = (len(t.rows.parts[key].time) for t in tables if key in t.rows.parts)
        if next(rows) < 2 and len(trials) > 1:
            report.dropped["the only row of its trial"] += 1
        elif streams := _streams(tables, key, used, options, report):
            first = tables[0].rows
            passages = align(streams, report, _origin(tables, key, used))
            report.warnings += plausibility.silence_warnings(streams)
            report.warnings += plausibility.motion_warnings(streams, len(trials) == 1)
            zone = options.at(first.file).timezone
            clock = wall_clock(first, passages, streams[0].clock.rate, zone)
            passages = [_on_own_clock(each, first) for each in passages]
            yield Recording(name, *key, passages, streams, tables, clock)
        else:
            report.warnings.append(
                f"{tables[0].rows.file}: '{' '.join(key).strip()}' has no readings, so it was "
                "left out."
            )


def _origin(tables: list[SourceTable], key: Trial, used: set[str]) -> float | None:
    """The first stamp of a leading sensor that is not in use: intervals still count from it."""
    every = (
        (sensor, table) for table in tables for sensor in table.sensors if key in sensor.tracks
    )
    lead, table = min(every, key=lambda each: _rank(each[0].name))
    time = table.rows.parts[key].time.pick(lead.tracks[key].rows)
    return None if lead.name in used else float(time.at(0))


def _streams(
    tables: list[SourceTable], key: Trial, used: set[str], options: Options, report: ReadReport
) -> list[TimedSamples]:
    streams: list[TimedSamples] = []
    taken: set[str] = set()
    for index, table in enumerate(tables):
        rows = table.rows
        sensors = [each for each in table.sensors if key in each.tracks and each.name in used]
        if key not in rows.parts:
            continue
        part, whole = rows.parts[key], None
        for number, sensor in enumerate(sorted(sensors, key=lambda each: _rank(each.name))):
            track = sensor.tracks[key]
            is_whole = len(track.rows) == len(part.time) and not rows.source.holds_values
            clock = (is_whole and whole) or _clock(rows, part, track, options)
            whole = clock if is_whole else whole  # sensors with a reading in every row share it
            columns = (c for c in rows.columns if not (c.is_motion or c.use in ROLES or number))
            others = {c.use: part.values[c.index] for c in columns if c.use not in taken}
            taken.update(others)
            channels, values = (*axes_of(sensor.name), *others), [*track.values, *others.values()]
            stream = TimedSamples(rows.file, index, channels, values, track.rows, clock)
            streams.append(stream if number else _labelled(stream, rows, part))
            _remark_on_faults(rows, sensor, track, part, report)
            if not number:  # a row counts once, however many sensors it holds
                report.dropped.update(clock.dropped)
                report.dropped.update({"missing value": track.missing, DEAD: track.dead})
                report.repaired.update(clock.repaired)
                _check_rate(rows, clock.rate, report)
                report.warnings += plausibility.clock_warnings(rows, stream)
    streams.sort(key=lambda stream: _rank(stream.channels[0]))
    return streams


def _labelled(stream: TimedSamples, rows: Rows, part: SensorRows) -> TimedSamples:
    if part.labels is None:
        return stream
    used = np.unique(np.concatenate([np.unique(block) for block in part.labels.blocks()]))
    places = part.labels.map(used.searchsorted)
    return replace(stream, labels=rows.labels[used], label_of_row=places)


def _clock(rows: Rows, part: SensorRows, track: Track, options: Options) -> Clock:
    values, time = stacked(track.values), part.time.pick(track.rows)
    is_held, period = rows.source.holds_values, 0.0
    if is_held:
        renewed = time.pick(where(changes_in(values.pick(track.rows)))).steps().sample()
        period = float(np.median(renewed)) if len(renewed) > len(time.sample()) / 20 else 0
    repeats = repeats_rows(time.sample(), values.pick(track.rows).sample())
    clock = read_clock(
        rows.file,
        part.time,
        track.rows,
        options.at(rows.file).max_gap,
        counted=rows.timing.is_counted,
        in_packets=not (repeats or is_held),
        period=max(0, period),
    )
    return without_held_values(clock, values) if is_held else clock


def _on_own_clock(passage: Passage, rows: Rows) -> Passage:
    """Intervals go by the file's own time, which stood still in a pause."""
    stamp = passage.stamp
    for moment, length in sorted(rows.source.pauses):
        stamp -= length * (stamp > moment + length / 2)
    return replace(passage, stamp=stamp)


def _remark_on_faults(
    rows: Rows, sensor: Sensor, track: Track, part: SensorRows, report: ReadReport
) -> None:
    where = f"{rows.file}: '{sensor.titles[0] or sensor.name}'"
    if (seconds := track.dead / sensor.rate) >= dropout.DEAD_SECONDS:
        report.warnings.append(
            f"{where} reads 0,0,0 for {seconds:,.0f} s in all. That is no measurement, and was "
            "left out."
        )
    if kind_of(sensor.name) not in ("grav", "mag"):  # these may be renewed seldom
        *axes, time = (column.pick(track.rows) for column in (*track.values, part.time))
        spans = dropout.frozen_spans(axes, time, sensor.rate)
        total = sum(length for _, length in spans)
        if rows.source.sleeps:
            report.repaired["idle sleep: the last sample stands"] += round(total * sensor.rate)
        elif spans:
            moment, longest = max(spans, key=lambda span: span[1])
            more = f", and {len(spans)} times for {total:,.0f} s in all" if spans[1:] else ""
            report.warnings.append(
                f"{where} keeps the same values for {longest:,.0f} s from "
                f"{moment - part.time.at(0):,.0f} s on{more}. The sensor may have hung or slept, "
                "and such spans look like rest."
            )


def _check_rate(rows: Rows, measured: float, report: ReadReport) -> None:
    rates = rows.timing.rates
    if not rates or any(1 / RATE_SLACK < measured / rate < RATE_SLACK for rate in rates):
        return
    problem = f"{rows.file}: its time gives {measured:.3g} Hz, not the stated {rates[0]:g} Hz"
    remedy = "set the time column to `ignore` with `columns`, which hides any gaps"
    if rows.timing.is_guessed:
        raise HarflowError(
            f"{problem}, and has no unit. If the time is right, set `time_unit` (--time-unit); "
            f"if the rate is, {remedy}."
        )
    report.warnings.append(f"{problem}. The time was followed; if it is wrong, {remedy}.")


def _rank(name: str) -> tuple[bool, int]:
    return bool(position_of(name)), LEADING.index(kind_of(name))
