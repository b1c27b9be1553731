"""Dead sensors among samples that arrive block by block, by the rules that hold for files."""

import logging
from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any

import numpy as np

from harflow.reading.dropout import DEAD_SECONDS, FROZEN_SECONDS, NEVER_ZERO, is_zero, moves
from harflow.signals.channels import Layout, kind_of, position_of, sensor_at, sensor_of

log = logging.getLogger(__name__)

Event = np.ndarray | int  # samples, or how many were no readings
_ACCELERATIONS = ("acc", "grav", "lin")


class DropoutMonitor:
    """Over the sensors that a model's channels come from."""

    def __init__(self, layout: Layout, manifest: Mapping[str, Any], source: str) -> None:
        used, have = set(map(sensor_of, manifest["channels"])), layout.sensors.keys()
        for sensor in (used - have) | {*manifest["derived"]}:
            total, *parts = (sensor_at(position_of(sensor), kind) for kind in _ACCELERATIONS)
            used = (used - {sensor}) | ({total} if total in have else {*parts})
        self._sensors = {name: axes for name, axes in layout.sensors.items() if name in used}
        self._layout, self._source = layout, source
        self._zeros: list[np.ndarray] = []  # rows that wait until their run shows what it is
        self._is_dead = False
        self._last: np.ndarray | None = None
        self._repeats = 0
        self._said: set[str] = set()

    def __call__(self, block: np.ndarray) -> list[Event]:
        self._count_repeats(block)
        if not (self._zeros or self._is_dead or self._zero_in(block)):
            return [block]
        events = [event for row in block for event in self._take(row)]
        runs = groupby(events, key=lambda event: event is None)
        return [len(list(run)) if is_dead else np.array(list(run)) for is_dead, run in runs]

    def rest(self) -> list[Event]:
        """What still waits, at a gap or the end."""
        zeros, self._zeros, self._is_dead = self._zeros, [], False
        return [np.array(zeros)] if zeros else []

    def is_impossible(self, row: np.ndarray) -> bool:
        """Whether the row is no reading, whatever comes before and after it."""
        names = [name for name in self._zero_in(row[None]) if kind_of(name) in NEVER_ZERO]
        if names:
            self._say_dead(names[0])
        return bool(names)

    def _zero_in(self, block: np.ndarray) -> list[str]:
        if block.all():
            return []
        return [name for name, axes in self._sensors.items() if is_zero(block[:, axes]).any()]

    def _take(self, row: np.ndarray) -> Sequence[np.ndarray | None]:
        """The rows that are settled now, with None for each that is no reading."""
        names, is_impossible = self._zero_in(row[None]), self.is_impossible(row)
        if is_impossible or not names:
            zeros, self._zeros, self._is_dead = self._zeros, [], self._is_dead and bool(names)
            return [*zeros, None if is_impossible else row]
        if self._is_dead:
            return [None]
        self._zeros.append(row)
        if len(self._zeros) < DEAD_SECONDS * self._layout.rate:
            return []
        zeros, self._zeros = self._zeros, []
        dead = [name for name in names if self._cannot_rest(name, np.array(zeros))]
        if dead:
            self._is_dead = True
            self._say_dead(dead[0])
        return [None] * len(zeros) if dead else zeros

    def _cannot_rest(self, name: str, rows: np.ndarray) -> bool:
        beside = (self._layout.sensors.get(sensor_at(position_of(name), k)) for k in _ACCELERATIONS)
        moving = [moves(rows[:, axes]) for axes in beside if axes]
        return kind_of(name) != "gyro" or not moving or any(moving)

    def _count_repeats(self, block: np.ndarray) -> None:
        if not (len(block) and self._sensors):
            return
        name, axes = next(iter(self._sensors.items()))
        values = block[:, axes]
        before = np.vstack([np.zeros(3) if self._last is None else self._last, values[:-1]])
        changes = np.flatnonzero((values != before).any(axis=1) | is_zero(values))
        runs = np.diff([-1 - self._repeats, *changes, len(values)]) - 1
        self._last, self._repeats = values[-1], int(runs[-1])
        if runs.max() >= FROZEN_SECONDS * self._layout.rate:
            self._say(
                f"'{name}' keeps the same values for {FROZEN_SECONDS:g} s or more. The sensor may "
                "have hung or slept, and such spans look like rest."
            )

    def _say_dead(self, name: str) -> None:
        self._say(f"'{name}' reads 0,0,0. That is no measurement, and gets no answer.")

    def _say(self, text: str) -> None:
        if text not in self._said:
            self._said.add(text)
            log.warning("%s: %s", self._source, text)
