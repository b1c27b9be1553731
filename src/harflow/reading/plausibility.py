"""Checks of a recording as it was read, whatever path led to it. Each finding is a warning.

They catch what the rules for layouts, units and clocks get wrong on a file that nobody foresaw.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from harflow.reading.clocks.aligning import TimedSamples
from harflow.reading.clocks.clock import Piece
from harflow.reading.clocks.dejittering import ON_ARRIVAL
from harflow.reading.clocks.times import SLOW_HZ
from harflow.reading.discovery import SourceTable
from harflow.reading.series import joined, stacked
from harflow.reading.tables.rows import Rows
from harflow.reading.units import turning
from harflow.reading.units.sensors import Sensor
from harflow.reading.warning_groups import Routine
from harflow.signals.channels import kind_of, position_of, sensor_of

SLOWEST_HZ = 4  # a step or a stroke takes about half a second
SHORTEST_WINDOW_S = 1.0
FASTEST_MOTION_HZ = 35  # a root mean square
MOVING = 1.0  # m/s²; below it, a sensor's noise may be all there is
LONGEST_DROPOUT_S = 5  # a longer gap is a pause in the recording
NOTABLE_LOSS, NOTABLE_FILLING = 0.2, 0.05  # shares of its time, and of its samples
RATE_ROWS, RATE_CHANGE = 32, 1.4  # the steps that give a local rate, and the factor that counts
_SET_TIME = "set `time_unit` (--time-unit) or `rate` (--rate)"


class TooShort(str):
    """A warning that does not hold for the first lines of a stream."""


def clock_warnings(rows: Rows, stream: TimedSamples) -> Iterator[str]:
    """For the sensor that leads a table."""
    rate, pieces = stream.clock.rate, stream.clock.pieces
    is_doubtful = not 0.99 * SLOW_HZ[1] < rate < 1000 * SLOW_HZ[0]  # 1 Hz and 1,000 Hz look alike
    if rows.timing.is_guessed and not rows.timing.rates and is_doubtful:
        yield (
            f"{rows.file} states no unit for its time, and the one that was taken gives "
            f"{rate:,.4g} Hz. If that is wrong, set `time_unit` (--time-unit)."
        )
    if stream.clock.repaired.get(ON_ARRIVAL):
        yield Routine(
            f"{rows.file} was stamped as its packets arrived, so its rows were spread evenly at "
            f"their mean rate of {rate:.4g} Hz. Packets that were lost may not show."
        )
    if rates := _two_rates(pieces):
        yield (
            f"{rows.file}: its rate changes between {rates[0]:.3g} Hz and {rates[1]:.3g} Hz. It "
            f"was read at {rate:.3g} Hz, and steps too long for that are gaps. Split the file "
            "where the rate changes, or raise `max_gap` (--max-gap) to interpolate them."
        )
    elif any(column.use == "time" for column in rows.columns) and not rows.source.holds_values:
        yield from _losses(rows.file, pieces, rate)


def _two_rates(pieces: list[Piece]) -> tuple[float, float] | None:
    """Lost samples lengthen some steps. A lower rate lengthens the shortest too."""
    steps = joined([piece.time for piece in pieces]).steps().sample()
    blocks = steps[: len(steps) // RATE_ROWS * RATE_ROWS].reshape(-1, RATE_ROWS)
    if len(blocks) < 4:
        return None
    short, long = np.quantile(blocks, [0.15, 0.9], axis=1)
    usual = np.minimum(blocks, long[:, None]).mean(axis=1)  # without gaps
    order = np.argsort(usual)
    by_time = np.cumsum(usual[order]) / usual.sum()
    fast, slow = (
        order[: max(2, len(order) // 20)],
        order[min(-2, np.sum(by_time < 0.95) - len(order)) :],
    )
    if all(0 < RATE_CHANGE * each[fast].max() < each[slow].min() for each in (short, usual)):
        is_fast = usual < RATE_CHANGE * usual[fast].max()
        return 1 / np.median(usual[slow]), 1 / np.median(usual[is_fast])
    return None


def _losses(file: str, pieces: list[Piece], rate: float) -> Iterator[str]:
    gaps = [after.first - before.last - 1 / rate for before, after in pairwise(pieces)]
    gaps = [gap for gap in gaps if 0 < gap < LONGEST_DROPOUT_S]
    lengths = np.array([piece.last - piece.first + 1 / rate for piece in pieces])
    total = lengths.sum() + sum(gaps)
    missing = 1 - sum(len(piece.time) for piece in pieces) / rate / total
    unusable = 1 - lengths[lengths >= SHORTEST_WINDOW_S].sum() / total
    if len(pieces) > 3 and unusable > NOTABLE_LOSS:
        yield (
            f"{file}: {len(pieces) - 1:,} gaps take {unusable:.0%} of its time or cut it too short "
            f"for a window; the longest stretch lasts {lengths.max():.1f} s. To interpolate across "
            "them, raise `max_gap` (--max-gap)."
        )
    elif (missing := missing - sum(gaps) / total) > NOTABLE_FILLING:
        yield (
            f"{file}: {missing:.0%} of its samples at {rate:.3g} Hz are missing, and those gaps "
            "were interpolated. Fast movement is lost in them."
        )


def motion_warnings(streams: Sequence[TimedSamples], is_only_trial: bool) -> Iterator[str]:
    lead = streams[0]
    rate, pieces = lead.clock.rate, lead.clock.pieces
    if rate < 0.99 * SLOWEST_HZ:
        yield (
            f"{lead.file} is sampled at {rate:.2g} Hz, too slowly to show movement. Record at 20 "
            "Hz or more."
        )
    elif is_only_trial and len(pieces) == 1 and len(lead.rows) < 0.9 * SHORTEST_WINDOW_S * rate:
        yield TooShort(
            f"{lead.file} lasts only {len(lead.rows) / rate:.2g} s at {rate:,.4g} Hz, which is "
            f"less than a window. If that is wrong, {_SET_TIME}."
        )
    if kind_of(lead.channels[0]) in ("acc", "lin"):
        longest = max(pieces, key=lambda piece: len(piece.rows))
        values = stacked(lead.values[:3]).pick(longest.rows).sample()
        if (hertz := motion_frequency(values, rate)) > FASTEST_MOTION_HZ:
            yield (
                f"{lead.file}: at {rate:,.4g} Hz its motion swings about {hertz:,.0f} times a "
                "second, which is too fast for a body. Either several sensors' rows are mixed, or "
                f"its time is misread: {_SET_TIME}."
            )


def motion_frequency(values: np.ndarray, rate: float) -> float:
    """That of a sine whose steps are as large a share of its swing. 0 if it hardly moves."""
    values = values.astype(float)
    if (variance := values.var(axis=0).sum()) < MOVING**2:
        return 0
    steps = np.quantile(np.sum(np.diff(values, axis=0) ** 2, axis=1), 0.75)  # not an impact's
    return float(np.arcsin(min(1, np.sqrt(steps / variance) / 2)) * rate / np.pi)


def silence_warnings(streams: Sequence[TimedSamples]) -> Iterator[str]:
    """Only the time that all sensors share is kept, so one that falls silent costs the others."""
    edges = {id(each.clock): _edges(each.clock.pieces) for each in streams}
    for stream in streams if len(edges) > 1 else ():
        silences = np.r_[-np.inf, edges[id(stream.clock)], np.inf].reshape(-1, 2)
        seconds, cuts, total = max(_covered(silences, other) for other in edges.values())
        if cuts or seconds > max(SHORTEST_WINDOW_S, total / 20):
            name = sensor_of(stream.channels[0])
            gaps = f" To interpolate across its {cuts:,} gaps, raise `max_gap` (--max-gap)."
            yield (
                f"{stream.file}: '{name}' is silent for {seconds:,.1f} s of the {total:,.1f} s "
                "that another sensor has, and that time was left out for all. If it is not needed, "
                f"leave it out of `channels`.{gaps if cuts else ''}"
            )


def _edges(pieces: list[Piece]) -> np.ndarray:
    """Each piece's first and last time. Those after a reset of the clock are moved far on."""
    return np.ravel([(p.first + 1e10 * p.epoch, p.last + 1e10 * p.epoch) for p in pieces])


def _covered(silences: np.ndarray, edges: np.ndarray) -> tuple[float, int, float]:
    """The seconds of these silences that the pieces cover, how many wholly, and all they have."""
    lengths = np.diff(edges, prepend=edges[0]) * (np.arange(len(edges)) % 2)
    seconds = np.diff(np.interp(silences, edges, np.cumsum(lengths)))[:, 0]
    whole = seconds > np.diff(silences)[:, 0] - 1e-3
    return float(seconds.sum()), int(whole.sum()), float(lengths.sum())


def turning_warnings(tables: list[SourceTable], used: set[str]) -> Iterator[str]:
    """As a sensor turns, gravity turns the other way."""
    sensors = [(each, table.rows) for table in tables for each in table.sensors]
    for gyro, rows in sensors:
        beside = [each for each, _ in sensors if _feels_gravity(each, position_of(gyro.name))]
        if kind_of(gyro.name) != "gyro" or gyro.name not in used or not beside:
            continue
        in_si = gyro.sample._replace(values=gyro.sample.values * gyro.unit.factor)
        if problem := turning.contradiction(in_si, beside[0].sample, gyro.rate):
            yield f"{rows.file}: gravity does not turn as {gyro.name} says. {problem}"


def _feels_gravity(sensor: Sensor, position: str) -> bool:
    return kind_of(sensor.name) in ("acc", "grav") and position_of(sensor.name) == position
