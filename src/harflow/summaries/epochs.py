"""One recording as a row per ten seconds of the clock: its stillness, ENMO, activities and steps.

An epoch is cut short where a gap begins or ends. Amounts are sums over it, so that they add up.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from harflow.core.errors import HarflowError
from harflow.counting.steps import StepCounter
from harflow.inference.model import Model
from harflow.inference.predict import predict_trials
from harflow.inference.reading import trial_from
from harflow.reading.recordings import Recording
from harflow.reading.series import Series, Spool, Tape, stacked, true_runs
from harflow.signals.channels import STANDARD_GRAVITY
from harflow.signals.derivation import acceleration_picker
from harflow.summaries.calibration import STILL_G, GravityCalibration, calibrate
from harflow.summaries.settings import Settings

EPOCH_SECONDS = 10
EPOCHS_AT_A_TIME = 60
GAIT_MARGIN_SECONDS = 15  # of signal around a walk, for the step counter to find its rhythm
ACTIVITY = "minutes_"  # how an activity's column begins


def epochs_of(
    model: Model, recording: Recording, settings: Settings
) -> tuple[pd.DataFrame, GravityCalibration]:
    """The columns are start and end in Unix seconds, utc_offset, sd_mg, and then the amounts."""
    trial = trial_from(recording, recording.source)
    pick, clock = acceleration_picker(trial.layout), trial.clock
    if pick is None:
        raise HarflowError(f"{trial.file} has no acceleration with gravity, which shows wear.")
    if clock is None:
        raise HarflowError(
            f"{trial.file} has no dates, so it cannot be split into days. Export it with its "
            "clock times, or use `harflow predict`."
        )
    spool = Spool()
    for number, passage in enumerate(recording.passages):
        if passage.recorded is not None:  # it is interpolated anew each time that it is read
            trial.runs[number] = passage.start, _stored(passage.signals, spool)
    windows = predict_trials(model, [trial], trial.file, "offline" if settings.smooth else "none")
    answers = windows[["start", "end"]].assign(
        activity=pd.Index(model.activities).get_indexer(windows["activity"])
    )
    stretches = [
        _Stretch(
            trial.runs[n][1].map(pick), trial.layout.rate, clock.instants[n], trial.runs[n][0], own
        )
        for n, own in answers.groupby(windows["stretch"])
    ]
    means, sd, seconds = map(np.concatenate, zip(*(s.moments() for s in stretches), strict=True))
    is_pose = (sd < STILL_G) & (seconds > EPOCH_SECONDS / 2) & (np.abs(means) < 2).all(axis=1)
    calibration = calibrate(means[is_pose & means.any(axis=1)], settings.calibrate)
    table = pd.concat([each.table(model, calibration) for each in stretches], ignore_index=True)
    utc = pd.to_datetime(table["start"], unit="s", utc=True)
    local = utc.dt.tz_convert(clock.zone or "UTC").dt.tz_localize(None)
    offsets = (local - utc.dt.tz_localize(None)).dt.total_seconds() if clock.zone else np.nan
    table.insert(2, "utc_offset", offsets)
    table.insert(3, "sd_mg", 1000 * sd)
    return table, calibration


def _stored(signals: Series, spool: Spool) -> Series:
    tapes = [Tape(np.float32, spool) for _ in signals.at(0)]
    for block in signals.blocks():
        for tape, column in zip(tapes, block.T, strict=True):
            tape.append(column)
    return stacked([tape.series() for tape in tapes])


@dataclass(frozen=True)
class _Stretch:
    """Samples with no gap."""

    acc: Series
    rate: float
    instant: float  # of the first sample, in Unix seconds
    start: float  # the same on the scale of `windows`
    windows: pd.DataFrame

    @cached_property
    def edges(self) -> np.ndarray:
        """Of the epochs, in seconds from the first sample."""
        duration = len(self.acc) / self.rate
        inner = np.arange(-self.instant % EPOCH_SECONDS, duration, EPOCH_SECONDS)
        return np.r_[0, inner[(inner > 1e-3) & (inner < duration - 1e-3)], duration]

    def _blocks(self) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """(3, samples) in g, where each epoch begins in them, and its number of samples."""
        firsts = np.minimum(np.round(self.edges[:-1] * self.rate).astype(int), len(self.acc) - 1)
        counts = np.maximum(np.diff(firsts, append=len(self.acc)), 1)
        for n in range(0, len(firsts), EPOCHS_AT_A_TIME):
            own, sizes = firsts[n : n + EPOCHS_AT_A_TIME], counts[n : n + EPOCHS_AT_A_TIME]
            block = np.ascontiguousarray(self.acc[own[0] : own[-1] + sizes[-1]].T)
            yield block / np.float32(STANDARD_GRAVITY), own - own[0], sizes

    def moments(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each epoch's mean, the largest standard deviation of its axes, and its seconds."""
        means, deviations = [], []
        for block, firsts, sizes in self._blocks():
            mean, square = (np.add.reduceat(v, firsts, axis=1) / sizes for v in (block, block**2))
            means.append(mean.T)
            deviations.append(np.sqrt(np.maximum(square - mean**2, 0).max(axis=0)))
        return np.concatenate(means), np.concatenate(deviations), np.diff(self.edges)

    def table(self, model: Model, calibration: GravityCalibration) -> pd.DataFrame:
        edges, codes = self.edges, self.windows["activity"].to_numpy()
        starts, ends = (self.windows[key].to_numpy() - self.start for key in ("start", "end"))
        changes = np.r_[0, (ends[:-1] + starts[1:]) / 2, edges[-1]]  # as in a timeline

        def seconds_of(chosen: np.ndarray, between: np.ndarray) -> np.ndarray:
            so_far = np.r_[0, np.cumsum(np.diff(changes) * chosen)]
            return np.diff(np.interp(between, changes, so_far))

        columns = {"start": self.instant + edges[:-1], "end": self.instant + edges[1:]}
        for code, activity in enumerate(model.activities):
            columns[ACTIVITY + activity] = seconds_of(codes == code, edges) / 60
        if any(gaits := np.array([model.counts.get(name) == "steps" for name in model.activities])):
            ticks = np.arange(np.ceil(edges[-1]) + 1)
            steps = self._steps(seconds_of(gaits[codes], ticks))
            columns["steps"] = np.diff(np.interp(edges, ticks, np.r_[0, np.cumsum(steps)]))
            columns["gait_minutes"] = seconds_of(gaits[codes], edges) / 60
        columns["enmo_mg_minutes"] = 1000 * self._enmo(calibration) * np.diff(edges) / 60
        return pd.DataFrame(columns)

    def _enmo(self, calibration: GravityCalibration) -> np.ndarray:
        """The Euclidean norm minus one g, with negative samples set to zero, as epochs' means."""
        gain, offset = (each[:, None].astype(np.float32) for each in calibration[:2])
        means = []
        for block, firsts, sizes in self._blocks():
            lengths = np.sqrt(((block * gain + offset) ** 2).sum(axis=0))
            means.append(np.add.reduceat(np.maximum(lengths - 1, 0), firsts) / sizes)
        return np.concatenate(means)

    def _steps(self, gait: np.ndarray) -> np.ndarray:
        """In each second, from the share of it that the model calls a gait."""
        steps, near = np.zeros(len(gait)), np.ones(2 * GAIT_MARGIN_SECONDS + 1)
        is_near = np.convolve(gait, near)[GAIT_MARGIN_SECONDS:-GAIT_MARGIN_SECONDS] > 0
        for first, stop in true_runs(Series.of(is_near), 1):
            counter = StepCounter(self.rate)
            part = self.acc.part(
                round(first * self.rate), min(round(stop * self.rate), len(self.acc))
            )
            for block in part.blocks():
                counter.push(block)
            counter.close()
            found = counter.take()[: stop - first]
            steps[first : first + len(found)] = found
        return steps * gait
