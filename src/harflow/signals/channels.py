"""Channel names, such as `acc_x` and `wrist.gyro_z`, and the sensors that they form.

Units are SI, and signs are Android's: at rest, `acc` reads +9.81 m/s² on the axis that points up.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from harflow.core.errors import HarflowError, suggest

STANDARD_GRAVITY = 9.80665
FASTEST_TURN = 35  # rad/s; a common gyroscope's whole range
IMPOSSIBLE_TURN = 2 * FASTEST_TURN
AXES = ("x", "y", "z")
UNITS = {"acc": "m/s²", "lin": "m/s²", "grav": "m/s²", "gyro": "rad/s", "mag": "µT"}

_AXIS = re.compile(r"(.+)_[xyz]")


def axes_of(sensor: str) -> tuple[str, ...]:
    return tuple(f"{sensor}_{axis}" for axis in AXES)


def sensor_of(channel: str) -> str:
    """`wrist.acc` for `wrist.acc_x`. A channel with no axis is its own sensor."""
    match = _AXIS.fullmatch(channel)
    return match[1] if match else channel


def kind_of(name: str) -> str:
    """`acc` for `wrist.acc_x` or `wrist.acc`."""
    return sensor_of(name).rpartition(".")[2]


def position_of(name: str) -> str:
    """`wrist` for `wrist.acc_x`; empty where there is no position."""
    return name.rpartition(".")[0]


def sensor_at(position: str, kind: str) -> str:
    return f"{position}.{kind}" if position else kind


def select(channels: Sequence[str], wanted: Sequence[str]) -> list[str]:
    """The channels that `wanted` names, in its order: by channel, sensor, kind or position."""
    chosen: dict[str, None] = {}
    for name in wanted:
        matches = [channel for channel in channels if name in _names_for(channel)]
        if not matches:
            choices = {n for c in channels for n in (sensor_of(c), position_of(c)) if n}
            raise HarflowError(f"there is no channel or sensor '{name}'. {suggest(name, choices)}")
        chosen.update(dict.fromkeys(matches))
    return list(chosen)


def _names_for(channel: str) -> tuple[str, ...]:
    return channel, sensor_of(channel), kind_of(channel), position_of(channel)


@dataclass(frozen=True)
class Layout:
    """What the columns of a signal are, and how many rows make a second."""

    channels: tuple[str, ...]
    rate: float

    @cached_property
    def sensors(self) -> dict[str, list[int]]:
        """The x, y and z columns of each three-axis sensor, in channel order."""
        names = dict.fromkeys(sensor_of(channel) for channel in self.channels)
        return {
            name: [self.channels.index(channel) for channel in axes_of(name)]
            for name in names
            if set(axes_of(name)) <= set(self.channels)
        }

    def of_kind(self, kind: str) -> dict[str, list[int]]:
        return {name: columns for name, columns in self.sensors.items() if kind_of(name) == kind}

    def require(self, kind: str, needed_by: str) -> dict[str, list[int]]:
        """The sensors of one kind, or an error that says who needs them."""
        if found := self.of_kind(kind):
            return found
        what = "acceleration with gravity ('acc')" if kind == "acc" else f"a '{kind}' sensor"
        have = ", ".join(dict.fromkeys(map(sensor_of, self.channels))) or "no signals"
        raise HarflowError(
            f"{needed_by} needs {what}, but the data has {have}. Add '{kind}' to the dataset's "
            "`channels` if it was recorded, or choose a method such as `summary` + `forest`."
        )
