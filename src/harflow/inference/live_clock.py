"""From a stream's time stamps, as they come, to uniform samples."""

from collections import deque
from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np

from harflow.core.errors import HarflowError
from harflow.reading.clocks.clock import GAP_PERIODS, GAP_SECONDS
from harflow.reading.clocks.dejittering import Dejitterer, dejitter, repeats_rows
from harflow.reading.live import NAME

SAME_RATE_SHARE = 0.02  # a window's worth of stamps cannot tell closer rates apart
ON_TIME = 0.1  # of an interval: stamps are often rounded
MOST_ROWS_WAITING = 20_000

Row = tuple[float, np.ndarray]


def spread(rows: Iterator[Row], look: int) -> Iterator[Row]:
    """Rows that come in packets get even times, as in a file. Others are not held up.

    Which it is shows in `look` rows: the first ones, and then each so many that have passed.
    """
    waiting = deque(islice(rows, look))
    recent = list(waiting)
    while not _is_bunched(recent):
        yield from waiting
        waiting.clear()
        if len(recent) < look:
            return
        recent = []
        for row in islice(rows, look):
            recent.append(row)
            yield row
    spreader = Dejitterer(NAME, 1, first_batch=look)

    def timed(times: np.ndarray) -> list[Row]:
        return [(seconds, waiting.popleft()[1]) for seconds in times.tolist()]

    yield from timed(spreader.push(np.array([stamp for stamp, _ in waiting])))
    for row in rows:
        waiting.append(row)
        if len(waiting) > MOST_ROWS_WAITING:
            raise _stuck()
        yield from timed(spreader.push(np.array([row[0]])))
    yield from timed(spreader.close())


def _is_bunched(rows: list[Row]) -> bool:
    if not rows:
        return False
    time, values = map(np.array, zip(*rows, strict=True))
    return not repeats_rows(time, values) and dejitter(NAME, time) is not None


def _stuck() -> HarflowError:
    return HarflowError("the stream's time stamps do not advance. Check its time column.")


def rate_of(times: list[float], model_rate: float) -> float:
    intervals = np.diff(times)
    if not len(intervals):
        return model_rate
    if not (intervals > 0).any():
        raise _stuck()
    usual = intervals[(intervals >= 0) & (intervals <= _gap(np.median(intervals[intervals > 0])))]
    rate = float(1 / usual.mean())
    if rate < model_rate / 100:
        raise HarflowError(
            f"the stream's time stamps are {1 / rate:.3g} s apart. If they are not in seconds, "
            "give their unit, such as --time-unit ms."
        )
    return model_rate if abs(rate / model_rate - 1) < SAME_RATE_SHARE else rate


def _gap(interval: float) -> float:
    return max(GAP_SECONDS, GAP_PERIODS * interval)


def on_grid(rows: Iterable[Row], rate: float) -> Iterator[np.ndarray | float]:
    """Uniform samples and, after each gap or clock reset, the time at which they go on."""
    last: Row | None = None
    zero = origin = 0.0
    made = 0
    for seconds, values in rows:
        if last is None:
            zero = origin = seconds
        elif abs(seconds - last[0]) > _gap(1 / rate):
            if seconds < last[0]:
                zero += seconds - last[0] - 1 / rate
            origin, made = seconds, 0
            yield origin - zero
        elif seconds <= last[0]:
            continue
        while (lead := (seconds - origin) * rate - made) > -ON_TIME:
            if lead < ON_TIME or last is None:
                yield values
            else:
                yield values + (last[1] - values) * lead / ((seconds - last[0]) * rate)
            made += 1
        last = seconds, values
