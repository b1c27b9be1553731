"""The plain measurements by which windows are compared. Nothing here is fitted.

`harflow.export.rejection` computes the same inside a TFLite file. There are no bands of frequency:
the highest would tell another sensor's filter apart, and not another activity.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from harflow.signals.channels import Layout, kind_of, position_of, sensor_at
from harflow.signals.windows import Windows

LAG_SECONDS = (0.1, 0.3)
# Squares in SI units, so that a window with no gravity or no motion divides by something.
WEIGHTLESS, UNMOVED, UNTURNED = 1e-3, 1e-2, 5e-4
# The level of any other channel, such as a magnetic field, depends on the place or the day.
KINDS_WITH_LEVEL = ("acc", "grav", "lin", "gyro")
Pairs = list[tuple[list[int], list[int]]]


@dataclass(frozen=True)
class Moments:
    """What the columns of `of` are, for windows of one layout and length.

    First each channel's mean. Then the `energies`: each channel's variance, its mean squared change
    over each of `lags`, and the energy along gravity of each of `upright`. Last, for each of
    `levers`, acceleration × the change in turning, which points along a swinging limb.
    """

    layout: Layout
    length: int
    # Then only energies count, each averaged over its sensor's axes, which no turn changes.
    any_orientation: bool = False

    @property
    def lags(self) -> list[int]:
        """In samples. In a short window or at a low rate, some coincide."""
        longer = (min(round(s * self.layout.rate), self.length // 2) for s in LAG_SECONDS)
        return sorted({1, *(max(2, lag) for lag in longer)})

    @cached_property
    def upright(self) -> Pairs:
        """The columns of each sensor that has gravity beside it, and those of that gravity."""
        return self._beside(self.layout.sensors, ("acc", "grav"))

    @cached_property
    def levers(self) -> Pairs:
        """The columns of each gyroscope that has acceleration beside it, and those of that."""
        gyroscopes = {} if self.any_orientation else self.layout.of_kind("gyro")
        return self._beside(gyroscopes, ("acc", "lin"))

    @cached_property
    def pooling(self) -> np.ndarray:
        """The matrix that gives each axis of a sensor the mean of all three."""
        matrix = np.eye(len(self.layout.channels))
        for axes in self.layout.sensors.values():
            matrix[np.ix_(axes, axes)] = 1 / 3
        return matrix

    @property
    def energies(self) -> slice:
        return slice(len(self.layout.channels), len(self.source) - 3 * len(self.levers))

    @cached_property
    def source(self) -> np.ndarray:
        """For each column, the channel that it describes, or one of its sensor's."""
        each = list(range(len(self.layout.channels))) * (2 + len(self.lags))
        each += [columns[0] for columns, _ in self.upright]
        return np.array(each + [column for gyro, _ in self.levers for column in gyro])

    @cached_property
    def positions(self) -> list[np.ndarray]:
        """The columns that count, by where their sensor is worn."""
        channels = self.layout.channels
        repeated = {column for axes in self.layout.sensors.values() for column in axes[1:]}
        places: dict[str, list[int]] = {}
        for column, channel in enumerate(self.source):
            is_level = column < len(channels)
            if self.any_orientation and (is_level or channel in repeated):
                continue
            if not is_level or kind_of(channels[channel]) in KINDS_WITH_LEVEL:
                places.setdefault(position_of(channels[channel]), []).append(column)
        return [np.array(columns) for columns in places.values()]

    def of(self, windows: Windows) -> np.ndarray:
        parts = [self._of_batch(batch) for batch in windows.batches()]
        return np.concatenate(parts) if parts else np.empty((0, len(self.source)))

    def _of_batch(self, x: np.ndarray) -> np.ndarray:
        series = np.ascontiguousarray(x.transpose(0, 2, 1), dtype=np.float64)
        mean = series.mean(axis=2)
        centred = series - mean[..., None]
        variance = _energy(centred)
        changes = [_energy(series[..., lag:] - series[..., :-lag]) for lag in self.lags]
        columns = [variance, *changes]
        columns = [mean, *(c @ self.pooling if self.any_orientation else c for c in columns)]
        for axes, gravity in self.upright:
            up = mean[:, None, gravity]
            columns.append(_energy(up @ centred[:, axes]) / (np.vecdot(up, up) + WEIGHTLESS))
        for gyro, acc in self.levers:
            lever = np.cross(centred[:, acc, :-1], np.diff(series[:, gyro]), axis=1).mean(axis=2)
            moved, turned = variance[:, acc].sum(axis=1), changes[0][:, gyro].sum(axis=1)
            columns.append(lever / np.sqrt((moved + UNMOVED) * (turned + UNTURNED))[:, None])
        return np.hstack(columns)

    def _beside(self, sensors: dict[str, list[int]], kinds: tuple[str, ...]) -> Pairs:
        pairs = []
        for sensor, columns in sensors.items():
            others = (self.layout.sensors.get(sensor_at(position_of(sensor), k)) for k in kinds)
            if other := next(filter(None, others), None):
                pairs.append((columns, other))
        return pairs


def _energy(series: np.ndarray) -> np.ndarray:
    return np.asarray(np.vecdot(series, series) / series.shape[-1])
