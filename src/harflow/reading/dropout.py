"""Which of a sensor's rows are readings. A dead sensor writes 0,0,0, or its last row again."""

from typing import NamedTuple

import numpy as np

from harflow.reading.clocks.clock import changes_in
from harflow.reading.series import Range, Series, stacked, true_runs, where

NEVER_ZERO = ("acc", "grav", "mag")  # gravity and the Earth's field are always there
DEAD_SECONDS = 1.0  # for the other kinds, which pass through zero
FROZEN_SECONDS = 10.0
MOVING = 0.5  # m/s², the standard deviation of an axis
ABRUPT_STOP, ABRUPT_START = 0.05, 0.5  # rad/s
MARKS_FOR_NONE = np.array([999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99_999, 999_999], np.float32)
LARGEST_READING = 1e7  # in any unit; beyond it, a logger's mark for none


def is_zero(values: np.ndarray) -> np.ndarray:
    x, y, z = (values == 0).T
    return np.asarray(x & y & z)


def moves(acceleration: np.ndarray) -> bool:
    """Then a gyroscope that reads zero is dead. Some do read zero at rest."""
    readings = acceleration[np.isfinite(acceleration).all(axis=1) & ~is_zero(acceleration)]
    return len(readings) > 1 and bool(readings.std(axis=0).max() > MOVING)


def largest_reading(sample: np.ndarray) -> float:
    sizes = np.abs(sample)
    return float(np.nanmax(sizes[~np.isin(sizes, MARKS_FOR_NONE)], initial=0))


class Scan(NamedTuple):
    present: Series  # the rows with all three values
    nonzero: Series
    mark: float | None  # the first that was met


def scan(values: Series, largest: float) -> Scan:
    """A logger may write -9999 for none. In milli-g, -999 is a reading like its neighbours."""
    marks: list[float] = []

    def is_present(block: np.ndarray) -> np.ndarray:
        if max(block.max(), -block.min()) < MARKS_FOR_NONE[0]:  # false with a NaN
            return np.ones(len(block), bool)
        sizes = np.abs(block)
        nines = np.isin(sizes, MARKS_FOR_NONE)
        nines &= (sizes > 2 * largest) | nines.all(axis=1, keepdims=True)
        marks.extend(block[nines][:1].tolist())
        return np.asarray(((sizes < LARGEST_READING) & ~nines).all(axis=1))

    nonzero = where(values.map(lambda block: is_present(block) & ~is_zero(block)))
    present = nonzero if len(nonzero) == len(values) else where(values.map(is_present))
    return Scan(present, nonzero, marks[0] if marks else None)


def living_rows(
    kind: str, values: Series, found: Scan, rate: float, acceleration: Series | None
) -> Series:
    """`values` are in SI units, and `acceleration` is on the same rows, where there is any."""
    if kind in NEVER_ZERO or len(found.nonzero) == len(found.present):
        return found.nonzero
    values = values.pick(found.present)
    zero = values.map(is_zero)
    beside = None if acceleration is None else acceleration.pick(found.present)

    def is_dead(start: int, stop: int) -> bool:
        if kind != "gyro" or (beside is None and stop - start == len(values)):
            return True
        if beside is not None:
            return moves(beside.part(start, stop).sample())
        stops = start > 0 and np.abs(values.at(start - 1)).max() > ABRUPT_STOP
        return stops or (stop < len(values) and np.abs(values.at(stop)).max() > ABRUPT_START)

    runs = true_runs(zero, max(4, round(DEAD_SECONDS * rate)))
    edges = np.ravel([run for run in runs if is_dead(*run)])
    alive = Range(0, len(values)).map(lambda row: np.searchsorted(edges, row, "right") % 2 == 0)
    if beside is not None:
        alive = alive.map(lambda ok, own, other: ok & ~(own & is_zero(other)), zero, beside)
    return found.present.pick(where(alive))


def frozen_spans(axes: list[Series], time: Series, rate: float) -> list[tuple[float, float]]:
    """When, and for how long, one row other than 0,0,0 stands for longer than a sensor's would."""
    shortest, values = max(2, round(FROZEN_SECONDS * rate)), stacked(axes)
    if not true_runs(axes[0].steps().map(np.logical_not), shortest):  # a third of the work
        return []
    runs = true_runs(changes_in(values).map(np.logical_not), shortest)
    return [(time.at(a - 1), (b - a + 1) / rate) for a, b in runs if values.at(a).any()]
