"""From the channels that a recording has to those that a model takes, checked on the way."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from harflow.bundles.suitability import check_gravity, check_layout, check_turning, gravity_of
from harflow.signals.channels import (
    STANDARD_GRAVITY,
    Layout,
    axes_of,
    kind_of,
    position_of,
    sensor_at,
)
from harflow.signals.derivation import ChannelPicker, filtered_sensors, obtainable


class InputAdapter:
    """Raises if the model cannot run on `given` signals.

    `layout` has the model's channels, and after them any `acc` that only serves to check the unit
    of `grav` or `lin`.
    """

    def __init__(self, manifest: Mapping[str, Any], given: Layout, source: str) -> None:
        wanted = Layout(tuple(manifest["channels"]), manifest["rate"])
        self.warnings = check_layout(given, wanted, source)
        self._given, self._source, self._derived = given, source, manifest["derived"]
        if filtered := sorted(set(filtered_sensors(given, wanted.channels)) - {*self._derived}):
            self.warnings.append(
                f"{source} has no {' or '.join(filtered)}, so it is estimated from the "
                "acceleration. The model learnt from a device's own: expect lower accuracy."
            )
        parts = (sensor for sensor in wanted.sensors if kind_of(sensor) in ("grav", "lin"))
        totals = dict.fromkeys(sensor_at(position_of(sensor), "acc") for sensor in parts)
        extra = [s for s in totals if s not in wanted.sensors and f"{s}_x" in obtainable(given)]
        self._gravity = {**dict.fromkeys(extra, STANDARD_GRAVITY), **manifest["gravity"]}
        channels = *wanted.channels, *(channel for s in extra for channel in axes_of(s))
        self.layout = Layout(channels, wanted.rate)

    def picker(self) -> ChannelPicker:
        """For one gap-free run."""
        return ChannelPicker(self._given, self.layout.channels, self._derived)

    def check_gravity(self, windows: np.ndarray) -> None:
        check_gravity(gravity_of(windows, self.layout), self._gravity, self._source)

    def check_turning(self, windows: np.ndarray) -> None:
        check_turning(windows, self.layout, self._source)
