"""A table's sensors, with the rows that are readings, in SI units and with Android's signs."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from harflow.reading import dropout
from harflow.reading.options import Options
from harflow.reading.series import Series, joined, stacked
from harflow.reading.tables.columns import Column
from harflow.reading.tables.long import Trial
from harflow.reading.tables.rows import Rows, SensorRows
from harflow.reading.units.spellings import Unit
from harflow.reading.units.turning import Readings
from harflow.reading.units.unit_inference import UnitInference, Verdict
from harflow.signals.channels import axes_of, kind_of, position_of, sensor_of
from harflow.signals.stretches import ReadReport

ORDER = ("acc", "grav", "lin", "gyro", "mag")  # those with gravity first: they can show a unit
ONLY_ZEROS = "holds only 0,0,0, so that sensor was left out."


class Track(NamedTuple):
    """A sensor in one trial."""

    values: list[Series]  # x, y and z
    rows: Series  # those that are readings
    missing: int
    dead: int


@dataclass(frozen=True)
class Sensor(Verdict):
    tracks: dict[Trial, Track]
    rate: float  # a rough one

    @property
    def titles(self) -> tuple[str, ...]:
        return tuple(column.title for column in self.axes)


def read_sensors(
    rows: Rows, options: Options, report: ReadReport, earlier: Sequence[Sensor] = ()
) -> list[Sensor]:
    """`earlier` are those of the recording's other tables."""
    columns = {column.use: column for column in rows.columns if column.is_motion}
    names = sorted(dict.fromkeys(map(sensor_of, columns)), key=lambda n: ORDER.index(kind_of(n)))
    sensors: list[Sensor] = []
    for name in names:
        axes = tuple(columns[channel] for channel in axes_of(name))
        near = [s for s in (*sensors, *earlier) if position_of(s.name) == position_of(name)]
        sibling = next((s for s in near if s.unit.quantity == "acceleration"), None)
        judge = UnitInference(
            rows, axes, options, report, sibling, [*names, *(s.name for s in sensors)]
        )
        beside = sibling.tracks if sibling and any(sibling is each for each in sensors) else {}
        if sensor := _sensor(rows, axes, judge, beside):
            sensors.append(sensor)
    return sensors


def _sensor(
    rows: Rows, axes: tuple[Column, ...], judge: UnitInference, beside: dict[Trial, Track]
) -> Sensor | None:
    raw = {key: stacked([part.values[c.index] for c in axes]) for key, part in rows.parts.items()}
    largest = dropout.largest_reading(joined(list(raw.values())).sample())
    scans = {key: dropout.scan(values, largest) for key, values in raw.items()}
    if mark := next((scan.mark for scan in scans.values() if scan.mark), None):
        judge.warn(f"holds {mark:g}, which was taken as a mark for no reading.")
    has_values = any(len(scan.nonzero) for scan in scans.values())
    picked = {key: scan.nonzero if has_values else scan.present for key, scan in scans.items()}
    values = joined([raw[key].pick(each) for key, each in picked.items()]).sample()
    time = joined([rows.parts[key].time.pick(each) for key, each in picked.items()]).sample()
    if not len(values) or not (has_values or kind_of(axes[0].use) == "gyro"):
        judge.warn(ONLY_ZEROS if len(values) else "is empty, so that sensor was left out.")
        return None
    if _only_rises(values):
        judge.warn(
            "and the two columns beside it only rise, as counters do, so they were left out."
        )
        return None
    rate = _rough_rate(time)
    if not (verdict := judge.verdict(Readings(time, values.astype(float)), rate)):
        return None

    def track(part: SensorRows, scan: dropout.Scan, other: Track | None) -> Track:
        columns = [_in_si(part.values[c.index], verdict.unit, verdict.sign) for c in axes]
        acceleration = stacked(other.values) if other else None
        alive = dropout.living_rows(
            kind_of(verdict.name), stacked(columns), scan, rate, acceleration
        )
        if rows.source.holds_values and len(scan.nonzero):  # zeros stand until its first reading
            alive = alive.part(alive.search(scan.nonzero.at(0)), len(alive))
        present = len(scan.present)
        return Track(columns, alive, len(part.time) - present, present - len(alive))

    tracks = {key: track(part, scans[key], beside.get(key)) for key, part in rows.parts.items()}
    if not (tracks := {key: each for key, each in tracks.items() if len(each.rows)}):
        judge.warn(ONLY_ZEROS)
        return None
    return Sensor(**vars(verdict), tracks=tracks, rate=rate)


def _only_rises(values: np.ndarray) -> bool:
    """Counters may start again, though seldom."""
    steps = np.diff(values, axis=0)
    return bool(np.sum(steps > 0) > 5 + 20 * np.sum(steps < 0) and not np.any(values % 1))


def _rough_rate(time: np.ndarray) -> float:
    """By the usual time for many rows, which neither gaps nor bunched stamps upset."""
    for rows in (16, 256, 8192, 1):
        if len(time) > 2 * rows and (usual := np.median(np.abs(time[rows:] - time[:-rows]))):
            return float(rows / usual)
    return 1


def _in_si(values: Series, found: Unit, sign: int) -> Series:
    if (found.zero, found.factor * sign) == (0, 1):
        return values

    def converted(raw: np.ndarray) -> np.ndarray:
        with np.errstate(over="ignore"):
            return ((raw.astype(float) - found.zero) * (found.factor * sign)).astype(np.float32)

    return values.map(converted)
