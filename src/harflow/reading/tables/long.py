"""Long tables: a column says whose sensor or device each row is from."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping
from typing import NamedTuple

from harflow.core.errors import HarflowError
from harflow.reading.source import Source
from harflow.reading.tables.cells import Cells
from harflow.reading.tables.columns import Column
from harflow.reading.tables.headers import BODY_PART, KINDS, kind_in, squashed, words_of
from harflow.reading.units.spellings import unit_for, unit_named
from harflow.signals.channels import kind_of, position_of, sensor_at, sensor_of
from harflow.signals.stretches import ReadReport

MOST_DEVICES = 64
# Titles that often mean something else, and count only if their values agree.
_MAY_BE_SENSOR = re.compile(r"type|kind|name|source|stream|signal|(data|event|measurement)(type)?")
_MAY_BE_DEVICE = re.compile(r"position|location|source")
_LEGEND = re.compile(r"(?m)^\W*([a-zA-Z][\w ]*?) *[=:][ ,]*(\d+)\W*$|(\d+) *[=:] *([a-zA-Z][\w ]*)")

Trial = tuple[str, str]  # a subject and a trial; each is empty where no column tells


class Key(NamedTuple):
    subject: str
    trial: str
    sensor: str
    device: str


def sensor_named(text: str, head: Cells, source: Source) -> tuple[str, str] | None:
    """The kind and position that a cell of the sensor column stands for, if it is motion."""
    legend = {a[1] or a[2]: a[0] or a[3] for a in _LEGEND.findall(head.preamble)}
    words = words_of(source.names.get("sensor", legend).get(text.removesuffix(".0"), text))
    if {"uncalibrated", "uncal"} & set(words):
        return None
    if found := kind_in(words):
        others = [w for w in found[1] + found[2] if w not in ("type", "android", "sensor", "field")]
        return found[0], "_".join(others)
    letter = "".join(words)
    return next(((kind, "") for kind, p in KINDS.items() if re.fullmatch(p, letter)), None)


def _device_named(text: str, source: Source) -> str:
    text = text.removesuffix(".0")
    return re.sub(r"\W+", "_", source.names.get("device", {}).get(text, text)).strip("_").lower()


def key_columns(head: Cells, columns: list[Column], source: Source) -> list[Column]:
    """With at most one `sensor`, `device` and `unit`, each judged by its first values."""
    motion = [column for column in columns if column.is_motion]
    is_one_sensor = len({sensor_of(column.use) for column in motion}) == 1
    uses: dict[str, int] = {}
    for column in sorted(columns, key=lambda column: not column.is_set):
        title = squashed(column.title)
        was = column.meaning.role if column.meaning else ""
        is_doubtful = not column.is_set and (
            _MAY_BE_SENSOR.fullmatch(title) or _MAY_BE_DEVICE.fullmatch(title)
        )
        if not (is_doubtful or {column.use, was} & {"sensor", "device"}):
            continue
        values = set(head.columns[column.index].to_pylist()) - {""}
        words = {value for value in values if column.use != "device" or not value[0].isdigit()}
        kinds = {found[0] for value in words if (found := sensor_named(value, head, source))}
        if column.is_set and column.use not in ("sensor", "device"):
            if column.use == "ignore" and is_one_sensor and len(kinds) > 1:
                raise HarflowError(
                    f"{head.name}: to ignore '{column.title}' would mix several sensors in one "
                    "signal. Leave it out of `columns`."
                )
        elif kinds and not (is_doubtful and not motion[0].is_bare and len(kinds) < 2):
            if is_one_sensor:  # else each sensor has its own columns, and needs no telling
                uses.setdefault("sensor", column.index)
        elif is_doubtful:
            if _MAY_BE_DEVICE.fullmatch(title) and values and all(map(BODY_PART.search, values)):
                uses.setdefault("device", column.index)
        elif (
            column.use == "sensor" and motion[0].is_bare and not all(map(BODY_PART.search, values))
        ):
            uses.setdefault("sensor", column.index)  # codes, or other sensors first
        elif len(values) <= MOST_DEVICES:
            uses.setdefault("device", column.index)
    units = [column.index for column in columns if column.use in ("unit", "units")]
    if units and "sensor" in uses:
        uses["unit"] = units[0]
    roles = {index: role for role, index in uses.items()}
    return [
        c._replace(
            use=roles.get(c.index, "ignore" if c.use in ("sensor", "device", "unit") else c.use)
        )
        for c in columns
    ]


class Sorter:
    """From the names in the sensor and device columns to kinds, positions and trials."""

    def __init__(
        self,
        head: Cells,
        source: Source,
        columns: Mapping[str, Column],
        sizes: Mapping[Key, int],
        report: ReadReport,
    ) -> None:
        self._file, self._source, self._columns, self._report = head.name, source, columns, report
        texts = list(dict.fromkeys(key.sensor for key in sizes))
        self._kinds = {text: kind for text in texts if (kind := sensor_named(text, head, source))}
        if not self._kinds and len(texts) > 1:
            title = columns["sensor"].title
            raise HarflowError(
                f"{head.name}: column '{title}' holds {', '.join(texts[:4])}, which name no "
                "sensors. Replace them with acc, gyro or mag, or add a line such as "
                "'Gyroscope = 4' for each code above the table. Only if they are devices with "
                f"one kind of sensor, give --column '{title}=device'."
            )
        self._kinds = self._kinds or {texts[0]: ("", "")}
        for key, size in sizes.items():
            if not self.is_motion(key):
                report.dropped[f"no calibrated motion sensor: {key.sensor[:40]}"] += size

    def is_motion(self, key: Key) -> bool:
        return key.sensor in self._kinds

    def by_sensor(
        self, ends: Mapping[Key, tuple[float, float]]
    ) -> dict[tuple[str, str], dict[Trial, Key]]:
        """Devices that ran at the same time are positions. Those that took turns are trials."""
        spans: dict[Trial, dict[str, list[float]]] = defaultdict(dict)
        for key, times in ends.items():
            spans[key.subject, key.trial].setdefault(key.device, sorted(times))
        shared = [sorted(devices.values()) for devices in spans.values() if len(devices) > 1]
        together = any(second[0] < first[1] for first, second, *_ in shared)
        is_named = together or "device" in self._source.names
        if shared and not is_named:
            self._report.warnings.append(
                f"{self._file}: the devices in '{self._columns['device'].title}' share no time, "
                "so each makes trials of its own."
            )
        # A maker's name beside each sensor's, as in `BMI160 Gyroscope`, is no position.
        is_repeated = len({kind for kind, _ in self._kinds.values()}) < len(self._kinds)
        sensors: dict[tuple[str, str], dict[Trial, Key]] = defaultdict(dict)
        for key in ends:
            kind, where = self._kinds[key.sensor]
            device = _device_named(key.device, self._source) if is_named else ""
            position = "_".join(filter(None, [device, where if is_repeated else ""]))
            takes_turns = not is_named and len(spans[key.subject, key.trial]) > 1
            trial = f"{key.trial} {key.device}".strip() if takes_turns else key.trial
            if sensors[kind, position].setdefault((key.subject, trial), key) != key:
                raise HarflowError(
                    f"{self._file}: '{key.sensor or key.device}' and another name stand for the "
                    "same sensor. Spell them alike, or remove the rows of one."
                )
        return sensors


def placed(column: Column, kind: str, position: str, stated: Collection[str]) -> Column:
    """`stated` are the units that a column of units gives this sensor's rows."""
    if column.is_motion and not column.unit and (said := " and ".join(sorted(set(stated) - {""}))):
        found = unit_named(said)
        unit = found and unit_for(kind or kind_of(column.use), found)
        column = column._replace(unit=unit, odd_unit="" if unit else said)
    if not (column.is_motion and (kind or position)):
        return column
    where = "_".join(filter(None, [position, position_of(column.use)]))
    use = f"{sensor_at(where, kind or kind_of(column.use))}{column.use[-2:]}"
    if kind and column.meaning:  # its sensor is stated now, though not by its title
        column = column._replace(meaning=column.meaning._replace(kind=kind))
    return column._replace(use=use)
