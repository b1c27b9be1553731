"""Time stamps as seconds: numbers in any unit, or dates and times of day as text."""

import re
import warnings
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from harflow.core.errors import HarflowError
from harflow.reading.clocks.wrapping import DAY
from harflow.reading.tables.numbers import matches
from harflow.reading.units.spellings import Unit, unit

SPREADSHEET_EPOCH_DAYS = 25569
DATES = (8e8, 4.1e9)  # 1995 to 2100, in Unix seconds
PLAUSIBLE_HZ = (4, 1100)  # narrower than the factor of 1,000 between units
POSSIBLE_HZ = (0.5, 50_000)
SLOW_HZ = (0.4, 4)  # in the next smaller unit, these are a fast logger's rates
_DATED = (
    r"(?i)^'?(?:(?P<date>.*\d{4}.*?|\d\d?[./-]\d\d?[./-]\d\d),?[ T_]+)?"
    r"(?:(?P<hour>\d\d?)[:-])?(?P<minute>\d\d?)[:-](?P<second>\d\d?)"
    r"(?:(?P<mark>[.,:_])(?P<fraction>\d+))? *(?P<half>[ap]m)? *"
    r"(?P<utc>z|utc|gmt)? ?(?:(?P<zone_hour>[-+]\d\d):?(?P<zone_minute>\d\d)?)?"
    r"(?: ?[\[(][a-z][\w/ +-]*[\])]| [a-z]+/[\w/-]+| (?-i:[A-Z]{2,4}T))?$"  # a zone's name
)
# 20260305105959.98, which has more digits than a float keeps
_COMPACT = (
    r"^(20\d\d)(0\d|1[0-2])([0-3]\d)[T_ -]?([0-2]\d)([0-5]\d)([0-5]\d)[.,_]?(\d{0,3}|\d{6})(Z?)$"
)
_YEAR_LAST = r"^(\w{3} \w{3} +\d\d?) ([\d:.]+(?: \S+)?) (\d{4})$"  # Thu Mar 5 10:00:00 CET 2026
_SECONDS = re.compile(r"\d:\d\d:(\d\d(?:[.,]\d+|:\d{3}(?!\d))?)")


def looks_like_text_time(column: pa.Array) -> bool:
    return bool(matches(column[:200], rf"\d:\d\d|\d[ T]\d\d-\d\d|{_COMPACT}").mean() > 0.5)


@dataclass(frozen=True)
class Stamps:
    """Times that were written as text, with what their spelling leaves open."""

    seconds: np.ndarray  # Unix seconds with a date, else since midnight; NaN where unreadable
    to_day_first: np.ndarray  # to add if 05/03, which was read as 3 May, is 5 March
    day_first: bool | None  # where a date such as 13/03 shows it
    zones: np.ndarray  # seconds east of UTC, already taken off; NaN where none is written
    is_short: np.ndarray  # a bare 10:02, which was read as minutes and seconds


class DateFields(NamedTuple):
    """What each stamp says by itself."""

    seconds: np.ndarray  # since midnight, less the zone; NaN where unreadable
    zones: np.ndarray
    has_hours: np.ndarray
    is_short: np.ndarray
    date: np.ndarray  # a place in `dates`
    dates: list[str]


def read_stamps(column: pa.Array, in_order: bool = True) -> Stamps:
    """With `in_order`, they are a recording's, so that its days follow each other."""
    fields = read_fields(column)
    seconds, to_day_first, day_first = fields.seconds, np.zeros(len(column)), None
    if any(fields.dates):
        days, other_days, day_first = days_of(fields.dates, in_order)
        seconds = seconds + days[fields.date] * DAY
        to_day_first = (other_days - days)[fields.date] * DAY
    return Stamps(seconds, to_day_first, day_first, fields.zones, fields.is_short)


def read_fields(column: pa.Array) -> DateFields:
    """Most stamps differ from the one before in their seconds alone, and need no parsing."""
    column = column.cast(pa.string())
    model, seconds = _alike_but_for_seconds(column)
    is_model = model == np.arange(len(column))
    *parsed, dates = _parsed(column.filter(is_model))
    places = (np.cumsum(is_model) - 1)[model]
    minutes = np.round(parsed[0] - seconds[is_model], 6)
    zones, has_hours, is_short, date = (each[places] for each in parsed[1:])
    return DateFields(minutes[places] + seconds, zones, has_hours, is_short, date, dates)


def _alike_but_for_seconds(column: pa.Array) -> tuple[np.ndarray, np.ndarray]:
    """For each stamp, an earlier one that differs only in its seconds, or itself; and those."""
    model, seconds = np.arange(len(column)), np.zeros(len(column))
    lengths = pc.binary_length(column).to_numpy()
    for length in np.flatnonzero(np.bincount(np.minimum(lengths, 64))[:64] > 16).tolist():
        rows = np.flatnonzero(lengths == length)
        alike = column.take(rows) if len(rows) < len(column) else column
        if not (match := _SECONDS.search(alike[0].as_py())) or not match.string.isascii():
            continue
        start = int(np.frombuffer(alike.buffers()[1], np.int32)[alike.offset])
        letters = np.frombuffer(alike.buffers()[2], np.uint8, len(rows) * length, start)
        places = [place for place in range(*match.span(1)) if match.string[place].isdigit()]
        digits = np.array([letters[place::length] for place in places]) - ord("0")
        is_odd = digits.max(axis=0) > 9
        differs = letters[length:] != letters[:-length]
        differs &= np.tile(~np.isin(np.arange(length), places), len(rows) - 1)
        is_new = is_odd | np.r_[True, is_odd[:-1]]
        is_new[1 + np.flatnonzero(differs) // length] = True
        firsts = np.flatnonzero(is_new)
        found = (_SECONDS.search(text) for text in alike.take(firsts).to_pylist())
        fits = np.array([bool(each and each.span(1) == match.span(1)) for each in found])
        counts = np.diff(np.r_[firsts, len(rows)])
        usable = np.repeat(fits, counts) & ~is_odd
        model[rows[usable]] = np.repeat(rows[firsts], counts)[usable]
        whole = np.einsum("ds,d->s", digits, 10.0 ** np.arange(len(places))[::-1])
        seconds[rows[usable]] = whole[usable] / 10.0 ** (len(places) - 2)
    return model, seconds


def _parsed(column: pa.Array) -> DateFields:
    column = pc.replace_substring_regex(column, _COMPACT, r"\1-\2-\3 \4:\5:\6.\70\8")
    column = pc.replace_substring_regex(column, _YEAR_LAST, r"\1 \3 \2")
    parts = pc.extract_regex(column, _DATED)
    text = {field.name: pc.struct_field(parts, field.name).fill_null("") for field in parts.type}

    def number(name: str) -> np.ndarray:
        digits = pc.if_else(pc.equal(text[name], ""), "0", text[name])
        return np.asarray(digits.cast(pa.float64()))

    hour, minute, second, fraction = map(number, ("hour", "minute", "second", "fraction"))
    dated, has_hour, has_fraction = (matches(text[k], ".") for k in ("date", "hour", "fraction"))
    zoned = matches(text["utc"], ".") | matches(text["zone_hour"], ".")
    # Beside a date, a zone, am or pm, two numbers are hours and minutes.
    no_seconds = ~has_hour & (dated | zoned | matches(text["half"], "."))
    hour, minute, second = np.where(no_seconds, [minute, second, hour], [hour, minute, second])
    is_pm = matches(text["half"], "(?i)p")
    hour = np.where(matches(text["half"], "."), hour % 12 + 12 * is_pm, hour)
    # After a colon stands a count of milliseconds, however it is padded.
    decimals = pc.utf8_length(text["fraction"]).to_numpy()
    fraction = fraction / 10.0 ** np.maximum(decimals, 3 * matches(text["mark"], "[:_]"))
    west = np.where(matches(text["zone_hour"], "-"), -1, 1)
    zone = number("zone_hour") * 3600 + west * number("zone_minute") * 60
    seconds = hour * 3600 + minute * 60 + second + fraction - zone
    valid = parts.is_valid().to_numpy(zero_copy_only=False) & ~(no_seconds & has_fraction)
    seconds[~valid] = np.nan
    is_short = valid & ~(has_hour | no_seconds | has_fraction)

    dates = text["date"].dictionary_encode()
    known = dates.indices.to_numpy(), dates.dictionary.to_pylist()
    return DateFields(
        seconds, np.where(zoned, zone, np.nan), has_hour | no_seconds, is_short, *known
    )


@lru_cache(4096)
def day_of(date: str, day_first: bool) -> float:
    import pandas as pd

    with warnings.catch_warnings(action="ignore"):
        day_first = day_first and not date[:4].isdigit()
        stamp = pd.to_datetime(date, dayfirst=day_first, errors="coerce")
    return np.nan if pd.isna(stamp) else float(stamp.timestamp() / DAY)


def days_of(dates: list[str], in_order: bool) -> tuple[np.ndarray, np.ndarray, bool | None]:
    """Month first and day first, which are the same once the order is known; and that order."""

    def read(day_first: bool) -> np.ndarray:
        return np.array([day_of(date, day_first) for date in dates])

    readings = read(False), read(True)
    numeric = [match for d in dates if (match := re.match(r"(\d\d?)([./-])(\d\d?)\2", d))]
    shown = {int(m[1]) > 12 for m in numeric if max(int(m[1]), int(m[3])) > 12}
    spans = [np.nansum(np.diff(np.sort(days))) for days in readings]
    if len(shown) == 1:
        day_first = shown.pop()
    elif in_order and spans[0] != spans[1]:  # a recording's days follow each other
        day_first = bool(spans[1] < spans[0])
    elif numeric and numeric[0][2] == ".":
        day_first = True
    else:
        return *readings, None
    return readings[day_first], readings[day_first], day_first if numeric else None


def short_scale(file: str, values: np.ndarray, rate: float | None) -> int:
    """For a clock of bare `10:02`: the rows per stamp tell minutes from seconds."""
    rows = float(np.max(np.unique(values, return_counts=True)[1]))
    if rate:
        return 60 if rows > rate * 60**0.5 else 1
    if rows / 60 >= PLAUSIBLE_HZ[0]:
        raise HarflowError(
            f"{file}: its times may be hours and minutes, which gives {rows / 60:.4g} Hz, or "
            f"minutes and seconds, which gives {rows:.4g} Hz. Set `rate` (--rate)."
        )
    return 1


def epoch_unit(values: np.ndarray) -> Unit | None:
    """The unit in which these numbers are a date between 1995 and 2100, if there is one."""
    middle = np.nanmedian(values)
    units = map(unit, ("s", "ms", "us", "ns"))
    return next((u for u in units if DATES[0] < middle * u.factor < DATES[1]), None)


def infer_unit(
    file: str,
    values: np.ndarray,
    steps: np.ndarray,
    stated: Unit | None,
    rate: float | None,
    is_jumpy: bool = False,
) -> Unit:
    """The stated unit if the values allow it, or else the only one that gives a plausible rate.

    Failing that, they count the ticks of some clock, whose length the stated `rate` tells.
    With `is_jumpy`, the motion changes more from row to row than a body's does in a millisecond.
    """
    steps = np.abs(steps)
    moving = steps[steps > 0]
    if not len(moving):
        return stated or unit("s")
    step = np.median(moving) * len(moving) / len(steps)

    def gives(candidate: Unit, limits: tuple[float, float]) -> bool:
        return bool(limits[0] <= 1 / (step * candidate.factor) <= limits[1])

    if stated and gives(stated, POSSIBLE_HZ):
        return stated
    if stated:
        raise HarflowError(
            f"{file}: its time is said to be in {stated.name}, which gives "
            f"{1 / (step * stated.factor):.3g} samples a second. Set `time_unit` (--time-unit)."
        )
    if (dated := epoch_unit(values)) and gives(dated, POSSIBLE_HZ):
        return dated
    is_serial = 30_000 < np.nanmedian(values) < 75_000 or np.nanmax(values) < 1
    names = ["s", "ms", "us", "ns", *(["days"] if is_serial else [])]
    ranges = [SLOW_HZ] * (is_jumpy and not rate) + [PLAUSIBLE_HZ]
    plausible = [u for limits in ranges for u in map(unit, names) if gives(u, limits)]
    if plausible and step != 1 and (rate or np.median(steps) != 1):
        return plausible[0]
    if rate:
        usual = moving[np.abs(moving / np.median(moving) - 1) < 0.25]
        mean = (usual if len(usual) else moving).mean() * len(moving) / len(steps)
        return Unit("ticks", "time", 1 / (mean * rate))
    raise HarflowError(
        f"{file}: its time advances by {step:.3g} a row, in no unit that can be told. Set "
        "`time_unit` (--time-unit) or, if it only counts rows or ticks, `rate` (--rate)."
    )


def zero_of(values: np.ndarray, time_unit: Unit) -> int:
    """The value that stands for the start of Unix time."""
    is_serial = time_unit.name == "days" and np.nanmedian(values) > SPREADSHEET_EPOCH_DAYS
    return SPREADSHEET_EPOCH_DAYS if is_serial else 0
