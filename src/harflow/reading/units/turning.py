"""A gyroscope judged by an accelerometer: as a sensor turns, gravity turns the other way."""

from collections.abc import Iterator
from itertools import permutations, product
from typing import NamedTuple

import numpy as np

from harflow.reading.units.spellings import Unit, unit

SPANS_S = (0.5, 0.15)  # the first averages steps out of gravity; the second follows quick turns
FEWEST_SPANS = 4
TELLING_TURN = 0.15  # radians from span to span, were the unit rad/s
FAR_TOO_LITTLE = 8  # about halfway between 1 and the 57 degrees of a radian
DISAGREEMENT, AGREEMENT, CLOSE_AGREEMENT = 0.3, 0.6, 0.8  # correlations
EXPLAINED = 0.8  # the share of the variance of gravity's turning
SLOW_SPAN_S = 1.0  # averages most of a limb's swing out
FEWEST_TO_OBJECT = 10  # spans
SAME_AXES = np.eye(3)
OTHER_AXES = [
    np.array(rows) * signs
    for rows in permutations(SAME_AXES)
    for signs in product((1, -1), repeat=3)
]


class Readings(NamedTuple):
    time: np.ndarray
    values: np.ndarray  # (rows, 3)


class Turns(NamedTuple):
    """From the mean of each span of rows to that of the next."""

    up: np.ndarray  # gravity's direction
    seen: np.ndarray  # how that moved
    angles: np.ndarray  # by the gyroscope

    def compared(self, axes: np.ndarray = SAME_AXES) -> tuple[float, float, float]:
        """How far gravity should have moved, how far it did, and how well the two agree."""
        expected = np.cross(self.up, self.angles @ axes)
        turn, moved = (np.sqrt(np.mean(np.sum(each**2, axis=1))) for each in (expected, self.seen))
        shared = np.mean(np.sum(expected * self.seen, axis=1))
        return turn, moved, shared / (turn * moved) if turn * moved else 0


def unit_by_turning(gyro: Readings, acc: Readings, rate: float) -> Unit | None:
    """None where there is too little turning to tell."""
    for turns in _turns(gyro, acc, rate, SPANS_S):
        turn, moved, agreement = turns.compared()
        # Were the two on other axes, they would not agree; iOS's signs change nothing.
        if agreement > AGREEMENT or (turn > TELLING_TURN and moved * FAR_TOO_LITTLE < turn):
            return unit("deg/s" if moved * FAR_TOO_LITTLE < turn else "rad/s")
    return None


def contradiction(gyro: Readings, acc: Readings, rate: float) -> str:
    """What seems wrong with a gyroscope in rad/s, and what to do. Empty unless it is plain."""
    turns = next(_turns(gyro, acc, rate, (SLOW_SPAN_S,)), None)
    if turns is None or len(turns.seen) < FEWEST_TO_OBJECT:
        return ""
    turn, moved, agreement = turns.compared()
    if agreement > CLOSE_AGREEMENT and max(turn, moved) > FAR_TOO_LITTLE * min(turn, moved):
        return (
            f"It turns {moved / turn:.2g} times as far. Check the gyroscope's unit and the time's, "
            "and set `units` (--unit) or `time_unit` (--time-unit)."
        )
    if agreement < DISAGREEMENT and moved > TELLING_TURN:
        # A swinging arm's own acceleration may agree with other axes too, but not in size.
        fits = np.array([turns.compared(axes) for axes in OTHER_AXES])
        sizes = fits[:, 0] / moved
        if np.max(2 * fits[:, 2] * sizes - sizes**2) > EXPLAINED:
            return "It would with other axes or signs. Check the columns' order, and set `columns`."
    return ""


def _turns(gyro: Readings, acc: Readings, rate: float, spans: tuple[float, ...]) -> Iterator[Turns]:
    """For each length of span, in seconds, of which there are enough."""

    def means(values: np.ndarray, size: int) -> np.ndarray:
        count = len(values) // size
        return np.asarray(values[: count * size].reshape(count, size, -1).mean(axis=1))

    if (beside := _at(acc, gyro.time, rate)) is None:
        return
    for size in (max(2, round(span * rate)) for span in spans):
        if len(gyro.time) // size <= FEWEST_SPANS:
            continue
        gravity = means(beside, size)
        up = gravity / np.maximum(np.linalg.norm(gravity, axis=1, keepdims=True), 1e-9)
        angles = np.diff(means(np.cumsum(gyro.values, axis=0) / rate, size), axis=0)
        seen, apart = np.diff(up, axis=0), np.diff(means(gyro.time, size)[:, 0]) * rate / size
        usable = (np.abs(apart - 1) < 0.2) & np.isfinite(seen).all(axis=1)  # not across a gap
        if usable.sum() >= FEWEST_SPANS:
            yield Turns((up[1:] + up[:-1])[usable] / 2, seen[usable], angles[usable])


def _at(acc: Readings, time: np.ndarray, rate: float) -> np.ndarray | None:
    """NaN where it has no reading near."""
    if np.array_equal(acc.time, time):
        return acc.values
    if len(acc.time) < 2 or np.any(np.diff(acc.time) < -1 / rate):
        return None
    after = np.clip(np.searchsorted(acc.time, time), 0, len(acc.time) - 1)
    return np.where(
        (np.abs(acc.time[after] - time) < min(SPANS_S))[:, None], acc.values[after], np.nan
    )
