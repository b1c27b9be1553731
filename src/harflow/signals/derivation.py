"""Deriving the channels that were not recorded."""

from collections.abc import Sequence

import numpy as np

from harflow.signals.channels import Layout, axes_of, kind_of, position_of, sensor_at, sensor_of

GRAVITY_CUTOFF_HZ = 0.3


class GravityFilter:
    """A causal low-pass filter, so that a live stream gives the same values as a whole file."""

    def __init__(self, rate: float) -> None:
        from scipy.signal import butter

        self._sections = butter(2, GRAVITY_CUTOFF_HZ, fs=rate, output="sos")
        self._state: np.ndarray | None = None

    def __call__(self, acc: np.ndarray) -> np.ndarray:
        """Gravity in the next (samples, 3) block of one gap-free run."""
        from scipy.signal import sosfilt, sosfilt_zi

        if self._state is None:
            self._state = sosfilt_zi(self._sections)[:, :, None] * acc[0]
        gravity, self._state = sosfilt(self._sections, acc, axis=0, zi=self._state)
        return np.asarray(gravity, dtype=np.float32)


class ChannelPicker:
    """Picks `wanted` channels from consecutive blocks of one gap-free run.

    `acc` = `grav` + `lin`, so any two give the third. From `acc` alone, `grav` is filtered out.
    So it is for the sensors in `filtered`, even where the device has recorded its own estimate.
    """

    def __init__(self, layout: Layout, wanted: Sequence[str], filtered: Sequence[str] = ()) -> None:
        self._layout = layout
        self._wanted = list(wanted)
        positions, have = set(map(position_of, filtered)), obtainable(layout)
        self._filtered = {at for at in positions if sensor_at(at, "acc_x") in have}
        self._filters: dict[str, GravityFilter] = {}

    def __call__(self, signals: np.ndarray) -> np.ndarray:
        if tuple(self._wanted) == self._layout.channels and not self._filtered:
            return signals
        columns = dict(zip(self._layout.channels, signals.T, strict=True))
        lacking = {position_of(name) for name in self._wanted if name not in columns}
        for position in lacking | self._filtered:
            for kind, values in self._accelerations(signals, position).items():
                columns.update(zip(axes_of(sensor_at(position, kind)), values.T, strict=True))
        return np.stack([columns[name] for name in self._wanted], axis=1)

    def _accelerations(self, signals: np.ndarray, position: str) -> dict[str, np.ndarray]:
        have = {
            kind: signals[:, self._layout.sensors[sensor_at(position, kind)]]
            for kind in ("acc", "grav", "lin")
            if sensor_at(position, kind) in self._layout.sensors
        }
        if "acc" not in have:
            have["acc"] = have["grav"] + have["lin"]
        if position in self._filtered:
            have = {"acc": have["acc"]}
        if "grav" not in have and "lin" in have:
            have["grav"] = have["acc"] - have["lin"]
        if "grav" not in have:
            if position not in self._filters:
                self._filters[position] = GravityFilter(self._layout.rate)
            have["grav"] = self._filters[position](have["acc"])
        have.setdefault("lin", have["acc"] - have["grav"])
        return have


def acceleration_picker(layout: Layout) -> ChannelPicker | None:
    """Of the first acceleration with gravity that can be had. It filters nothing."""
    first = next((name for name in obtainable(layout) if kind_of(name) == "acc"), None)
    return ChannelPicker(layout, axes_of(sensor_of(first))) if first else None


def filtered_sensors(layout: Layout, wanted: Sequence[str]) -> list[str]:
    """The `grav` and `lin` among `wanted` that only filtering `acc` can give."""
    return [
        sensor
        for sensor in dict.fromkeys(map(sensor_of, wanted))
        if kind_of(sensor) in ("grav", "lin")
        and not {sensor_at(position_of(sensor), kind) for kind in ("grav", "lin")}
        & set(map(sensor_of, layout.channels))
    ]


def obtainable(layout: Layout) -> list[str]:
    """The recorded channels, then those that `ChannelPicker` can derive from them."""
    names = dict.fromkeys(layout.channels)
    for position in dict.fromkeys(map(position_of, layout.sensors)):
        acc, grav, lin = (sensor_at(position, kind) for kind in ("acc", "grav", "lin"))
        if acc in layout.sensors or {grav, lin} <= layout.sensors.keys():
            names.update(dict.fromkeys(axes_of(acc) + axes_of(grav) + axes_of(lin)))
    return list(names)
