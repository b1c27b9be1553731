"""Dead and hung sensors among samples that arrive block by block, by the file reader's rules."""

import logging
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np

from harflow.reading import dropout
from harflow.reading.selection import ACCELERATIONS
from harflow.reading.series import Range, Series
from harflow.signals.channels import Layout, kind_of, position_of, sensor_at, sensor_of

log = logging.getLogger(__name__)


class DropoutMonitor:
    """Over the sensors that a model's channels come from. Other columns are passed along."""

    def __init__(self, layout: Layout, manifest: Mapping[str, Any], source: str) -> None:
        used, have = set(map(sensor_of, manifest["channels"])), layout.sensors.keys()
        for sensor in (used - have) | {*manifest["derived"]}:
            total, *parts = (sensor_at(position_of(sensor), kind) for kind in ACCELERATIONS)
            used = (used - {sensor}) | ({total} if total in have else {*parts})
        self._sensors = {name: axes for name, axes in layout.sensors.items() if name in used}
        self._layout, self._recent, self._waiting = layout, np.empty((0, 0)), 0
        self._warn_once = cache(lambda text: log.warning("%s: %s", source, text))

    def __call__(self, block: np.ndarray, is_last: bool = False) -> list[tuple[bool, np.ndarray]]:
        """Runs of rows, and whether each is readings. Zeros wait until it shows what they are."""
        rows = np.concatenate([self._recent, block]) if len(self._recent) else block
        first, stop, rate = len(self._recent) - self._waiting, len(rows), self._layout.rate
        alive = np.ones(len(rows), bool)
        for name, axes in self._sensors.items():
            if (zero := dropout.is_zero(rows[:, axes]))[first:].any():
                alive &= self._readings(name, rows)
                since = len(np.trim_zeros(~zero, "b"))
                if len(rows) - since < dropout.DEAD_SECONDS * rate and not is_last:
                    stop = max(first, min(stop, since))
            elif kind_of(name) == "acc" and dropout.frozen_spans(
                [Series.of(rows[:, axis]) for axis in axes], Range(0, len(rows)), rate
            ):
                self._warn_once(
                    f"'{name}' keeps the same values for {dropout.FROZEN_SECONDS:g} s or more. "
                    "The sensor may have hung or slept, and such spans look like rest."
                )
        kept = 0 if is_last else round((dropout.FROZEN_SECONDS + dropout.DEAD_SECONDS) * rate)
        self._recent, self._waiting = rows[max(0, len(rows) - kept) :].copy(), len(rows) - stop
        changes = first + 1 + np.flatnonzero(np.diff(alive[first:stop]))
        return [(bool(alive[a]), rows[a:b]) for a, b in pairwise([first, *changes, stop]) if a < b]

    def rest(self) -> list[tuple[bool, np.ndarray]]:
        """What still waits, at a gap or the end."""
        return self(self._recent[:0], is_last=True) if len(self._recent) else []

    def living(self, rows: Iterable[np.ndarray]) -> Iterator[np.ndarray]:
        """Those of all the rows to come that are readings."""
        for row in rows:
            yield from (each for is_alive, run in self(row[None]) if is_alive for each in run)
        yield from (each for is_alive, run in self.rest() if is_alive for each in run)

    def _readings(self, name: str, rows: np.ndarray) -> np.ndarray:
        sensors = {each: Series.of(rows[:, axes]) for each, axes in self._layout.sensors.items()}
        beside = (sensors.get(sensor_at(position_of(name), k)) for k in ACCELERATIONS)
        values, acceleration = sensors[name], next(filter(None, beside), None)
        found = dropout.scan(values, np.inf)
        living = dropout.living_rows(kind_of(name), values, found, self._layout.rate, acceleration)
        if len(living) < len(rows):
            self._warn_once(f"'{name}' reads 0,0,0. That is no measurement, and gets no answer.")
        return np.isin(np.arange(len(rows)), living.whole())
