"""Which column is which, from the header, the source, the file's name and the settings."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from pathlib import PurePosixPath
from typing import NamedTuple

from harflow.core.errors import HarflowError
from harflow.reading.file_names import SENSOR_WORD
from harflow.reading.options import Options
from harflow.reading.source import Source
from harflow.reading.tables.cells import NoSensorsError
from harflow.reading.tables.headers import Meaning, kind_in, meaning_of, squashed, words_of
from harflow.reading.units.spellings import QUANTITY, Unit, unit_for
from harflow.signals.channels import axes_of, kind_of, position_of, sensor_at, sensor_of

ROLES = ("time", "counter", "subject", "trial", "label", "sensor", "device", "unit", "ignore")
KIND_BY_QUANTITY = {"acceleration": "acc", "rotation": "gyro", "field": "mag"}


class Column(NamedTuple):
    index: int  # type: ignore[assignment]
    title: str
    use: str  # one of ROLES, or a channel's name
    unit: Unit | None = None
    odd_unit: str = ""
    is_set: bool = False  # by the `columns` setting
    meaning: Meaning | None = None

    @property
    def is_motion(self) -> bool:
        return kind_of(self.use) in QUANTITY and self.use != sensor_of(self.use)

    @property
    def is_loose(self) -> bool:
        return bool(self.meaning and self.meaning.is_loose and not self.is_set)

    @property
    def is_bare(self) -> bool:
        """An x, y or z whose title names no sensor."""
        return self.is_motion and not self.is_set and not (self.meaning and self.meaning.kind)

    def passed_through(self) -> "Column":
        return self._replace(use=_own_name(self.title))


def name_columns(
    file: str, titles: Sequence[str], source: Source, options: Options
) -> list[Column]:
    settings = {key.strip().lower(): use for key, use in options.columns.items()}
    plain = source.titles or _with_axes(titles)
    meanings = _whole_sensors([meaning_of(title) for title in plain])
    several = len({meaning.position for meaning in meanings if meaning and meaning.axis}) > 1
    columns = []
    for index, (title, meaning) in enumerate(zip(titles, meanings, strict=True)):
        spellings = (title.lower(), re.sub(r"\s*[(\[].*", "", title.lower()), str(index + 1))
        setting = next((settings[key] for key in spellings if key in settings), None)
        use = setting or _use(file, plain[index], meaning, source, several)
        stated = meaning or meaning_of(title) or Meaning("")
        unit = stated.unit and unit_for(kind_of(use), stated.unit)
        columns.append(Column(index, title, use, unit, stated.odd_unit, bool(setting), meaning))
    # A setting takes a use away from the column that would have had it.
    taken = {column.use for column in columns if column.is_set}
    columns = [c._replace(use="ignore") if c.use in taken and not c.is_set else c for c in columns]
    columns = _told_apart(_without_copies(columns))
    _check(file, columns)
    return columns


def _with_axes(titles: Sequence[str]) -> Sequence[str]:
    """Beside a sensor column, `value1` to `value3` are x, y and z."""
    names = [re.sub(r"\W|_", "", title.lower()) for title in titles]
    values = [i for i, name in enumerate(names) if re.fullmatch(r"(v|val|values?|data)\d", name)]
    if len(values) < 3 or not {"sensor", "sensortype", "sensorname", "type"} & set(names):
        return titles
    axes = dict(zip(values, "xyz", strict=False))
    return [axes.get(index, "" if index in values else title) for index, title in enumerate(titles)]


def _whole_sensors(meanings: list[Meaning | None]) -> list[Meaning | None]:
    """A title that only resembles an axis is none, unless the other two stand beside it."""
    axes = defaultdict(set)
    for m in meanings:
        if m and m.axis:
            axes[m.kind, m.position, m.copy].add(m.axis)
    return [
        None if m and m.axis and m.is_loose and len(axes[m.kind, m.position, m.copy]) < 3 else m
        for m in meanings
    ]


def _own_name(title: str) -> str:
    """Without its unit, but with an index such as `[2]`."""
    name = re.sub(r"\W+", "_", re.sub(r"[(\[](?!\d+[)\]]).*", "", title)).strip("_").lower()
    return name or "ignore"


def _use(file: str, title: str, meaning: Meaning | None, source: Source, several: bool) -> str:
    if meaning is None:
        return _own_name(title)
    if meaning.role != "axis":
        return meaning.role if meaning.role in ROLES else "ignore"
    kind = meaning.kind or source.kind or kind_in_name(file) or "acc"
    if meaning.unit and QUANTITY[kind] != unit_for(kind, meaning.unit).quantity:
        if len(squashed(title)) == 2 and meaning.unit.quantity == "acceleration":
            kind = "acc"  # `gx (g)`
        elif not meaning.kind:
            kind = KIND_BY_QUANTITY.get(meaning.unit.quantity, kind)
    keeps_position = several or title.lower().startswith(f"{meaning.position}.{kind}_")
    return f"{sensor_at(meaning.position if keeps_position else '', kind)}_{meaning.axis}"


def kind_in_name(file: str) -> str | None:
    """The sensor that a file's name, or else its folder's, speaks of."""
    for part in reversed(PurePosixPath(file).parts[-2:]):
        if SENSOR_WORD.search(part):
            found = kind_in([w for word in words_of(part) for w in re.findall(r"\d+|\D+", word)])
            return found[0] if found else None
    return None


def _without_copies(columns: list[Column]) -> list[Column]:
    """Of a sensor's raw, calibrated and filtered copies, one."""
    ranks = {c.index: c.meaning.copy if c.meaning else 0 for c in columns if c.is_motion}
    best: dict[str, int] = {}
    for index, rank in ranks.items():
        best[columns[index].use] = min(rank, best.get(columns[index].use, rank))
    return [
        c._replace(use="ignore")
        if c.is_motion and not c.is_set and ranks[c.index] > best[c.use]
        else c
        for c in columns
    ]


def _told_apart(columns: list[Column]) -> list[Column]:
    """Other columns whose names are alike, as `temp (°C)` and `temp (°F)`, get their numbers."""
    counts = Counter(c.use for c in columns if not (c.is_motion or c.is_set or c.use in ROLES))
    return [c._replace(use=f"{c.use}_{c.index + 1}") if counts[c.use] > 1 else c for c in columns]


def _check(file: str, columns: list[Column]) -> None:
    motion = [column for column in columns if column.is_motion]
    if not motion:
        titles = ", ".join(column.title[:30] for column in columns[:8])
        raise NoSensorsError(
            f"{file}: no column is a motion sensor's ({titles}). Name them with `columns`, "
            "such as --column 2=acc_x."
        )
    single = [c.use for c in columns if c.is_motion or c.use in ("subject", "trial", "label")]
    for use, count in Counter(single).items():
        if count > 1:
            first, second = [column for column in columns if column.use == use][:2]
            raise HarflowError(
                f"{file}: both '{first.title}' and '{second.title}' look like {use}. Choose one "
                f"with `columns`, such as {_choice(first, columns)}."
            )
    for column in motion:
        if missing := [name for name in axes_of(sensor_of(column.use)) if name not in single]:
            where = position_of(column.use)
            raise HarflowError(
                f"{file} has {column.use} but no {missing[0]}{where and ' there'}. Name that "
                "column with `columns`, or set this sensor's columns to `ignore`."
            )


def _choice(first: Column, columns: list[Column]) -> str:
    """By number, since titles may repeat; and all three axes, lest they come from two sensors."""
    uses = axes_of(sensor_of(first.use)) if first.is_motion else [first.use]
    numbers = {c.use: c.index + 1 for c in reversed(columns)}
    return " ".join(f"--column {numbers[use]}={use}" for use in uses if use in numbers)
