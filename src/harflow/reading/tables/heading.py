"""Which of a table's first rows are preamble, titles, units, rates and data."""

import re
from collections import Counter

from harflow.reading.tables.cells import Cells, Heading, NoSensorsError, Split, count_values
from harflow.reading.tables.headers import meaning_of, name_and_unit
from harflow.reading.units.spellings import RAW_COUNTS, unit_named

HEAD_ROWS = 600  # the preamble must end well within these
MOST_ROWS_UNDER_TITLES = 4
_RATE = re.compile(r"(\d+(?:[.,]\d+)?) ?hz", re.I)


def arrange(name: str, split: Split, guessed: bool = False) -> Cells:
    """The data among the rows that a file starts with."""
    heading, first = _find_heading(name, split.top(HEAD_ROWS))
    return split.cells(heading, first, guessed)


def _find_heading(name: str, head: list[list[str]]) -> tuple[Heading, int]:
    counts = [count_values(row) for row in head]
    shapes = Counter(
        (len(row), count) for row, count in zip(head, counts, strict=True) if count > 1
    )
    if not shapes:
        raise NoSensorsError(f"{name} holds no rows of numbers. Export the raw data as CSV.")
    [((size, usual), _)] = shapes.most_common(1)
    first = next(i for i, row in enumerate(head) if len(row) >= size - 1 and counts[i] >= usual)
    named = {i: known for i in range(first) if (known := _known_titles(head[i]))}
    while not named and first and counts[first - 1] > 1 and len(head[first - 1]) == size:
        first -= 1  # early rows with a value missing
    if not named and first and not counts[first - 1] and all(head[first - 1][1 : max(3, usual)]):
        named = {first - 1: 0} if len(head[first - 1]) >= usual else {}
    if not named:
        [(width, _)] = Counter(len(_without_empty_end(row)) for row in head[first:]).most_common(1)
        return Heading(name, None, width, width, head[:first]), first

    top = max(named)
    if named.get(top - 1, 0) > named[top]:
        top -= 1
    header, above, below = _without_empty_end(head[top]), head[:top], top + 1
    if top and (both := _with_groups(header, head[top - 1])):
        header, above = both, head[: top - 1]
    elif not counts[below] and (both := _with_groups(header, head[below])):
        header, below = both, below + 1
    header = _without_notes(header, head[first:])
    rates: list[float | None] = []
    for row in head[below : min(first, below + MOST_ROWS_UNDER_TITLES)]:
        cells = (row + [""] * len(header))[: len(header)]
        found = list(map(_RATE.fullmatch, cells))
        has_values = count_values(cells) > max(1, sum(map(bool, found)))
        if has_values or not re.search(r"[^\W_]|°", "".join(cells)):
            break
        if _are_units(cells):
            header = list(map(_with_unit, header, cells))
        elif any(found):
            rates = [
                float(match[1].replace(",", ".")) or None if match else None for match in found
            ]
        elif cells[0] and not any(cells[1:]) and meaning_of(cells[0]):
            header[0] = cells[0]  # where pandas writes the name of an index
        below += 1
    return Heading(name, header, len(header), len(head[top]), above, rates), below


def _known_titles(row: list[str]) -> int:
    """0 unless the row is a header."""
    meanings = [meaning for meaning in map(meaning_of, row) if meaning]
    known = sum(
        m.role not in ("ignore", "counter") and not (m.is_loose and not m.axis) for m in meanings
    )
    return known if sum(map(bool, row)) > 2 and known > 1 else 0


def _without_notes(titles: list[str], rows: list[list[str]]) -> list[str]:
    """What stands beyond an empty column, and names nothing known, is no title."""
    known = max((i for i, title in enumerate(titles) if meaning_of(title)), default=len(titles))
    for index in range(known, len(titles)):
        if not titles[index] and not any(any(row[index : index + 1]) for row in rows):
            return titles[:index]
    return titles


def _with_groups(titles: list[str], groups: list[str]) -> list[str] | None:
    """Titles joined with a second row of them, where they say too little alone."""
    axes = {i: m for i, m in enumerate(map(meaning_of, titles)) if m and m.axis}
    groups = (groups + [""] * len(titles))[: len(titles)]
    if not axes or _are_units(groups) or any(map(_RATE.fullmatch, groups)):
        return None
    spanning = spanned(groups)
    joined = [title or group for title, group in zip(titles, groups, strict=True)]
    for index in axes:
        (group, unit), (title, own) = name_and_unit(spanning[index]), name_and_unit(titles[index])
        joined[index] = _with_unit(
            f"{group} {title}".strip(), own or (unit if unit_named(unit) else "")
        )
    meanings = [meaning_of(joined[index]) for index in axes]
    if not all(m and m.axis for m in meanings) or len(set(meanings)) < len(axes):
        return None
    repeats = len(set(axes.values())) < len(axes)
    names_sensor = not any(m.kind for m in axes.values()) and not any(
        m and m.position for m in meanings
    )
    if not (repeats or (names_sensor and all(m and m.kind for m in meanings))):
        return None
    if 0 not in axes and groups[0] and titles[0] and not meaning_of(titles[0]):
        joined[0] = "index"  # pandas writes the names of the two rows above its index
    return joined


def spanned(cells: list[str]) -> list[str]:
    """An empty cell goes on from the one before, as where cells were merged."""
    filled = [""]
    for cell in cells:
        filled.append(cell or filled[-1])
    return filled[1:]


def _are_units(cells: list[str]) -> bool:
    units = [_bare(cell) for cell in cells]
    known = sum(
        bool(unit_named(unit) or RAW_COUNTS.fullmatch(unit)) for unit in units if unit != "RAW"
    )
    return known > 1


def _with_unit(title: str, unit: str) -> str:
    unit = _bare(unit)
    return f"{title} ({unit})" if unit.strip("-") and not name_and_unit(title)[1] else title


def _bare(unit: str) -> str:
    return unit[1:-1] if unit[:1] + unit[-1:] in ("()", "[]") else unit


def _without_empty_end(row: list[str]) -> list[str]:
    return row[: max((i + 1 for i, cell in enumerate(row) if cell), default=0)]
