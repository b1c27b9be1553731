"""Numbers that start over: counters and clocks that overflow, and clocks written as HHMMSS."""

import numpy as np

from harflow.reading.series import Series, shifted, where

DAY = 86400
CLOCK_RANGES = (2**16, 2**24, 2**32)
COUNTER_RANGES = (2**8, *CLOCK_RANGES)


def unwrapped(values: Series, ranges: tuple[float, ...], slack: float) -> Series:
    """A step back by one of `ranges`, less a share of it up to `slack`, is a step on."""
    rows = where(values.steps().map(lambda steps: steps < -min(ranges) * (1 - slack))).whole()
    if not len(rows):
        return values
    steps = values.steps().pick(Series.of(rows)).whole()
    shifts = np.zeros(len(rows))
    for size in ranges:
        shifts[(steps + size >= 0) & (steps + size < size * slack)] = size
    return shifted(values, rows[shifts > 0] + 1, shifts[shifts > 0])


def counts_samples(values: np.ndarray) -> bool:
    """Whether they count samples, or packets of several. They may skip, restart or overflow."""
    steps = np.diff(values[~np.isnan(values)])
    if not steps.any() or np.any(steps % 1):
        return False
    sizes = np.diff(np.flatnonzero(steps))  # a count of strides or repetitions is not so even
    is_even = len(sizes) > 2 and np.mean(sizes == np.median(sizes)) > 0.9
    return bool(is_even and np.mean(steps[steps != 0] == 1) > 0.6)


def counted(values: Series) -> Series:
    """A counter that goes on where it overflows: at its type's range, or at its highest value."""
    size = max(float(block.max()) for block in values.blocks()) + 1
    is_round = size >= 16 and any(
        size == base ** round(np.log(size) / np.log(base)) for base in (2, 10)
    )
    if is_round and size not in COUNTER_RANGES:  # here, only a step of one proves it
        values = unwrapped(values, (size,), 1.5 / size)
    return unwrapped(values, COUNTER_RANGES, 1 / 4)


def unseen_skips(counter: Series, time: Series) -> int:
    """How often a counter skips while an even clock does not, as one computed from the rate."""
    steps = time.steps()
    if not len(sample := steps.sample()) or (usual := np.median(sample)) <= 0:
        return 0
    if np.mean(np.abs(sample / usual - 1) < 0.1) < 0.9:
        return 0
    unseen = counter.steps().map(lambda counts, step: (counts > 1) & (step < 1.5 * usual), steps)
    return len(where(unseen))


def clock_digits(sample: np.ndarray) -> int | None:
    """What 1 s is, if the numbers are HHMMSS.fff or HHMMSSfff, which a minute's end shows."""
    for second in (1, 100, 1000):
        digits = sample / second
        possible = (
            (digits % 100 < 60) & (digits % 10_000 < 6000) & (digits >= 0) & (digits < 240_000)
        )
        if possible.all() and (second == 1 or not np.any(sample % 1)):
            steps, real = np.diff(digits), np.diff(seconds_of_day(digits)) % DAY
            crossing = np.abs(steps) >= 40
            if crossing.any() and np.any(real[crossing] <= 1) and np.median(np.abs(steps)) < 0.3:
                return second
    return None


def seconds_of_day(digits: np.ndarray) -> np.ndarray:
    return np.asarray(digits // 10_000 * 3600 + digits // 100 % 100 * 60 + digits % 100)
