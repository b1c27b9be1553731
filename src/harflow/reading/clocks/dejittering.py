"""Even times for samples that were stamped in bunches: by a coarse clock, or packet by packet."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from harflow.core.errors import HarflowError

FEWEST_PACKETS, FEWEST_SKIPS = 5, 10
LONGEST_PACKET_S = 1.1  # bursts that are further apart were sampled in bursts
MOST_LOST_PACKETS = 0.15  # more than this share are late, and not lost
SILENCE_S, LONGEST_DELAY_S = 0.25, 0.5
DRIFT_ROWS = 1000
MINUTE = 60
PACKETS_IN_VIEW, MOST_ROWS_IN_VIEW = 64, 2048
COARSE, IN_PACKETS = "coarse time stamp: spread evenly", "stamped in packets: spread evenly"
ON_ARRIVAL = "stamped on arrival: spread at the mean rate"
_REMEDY = "Export finer time stamps, or set the time column to `ignore` and give `rate` (--rate)."


def repeats_rows(time: np.ndarray, values: np.ndarray) -> bool:
    """Whether the rows that share a stamp are one sample, written several times."""
    shared, same = np.diff(time) == 0, (np.diff(values, axis=0) == 0).all(axis=1)
    return bool(shared.any() and same[shared].all() and same[~shared].sum() < np.sum(~shared) / 2)


class Dejitterer:
    """Takes stamps as they come, from a file or a stream, and gives each row's time in turn.

    It works on `batch` rows at a time, with the packets before them in view, so its times do not
    depend on how the stamps were handed over. The last packets wait for those after them.
    """

    def __init__(self, file: str, batch: int, first_batch: int = 0) -> None:
        self._file, self._batch, self._due = file, batch, first_batch or batch
        self._past = self._waiting = np.empty(0)
        self._next: float | None = None  # the time that was foreseen for the first waiting row
        self.repaired: Counter[str] = Counter()

    def push(self, stamps: np.ndarray) -> np.ndarray:
        self._waiting = np.concatenate([self._waiting, stamps])
        times = [np.empty(0)]
        while len(self._waiting) >= self._due:
            times.append(self._release(self._due, is_last=False))
        return np.concatenate(times)

    def close(self) -> np.ndarray:
        return self._release(len(self._waiting), is_last=True)

    def _release(self, count: int, is_last: bool) -> np.ndarray:
        known, stamps = len(self._past), np.concatenate([self._past, self._waiting[:count]])
        even = dejitter(self._file, stamps)
        stop, remembered = len(stamps), max(0, len(stamps) - MOST_ROWS_IN_VIEW)
        if even and not is_last:
            stop = max(known, even.firsts[max(0, len(even.firsts) - 2)])
            remembered = min(stop, even.firsts[max(0, len(even.firsts) - PACKETS_IN_VIEW)])
        times = (even.time if even else stamps)[known:stop]
        if even and len(times):
            self.repaired[even.reason] += len(times)
            if self._next is not None:  # no jump where the last batch's estimate meets this one's
                times = times + np.linspace(self._next - times[0], 0, len(times), endpoint=False)
        if len(times):
            self._next = even.time[stop] if even and not is_last else None
        self._past, self._waiting = stamps[remembered:stop], self._waiting[stop - known :]
        self._due = len(stamps) - stop + self._batch
        return times


class Dejittered(NamedTuple):
    time: np.ndarray
    firsts: np.ndarray  # the row that starts each bunch
    reason: str


def may_be_bunched(steps: np.ndarray) -> bool:
    """A quick look, which spares most files the rest."""
    if not len(sizes := np.abs(steps)):
        return False
    return bool(np.mean(sizes == 0) > 0.5 or np.mean(sizes > 4 * np.quantile(sizes, 0.4)) > 0.001)


def dejitter(file: str, time: np.ndarray) -> Dejittered | None:
    """None unless the rows were stamped in bunches."""
    if _is_coarse(time) and not _skips_evenly(time, np.flatnonzero(np.r_[1, np.diff(time)])):
        return _by_ticks(file, time)
    return _by_packets(file, time)


def _skips_evenly(time: np.ndarray, firsts: np.ndarray) -> bool:
    """Whether a radio ticks a little faster than packets fill, so that every nth tick is empty.

    Lost packets leave empty ticks too, but at random.
    """
    ticks = np.diff(time[firsts])
    if len(ticks) < FEWEST_SKIPS or not 0 < (tick := np.median(ticks)) < SILENCE_S / 2:
        return False
    packets = np.diff(firsts) / np.median(np.diff(firsts))
    behind = np.cumsum(np.where(np.abs(ticks) < SILENCE_S, np.round(ticks / tick) - packets, 0))
    spacing = np.diff(np.flatnonzero(np.diff(np.maximum.accumulate(np.round(behind)))))
    if not FEWEST_SKIPS <= len(spacing) <= np.sum(ticks > 1.5 * tick):
        return False
    return bool(np.mean(np.abs(spacing / np.median(spacing) - 1) < 0.3) > 0.8)


def _is_coarse(time: np.ndarray) -> bool:
    """Whether most rows share their stamp, on a clock that ticks evenly or slowly."""
    steps = np.diff(time)
    if len(time) < 4 or np.mean(steps == 0) <= 0.55:
        return False
    if not steps.any():
        return True
    tick = np.median(ticks := steps[steps != 0])
    is_even = np.mean(np.abs(ticks - tick) < 0.02 * tick) > 1 - MOST_LOST_PACKETS
    return bool(is_even or tick > LONGEST_PACKET_S or len(ticks) < 2 * FEWEST_PACKETS)


def _by_ticks(file: str, time: np.ndarray) -> Dejittered:
    """Rows that share a stamp, such as a whole second, divide the time until the next."""
    firsts = np.flatnonzero(np.r_[True, np.diff(time) != 0])
    if len(firsts) < 3:
        return Dejittered(time, firsts, COARSE)
    counts, ticks = np.diff(np.r_[firsts, len(time)]), np.diff(time[firsts])
    tick = np.median(ticks)
    period = tick / np.median(counts[1:-1])
    continues = np.abs(ticks - tick) < tick / 2
    opens, closes = ~np.r_[False, continues], ~np.r_[continues, False]
    fill = counts[~(opens | closes)] * period / tick
    if tick >= MINUTE - 1 and np.any(np.abs(fill - 1) > 0.05):
        raise HarflowError(
            f"{file}: its times are whole minutes, and some minutes lack rows, so the pauses "
            f"cannot be placed. {_REMEDY}"
        )
    periods = np.where(opens | closes, period, np.r_[ticks, tick] / counts)
    starts = time[firsts] + np.where(opens & ~closes, tick - counts * period, 0)
    return Dejittered(_spread(starts, counts, periods), firsts, COARSE)


def from_first_samples(stamps: np.ndarray, counts: np.ndarray, slack: float) -> np.ndarray:
    """Each sample's time, where the device itself stamps the first of each packet."""
    periods = np.diff(stamps, append=np.inf) / counts
    usual = np.median(periods[:-1]) if len(stamps) > 1 else 0
    periods[~(np.abs(periods - usual) <= slack * usual)] = usual  # before a loss, and at the end
    return _spread(stamps, counts, periods)


def _spread(starts: np.ndarray, counts: np.ndarray, periods: np.ndarray) -> np.ndarray:
    within = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    return np.asarray(np.repeat(starts, counts) + within * np.repeat(periods, counts))


def _by_packets(file: str, time: np.ndarray) -> Dejittered | None:
    """None unless the rows were stamped as they arrived, several at once, as over Bluetooth."""
    steps = np.diff(time)
    if len(steps) < 2 * FEWEST_PACKETS:
        return None
    firsts = np.flatnonzero(np.r_[True, np.abs(steps) > 4 * np.quantile(np.abs(steps), 0.4)])
    if len(firsts) < FEWEST_PACKETS:
        return None
    counts, ticks = np.diff(np.r_[firsts, len(time)]), np.diff(time[firsts])
    tick = np.median(ticks)
    is_brief = 2 * (time[firsts + counts - 1] - time[firsts]) < tick
    if not 0 < tick <= LONGEST_PACKET_S or counts[is_brief].sum() < 0.9 * len(time):
        return None

    # A late packet is made up for by the next. A lost one is not, and leaves a gap.
    due = np.maximum(tick, counts[:-1] * np.median(ticks / counts[:-1]))
    excess = (ticks - due) / due
    made_up = np.minimum(0, np.minimum(np.r_[excess[1:], 0], np.r_[0, excess[:-1]]))
    breaks = (excess + made_up > 0.6) | (ticks < 0)
    if breaks.all():
        return None
    period = ticks[~breaks].sum() / counts[:-1][~breaks].sum()
    origins, error = _origins(time[firsts] - firsts * period, breaks)
    rows, reason = np.arange(len(time)), IN_PACKETS
    lost = np.diff(origins)[breaks & (ticks > 0)]  # a loss moves all that follows; a delay does not
    is_late = np.sum(lost < tick / 4) > len(lost) / 10 or _skips_evenly(time, firsts)
    if is_late or error > 2 * due.max() or np.mean(breaks) > MOST_LOST_PACKETS:
        period, breaks = _on_arrival(time[firsts], firsts)
        (origins, error), reason = _origins(time[firsts] - firsts * period, breaks), ON_ARRIVAL
    even = np.repeat(origins, counts) + rows * period
    if reason == ON_ARRIVAL and error > LONGEST_DELAY_S:  # unseen losses add up: follow the drift
        from scipy.ndimage import uniform_filter1d

        parts = np.split(time - even, firsts[1:][breaks])
        even += np.concatenate([uniform_filter1d(each, DRIFT_ROWS) for each in parts])
        if np.abs(even - time).max() > max(2 * due.max(), 2 * LONGEST_DELAY_S):
            raise HarflowError(
                f"{file}: its rows are stamped in packets, too unevenly to tell the rate. {_REMEDY}"
            )
    return Dejittered(even, firsts, reason)


def _origins(offsets: np.ndarray, breaks: np.ndarray) -> tuple[np.ndarray, float]:
    """For each packet the mean offset between the breaks around it, and the largest departure."""
    stretch, first = np.r_[0, np.cumsum(breaks)], offsets[0]
    means = first + (np.bincount(stretch, offsets - first) / np.bincount(stretch))[stretch]
    return means, float(np.abs(offsets - means).max())


def _on_arrival(stamps: np.ndarray, firsts: np.ndarray) -> tuple[float, np.ndarray]:
    """The period and the breaks, where a delay swells and shrinks and hides single losses.

    A break is a silence that the packets after it do not make up for.
    """
    ticks, rows = np.diff(stamps), np.diff(firsts)
    is_silent = ticks > max(SILENCE_S, 4 * np.median(ticks))
    usual, breaks = ~is_silent & (ticks >= 0), ticks < 0
    offsets = stamps - firsts * ticks[usual].sum() / rows[usual].sum()
    for at in np.flatnonzero(is_silent):
        breaks[at] = offsets[at + 1 : at + PACKETS_IN_VIEW].min() - offsets[at] > SILENCE_S / 2
    across, along = (each - _origins(each, breaks)[0] for each in (firsts, stamps))
    return float(across @ along / (across @ across)), breaks
