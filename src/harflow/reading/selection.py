"""The sensors that are in use, so that no other cuts gaps into them."""

from harflow.core.errors import HarflowError
from harflow.reading.discovery import SourceTable
from harflow.reading.tables.columns import ROLES
from harflow.signals.channels import Layout, axes_of, kind_of, position_of, select, sensor_of
from harflow.signals.derivation import obtainable

ACCELERATIONS = ("acc", "grav", "lin")


def sensors_in_use(tables: list[SourceTable], wanted: list[str] | None) -> set[str]:
    """All of them where some of `wanted` is lacking, so that an error can say what there is."""
    names = {sensor.name for table in tables for sensor in table.sensors}
    recorded = Layout(tuple(channel for name in names for channel in axes_of(name)), 0)
    others = [{c.use for c in t.rows.columns if not c.is_motion} - set(ROLES) for t in tables]
    try:
        chosen = select([*obtainable(recorded), *set().union(*others)], wanted or [])
    except HarflowError:
        return names
    asked = set(map(sensor_of, chosen))
    derived_at = {
        position_of(name)
        for name in asked
        if kind_of(name) in ACCELERATIONS and not (kind_of(name) == "acc" and name in names)
    }
    used = {n for n in names if kind_of(n) in ACCELERATIONS and position_of(n) in derived_at}
    if not (used := used | (asked & names)):
        return names
    # Labels and other channels are timed by a sensor of their table.
    is_labelled = any(len(t.rows.labels) and _has_any(t, used) for t in tables)
    for table, own in zip(tables, others, strict=True):
        gives_labels = len(table.rows.labels) and not is_labelled
        if (gives_labels or own & set(chosen)) and not _has_any(table, used):
            used.add(table.sensors[0].name)
            is_labelled |= bool(gives_labels)
    return used


def _has_any(table: SourceTable, names: set[str]) -> bool:
    return any(sensor.name in names for sensor in table.sensors)
