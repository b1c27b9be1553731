"""A recording's dates and times of day."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from typing import Literal
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from harflow.reading.clocks.aligning import Passage
from harflow.reading.clocks.times import DATES
from harflow.reading.tables.rows import Rows


@dataclass(frozen=True, eq=False)
class WallClock:
    """From seconds since a recording's start to dates and times."""

    kind: Literal["local", "zoned", "unix"]  # how the file writes its time
    zone: tzinfo | None  # None for a local clock whose zone nobody gave
    starts: np.ndarray  # of each passage, in seconds since the recording's start
    instants: np.ndarray  # the same in Unix seconds, as if in UTC where `zone` is None
    doubt: str = ""  # a warning for whoever shows these dates

    @property
    def start(self) -> pd.Timestamp:
        return self.at([0])[0]

    def at(self, seconds: ArrayLike) -> pd.DatetimeIndex:
        """To the millisecond. The times are naive where `zone` is None."""
        seconds = np.asarray(seconds, float)
        passage = np.maximum(np.searchsorted(self.starts, seconds + 1e-6) - 1, 0)
        instants = self.instants[passage] + (seconds - self.starts[passage])
        times = pd.DatetimeIndex(np.round(instants * 1000).astype("datetime64[ms]"))
        return times.tz_localize(UTC).tz_convert(self.zone) if self.zone else times


def wall_clock(
    rows: Rows, passages: Sequence[Passage], rate: float, zone_name: str | None
) -> WallClock | None:
    """None unless the file tells its date."""
    stamps = np.array([passage.stamp for passage in passages])
    origin, timing = rows.timing.beside or (rows.source.origin, rows.timing)
    if len(stamps) and stamps[0] < DATES[0] and not passages[-1].epoch:
        stamps += origin
    if not (len(stamps) and DATES[0] < stamps[0] < DATES[1]):
        return None
    starts = np.array([passage.start for passage in passages])
    zone, doubt = ZoneInfo(zone_name) if zone_name else None, ""
    if timing.to_day_first:
        doubt = (
            f"{rows.file}: its date may have the day first, and was read with the month first. If "
            "that is wrong, write its dates as 2026-03-25."
        )
    if offsets := timing.zones or (() if timing.is_local else rows.source.zones):
        own = timezone(timedelta(seconds=offsets[0]))
        if len(offsets) > 1 and not zone:
            doubt = (
                f"{rows.file} changes its offset from UTC, and all its times are shown in {own}. "
                "To follow the change, set `timezone` (--timezone)."
            )
        return WallClock("zoned", zone or own, starts, stamps, doubt)
    if not (timing.is_local or rows.source.has_local_clock):
        if not zone:
            doubt = (
                f"{rows.file} has Unix time stamps, so its times are shown in UTC. For local "
                "times, set `timezone` (--timezone)."
            )
        return WallClock("unix", zone or UTC, starts, stamps, doubt)
    if zone:
        ends = stamps + [(len(passage.signals) - 1) / rate for passage in passages]
        stamps = stamps - _offsets(stamps, ends, zone, may_follow=not rows.source.has_local_clock)
    return WallClock("local", zone, starts, stamps, doubt)


def _offsets(starts: np.ndarray, ends: np.ndarray, zone: tzinfo, may_follow: bool) -> list[float]:
    """Seconds east of UTC, for each passage of a local clock.

    A logger keeps the offset that it started with. A phone follows a change of summer time, which
    shows as a break between two passages.
    """

    def offset(time: datetime) -> float:
        return (time.utcoffset() or timedelta()).total_seconds()

    def local(stamp: float, fold: int = 0) -> float:
        return offset(datetime.fromtimestamp(stamp, UTC).replace(tzinfo=zone, fold=fold))

    offsets = [local(starts[0])]
    for end, start in zip(ends[:-1], starts[1:], strict=True):
        last, before = end - offsets[-1], offsets[-1]
        was_right = may_follow and offset(datetime.fromtimestamp(last, zone)) == before
        later = (each for each in (local(start), local(start, 1)) if start - each > last)
        offsets.append(next(later, before) if was_right else before)
    return offsets
