"""One sensor's time stamps: their order, their rate, and the gaps and resets between them."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from harflow.core.errors import HarflowError
from harflow.reading.clocks.dejittering import Dejitterer, may_be_bunched
from harflow.reading.series import Range, Series, Spool, Tape, joined, where

# Phones deliver a sample or two late, or not at all. Anything longer is a gap.
GAP_SECONDS = 0.1
GAP_PERIODS = 2.5
MOST_BACKWARD_STEPS = 0.1  # per row
FINEST_GRID_S = 0.003  # a finer grid is only that of stamps in whole milliseconds
SPREAD_ROWS = 1 << 17  # packets are fitted to a steady rate over so many rows


@dataclass(frozen=True, eq=False)
class Piece:
    """Rows with no gap between them."""

    rows: Series
    time: Series  # strictly increasing
    epoch: int  # how often the clock was reset before it

    @cached_property
    def first(self) -> float:
        return float(self.time.at(0))

    @cached_property
    def last(self) -> float:
        return float(self.time.at(-1))


@dataclass(frozen=True)
class Clock:
    pieces: list[Piece]
    rate: float
    dropped: dict[str, int]
    repaired: dict[str, int]


def read_clock(
    file: str,
    time: Series,
    rows: Series,
    max_gap: float | None,
    *,
    counted: bool,
    in_packets: bool,
    period: float = 0,
) -> Clock:
    """Of these `rows` of `time`.

    With `counted`, time counts rows, so every row that is missing is known to be. Without
    `in_packets`, rows that come in a bunch are known to be no packet of samples. `period` is the
    sensor's, where the rows come more often.
    """
    time, repaired = time.pick(rows), Counter[str]()
    steps = time.steps().sample()
    if np.sum(steps < 0) > 0.9 * np.sum(steps != 0):
        backwards = Range(0, count := len(time)).map(lambda row: count - 1 - row)
        rows, time, steps = rows.pick(backwards), time.pick(backwards), -steps
        repaired["newest row first: reversed"] = count
    if in_packets and not counted and may_be_bunched(steps):
        spreader, tape = Dejitterer(file, SPREAD_ROWS), Tape(float)
        for block in time.blocks():
            tape.append(spreader.push(block))
        tape.append(spreader.close())
        time, repaired = tape.series(), repaired + spreader.repaired
        steps = time.steps().sample()
    if not (steps > 0).any():
        raise HarflowError(f"{file} has too few samples to tell their rate. Record for longer.")
    usual = period or float(np.median(steps[steps > 0]))
    limit = max_gap or (1.5 * usual if counted else max(GAP_SECONDS, GAP_PERIODS * usual))
    limit *= 1 + 1e-4  # a step of exactly the limit must not depend on rounding

    resets, gaps, late, repeated = _survey(time, limit)
    if len(resets) + late > max(2, MOST_BACKWARD_STEPS * len(time)):
        raise HarflowError(
            f"{file}: time runs backwards {len(resets) + late:,} times. Sort the rows by time, "
            "or name the subject, trial, sensor or device column with `columns`."
        )
    repaired["row out of order: sorted"] = late
    pieces, spool = [], Spool()
    for epoch, (start, stop) in enumerate(pairwise([0, *resets.tolist(), len(time)])):
        own = Piece(rows.part(start, stop), time.part(start, stop), epoch)
        cuts = gaps[slice(*np.searchsorted(gaps, [start, stop]))] - start
        if late or repeated:
            own = _in_order(own, spool)
            cuts = where(own.time.steps().map(lambda steps: steps > limit)).whole() + 1
        bounds = pairwise([0, *cuts.tolist(), len(own.time)])
        pieces += [Piece(own.rows.part(a, b), own.time.part(a, b), epoch) for a, b in bounds]
    dropped = {"repeated time stamp": len(time) - sum(len(piece.time) for piece in pieces)}
    return Clock(pieces, rate_of(pieces) or 1 / usual, dropped, repaired)


def _survey(time: Series, limit: float) -> tuple[np.ndarray, np.ndarray, int, int]:
    """The rows after resets and after gaps, and how many rows are late or repeat a stamp."""
    resets, gaps, late, repeated = [np.empty(0, int)], [np.empty(0, int)], 0, 0
    for rows in (every := time.steps()).spans():
        steps = every[rows]
        if steps.min() <= 0 or steps.max() > limit:
            resets.append(rows.start + 1 + np.flatnonzero(steps < -limit))
            gaps.append(rows.start + 1 + np.flatnonzero(steps > limit))
            late += int(np.sum((steps < 0) & (steps >= -limit)))
            repeated += int(np.sum(steps == 0))
    return np.concatenate(resets), np.concatenate(gaps), late, repeated


def _in_order(piece: Piece, spool: Spool) -> Piece:
    """Sorted, with the last row of each stamp. A row waits while an earlier one is yet to come."""
    lows = [*(block.min() for block in piece.time.blocks()), np.inf]
    still_to_come = np.minimum.accumulate(lows[::-1])[::-1][1:]
    tapes, rows, time = (Tape(np.int64, spool), Tape(float, spool)), np.empty(0, int), np.empty(0)
    for span, earliest in zip(piece.time.spans(), still_to_come, strict=True):
        rows, time = np.r_[rows, piece.rows[span]], np.r_[time, piece.time[span]]
        order = np.argsort(time, kind="stable")
        order = order[np.r_[np.diff(time[order]) > 0, True]]
        done, waiting = np.split(order, [np.searchsorted(time[order], earliest)])
        tapes[0].append(rows[done])
        tapes[1].append(time[done])
        rows, time = rows[waiting], time[waiting]
    return Piece(tapes[0].series(), tapes[1].series(), piece.epoch)


def rate_of(pieces: list[Piece]) -> float:
    """The true rate, seldom the requested one. Samples lost from a grid do not lower it."""
    steps = joined([piece.time.steps() for piece in pieces])
    if not (count := len(steps)):
        return 0
    usual = np.median(sample := steps.sample())
    periods = sample / usual
    on_grid = np.all(np.abs(periods - np.maximum(np.round(periods), 1)) < 0.02)
    shortest = _grid_step(joined([piece.time for piece in pieces]).steps().sample())
    if shortest or (on_grid and np.mean(periods > 1.5) < 0.1):  # or else stamps are merely rounded
        usual = shortest or usual
        longer = (block[block > 1.5 * usual] for block in steps.blocks())
        count += sum(int(np.sum(np.round(each / usual) - 1)) for each in longer)
    rate = count / sum(piece.last - piece.first for piece in pieces)
    # The roundest rate that stays within a twentieth of a sample over the longest piece.
    longest = max(len(piece.time) for piece in pieces)
    rounded = round(rate), float(f"{rate:.7g}"), rate
    return float(next(each for each in rounded if abs(each / rate - 1) * longest < 0.05))


def _grid_step(steps: np.ndarray) -> float:
    """The period, if many samples are lost: steps are then its multiples, and most often one."""
    steps = steps[steps > 0]
    steps = steps[steps < 20 * np.median(steps)]  # longer ones are pauses
    step = float(np.median(steps[steps < 1.5 * np.quantile(steps, 0.1)]))
    multiples = np.round(steps / step)
    is_on_grid = np.mean(np.abs(steps / step - multiples) < 0.1) > 0.98
    is_commonest = np.sum(multiples == 1) == np.unique(multiples, return_counts=True)[1].max()
    is_lossy = np.mean(multiples > 2) > 0.02 and multiples.mean() < 4
    return step if is_on_grid and is_commonest and is_lossy and step > FINEST_GRID_S else 0


def changes_in(values: Series) -> Series:
    """For each row of (rows, 3), whether it differs from the one before. The first does."""

    def read(start: int, stop: int) -> np.ndarray:
        block = values[max(0, start - 1) : stop]
        x, y, z = (block[1:] != block[:-1]).T
        return np.concatenate([np.ones(int(start == 0 < stop), bool), x | y | z])

    return Series(len(values), read)


def without_held_values(clock: Clock, values: Series) -> Clock:
    """Keep the rows at which this sensor reported anew. A still sensor makes no gap."""
    pieces = []
    for piece in clock.pieces:
        new, count = where(changes_in(values.pick(piece.rows))), len(piece.rows)
        if len(new) < count / 20 and new.at(-1) < count - 1:
            new = joined([new, Range(count - 1, count)])
        pieces.append(Piece(piece.rows.pick(new), piece.time.pick(new), piece.epoch))
    rows, kept = (sum(len(p.rows) for p in each) for each in (clock.pieces, pieces))
    if not rows / 20 < kept < 0.9 * rows:
        return clock
    repaired = {**clock.repaired, "held value: interpolated anew": rows - kept}
    return replace(clock, pieces=pieces, rate=rate_of(pieces) or clock.rate, repaired=repaired)
