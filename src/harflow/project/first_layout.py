"""The sensors and the rate that `harflow add` proposes: those that nearly all recordings have."""

from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise

from harflow.core.errors import HarflowError
from harflow.datasets.incomplete import Extent, can_leave_out, count_recordings
from harflow.reading.warning_groups import listed
from harflow.signals.channels import Layout, axes_of, kind_of, position_of, sensor_at, sensor_of
from harflow.signals.derivation import obtainable
from harflow.signals.resampling import same_rate
from harflow.signals.stretches import Stretch

USUAL_RATE = 50  # Hz; faster adds little for human movement, and more to every cost
NEAR = 0.02  # a true rate lies about this near to the requested one
NOTABLY_SLOWER = 0.9

DATASET = """\
# The files in data/raw/{name}. Also possible: labels, null_label, subjects, test_subjects.
reader: files
rate: {rate:g}  # Hz; every recording is resampled to this
channels: [{channels}]
"""


class Survey:
    """What each stretch of a collection has to offer."""

    def __init__(self, stretches: Sequence[Stretch]) -> None:
        self._extents = [Extent.of(stretch) for stretch in stretches]
        self._rates = [stretch.rate for stretch in stretches]
        self._offers = [
            Layout(tuple(obtainable(Layout(stretch.channels, 1))), 1).sensors
            for stretch in stretches
        ]
        self._sensors = list(dict.fromkeys(sensor for offer in self._offers for sensor in offer))

    def layout(self) -> tuple[float, list[str]]:
        """The dataset's `rate` and `channels`."""
        sensors = self._common_sensors()
        # A plain `acc` would also name `watch.acc`.
        others = {kind_of(sensor) for sensor in self._sensors if sensor not in sensors}
        channels = [name for s in sensors for name in (axes_of(s) if s in others else [s])]
        return self._common_rate(self._having(sensors)), channels

    def has_spare_sensors(self, channels: list[str]) -> bool:
        used = {*channels, *map(sensor_of, channels)}
        return any(s not in used and kind_of(s) not in ("lin", "grav") for s in self._sensors)

    def warnings(self, layout: Layout) -> Iterator[str]:
        """What the recordings lose, or lack, when they are read so."""
        for sensor in self._sensors:
            if kind_of(sensor) in ("acc", "gyro") and sensor not in layout.sensors:
                having, lacking = self._split(self._having([sensor]))
                files = listed(list(dict.fromkeys(extent.source for extent in lacking)))
                yield (
                    f"{sensor} is not used, though {count_recordings(having)} of "
                    f"{count_recordings(self._extents)} recordings have it. "
                    + (f"It is missing from {files}. " if lacking else "")
                    + "The dataset's `channels` choose the sensors."
                )
        used = zip(self._extents, self._rates, self._having(layout.sensors), strict=True)
        slow = {e.source: r for e, r, kept in used if kept and r < NOTABLY_SLOWER * layout.rate}
        if slow:
            files = listed([f"{file} ({rate:.3g} Hz)" for file, rate in slow.items()])
            yield (
                f"Recorded more slowly than {layout.rate:g} Hz, and so without the faster "
                f"movements of the others: {files}. To read all alike, lower the dataset's `rate`."
            )

    def _common_sensors(self) -> list[str]:
        """At each position, acceleration and rotation, or else whatever there is."""
        chosen: list[str] = []

        def take(sensor: str) -> bool:
            if is_common := self._are_nearly_all(self._having([*chosen, sensor])):
                chosen.append(sensor)
            return is_common

        for at in dict.fromkeys(map(position_of, self._sensors)):
            has_acceleration = take(sensor_at(at, "acc")) or take(sensor_at(at, "lin"))
            if not (take(sensor_at(at, "gyro")) or has_acceleration):
                for sensor in self._sensors:
                    if position_of(sensor) == at:
                        take(sensor)
        if not chosen:
            kinds = {tuple(o): e.source for o, e in zip(self._offers, self._extents, strict=True)}
            files = " and ".join(list(kinds.values())[:3])
            raise HarflowError(f"{files} share no sensor. Add them as separate datasets.")
        return chosen

    def _common_rate(self, used: list[bool]) -> float:
        """The slowest but for outliers, which must be far slower to count as such."""
        rates = sorted({rate for rate, kept in zip(self._rates, used, strict=True) if kept})
        slowest = rates[0]
        for below, rate in pairwise(rates):
            is_step = below < NOTABLY_SLOWER * rate
            if is_step and self._are_nearly_all([own >= rate for own in self._rates]):
                slowest = rate
        if slowest > 0.95 * USUAL_RATE:
            return USUAL_RATE
        if same_rate(rates[-1], slowest) and same_rate(slowest, round(slowest * 20) / 20):
            return round(slowest * 20) / 20  # such as 25.6 or 31.25, which need no resampling
        round_ones = (round(slowest * parts) / parts for parts in (1, 2))
        return next((r for r in round_ones if abs(r / slowest - 1) < NEAR), float(f"{slowest:.3g}"))

    def _having(self, sensors: Collection[str]) -> list[bool]:
        return [all(sensor in offer for sensor in sensors) for offer in self._offers]

    def _split(self, marks: list[bool]) -> tuple[list[Extent], list[Extent]]:
        marked = list(zip(self._extents, marks, strict=True))
        return [e for e, mark in marked if mark], [e for e, mark in marked if not mark]

    def _are_nearly_all(self, marks: list[bool]) -> bool:
        marked, others = self._split(marks)
        return can_leave_out(others, marked)
