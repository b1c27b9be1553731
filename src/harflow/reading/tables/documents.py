"""Tables in a JSON document of no known app, wherever in it they stand."""

import re
from collections.abc import Iterator
from typing import Any

from harflow.reading.file_names import SENSOR_WORD
from harflow.reading.source import GENERIC, Source
from harflow.reading.tables import typed
from harflow.reading.tables.cells import Sheet
from harflow.reading.tables.headers import squashed

DEEPEST = 4
FEWEST_NESTED_ROWS = 10  # shorter lists are settings and descriptions
_RATE = re.compile(r"(sampl(e|ing))?(rate|freq(uency)?)(hz)?|fs|hz|odr")

Records = list[dict[str, Any]]


def sheets_in(name: str, document: Any) -> list[Sheet]:
    """Each is named for its keys, where those tell sensors or tables apart."""
    found, sheets = list(_tables(document, (), None)), []
    for keys, records, rate in found:
        place = " ".join(keys)
        own = f"{name}/{place}" if len(found) > 1 or SENSOR_WORD.search(place) else name
        source = Source(GENERIC.name, rate=rate) if rate else None
        sheets.append(typed.from_records(own, list(map(_flat, records)), source))
    return sheets


def _tables(
    value: Any, keys: tuple[str, ...], rate: float | None
) -> Iterator[tuple[tuple[str, ...], Records, float | None]]:
    """With the rate that stands nearest to each."""
    if isinstance(value, list) and len(value) >= (FEWEST_NESTED_ROWS if keys else 0):
        if all(isinstance(row, dict) for row in value):
            yield keys, value, rate
        elif keys and all(isinstance(row, list) and len(row) == 3 for row in value):
            yield keys, [dict(zip("xyz", row, strict=True)) for row in value], rate
    elif isinstance(value, dict) and len(keys) < DEEPEST:
        rates = (
            v
            for key, v in value.items()
            if _RATE.fullmatch(squashed(key)) and type(v) in (int, float)
        )
        rate = next((each for each in rates if 0 < each < 1e6), rate)
        columns = {key: each for key, each in value.items() if _is_column(each)}
        if len(columns) >= 3 and len(set(map(len, columns.values()))) == 1:
            rows = zip(*columns.values(), strict=True)
            yield keys, [dict(zip(columns, row, strict=True)) for row in rows], rate
        for key, inner in value.items():
            yield from _tables(inner, (*keys, key), rate)


def _is_column(value: Any) -> bool:
    is_long = isinstance(value, list) and len(value) >= FEWEST_NESTED_ROWS
    return is_long and not isinstance(value[0], dict | list)


def _flat(record: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """A vector's three values, and an object's, get a column each."""
    flat: dict[str, Any] = {}
    for key, value in record.items():
        if isinstance(value, list) and len(value) == 3:
            value = dict(zip("xyz", value, strict=True))
        flat |= (
            _flat(value, f"{prefix}{key}_") if isinstance(value, dict) else {prefix + key: value}
        )
    return flat
