"""From recordings of any length to a table with a row per window, a block at a time."""

import logging
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from harflow.core.errors import HarflowError
from harflow.inference.dropout import DropoutMonitor
from harflow.inference.input_adapter import InputAdapter
from harflow.inference.timeline import elapsed
from harflow.reading.clocks.wall_clock import WallClock
from harflow.reading.progress import progress
from harflow.reading.series import Series
from harflow.signals.channels import Layout
from harflow.signals.resampling import ratio, resample_blocks
from harflow.signals.windows import Windows, slide

if TYPE_CHECKING:
    from harflow.inference.model import Model

log = logging.getLogger(__name__)

CHECKED_WINDOWS = 1000
VIGOROUS_SECONDS = 10  # for so long, all of a subject's motion may hide gravity

# From one trial's batches of raw windows to each window's activity, by number, and confidence.
Decide = Callable[[Iterator[np.ndarray]], tuple[np.ndarray, np.ndarray]]


class Trial(NamedTuple):
    file: str
    subject: str
    trial: str
    layout: Layout
    runs: list[tuple[float, Series]]  # gap-free, each with its start in seconds
    clock: WallClock | None = None
    is_calibrated: bool = False  # then its unit and its gravity are not in doubt


class TooShortError(HarflowError):
    """No gap-free stretch is as long as a window."""


def trial_of(
    samples: np.ndarray, layout: Layout, manifest: Mapping[str, Any], source: str
) -> Trial:
    """Of an array, with a gap wherever a sensor is dead."""
    runs, first = [], 0
    for is_alive, block in DropoutMonitor(layout, manifest, source)(samples, is_last=True):
        runs += [(first / layout.rate, Series.of(block))] * is_alive
        first += len(block)
    if len(samples) and not runs:
        raise HarflowError(
            f"{source} has a sensor that reads 0,0,0 throughout. Give its measurements, with "
            "gravity in the acceleration."
        )
    return Trial("", "", "", layout, runs)


def predict_trials(
    model: "Model", trials: Iterable[Trial], source: str, smoothing: str
) -> pd.DataFrame:
    def decide(batches: Iterator[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        """Of one trial. Smoothing carries on across its gaps, as it does when it is scored."""
        outputs = np.concatenate([model._outputs(batch) for batch in batches])
        return model._decider.decide(model._decider.smoothed(outputs, smoothing))

    return window_table(model, trials, source, decide)


def window_table(
    model: "Model", trials: Iterable[Trial], source: str, decide: Decide
) -> pd.DataFrame:
    tables, short, warnings, judged = [], [], set(), []
    for trial in trials:
        cutter = _Cutter(model, trial, source)
        warnings.update(cutter.adapter.warnings)
        short += [n / model.rate for n in cutter.lengths.tolist() if n < model.window]
        if len(cutter.runs):
            best, confidence = decide(cutter.batches())
            activity = pd.array(model.activities, dtype="str").take(best)
            tables.append(cutter.table(activity, confidence))
            judged.append((trial.subject, len(best) * model.step / model.rate, cutter.doubt))
    if not tables:
        raise TooShortError(
            f"{source} is too short: the model needs {model.window / model.rate:.3g} s "
            f"with no gap, and the longest stretch lasts {max(short, default=0):.3g} s. Record "
            "for longer."
        )
    warnings.update(_doubts_about_gravity(judged))
    if short:
        warnings.add(f"{source}: {sum(short):.3g} s lie in stretches shorter than one window.")
    for warning in sorted(warnings):
        log.warning(warning)
    return tables[0] if len(tables) == 1 else pd.concat(tables, ignore_index=True)


def _doubts_about_gravity(trials: list[tuple[str, float, HarflowError | None]]) -> list[str]:
    """From each trial's subject, seconds and doubt.

    A vigorous trial may average no gravity. But most of a file, or of a subject, cannot.
    """
    doubted, whole = defaultdict[str, float](float), defaultdict[str, float](float)
    for subject, seconds, doubt in trials:
        whole[subject] += seconds
        doubted[subject] += seconds * bool(doubt)
    for subject, _, doubt in trials:
        is_most = doubted[subject] > max(whole[subject] / 2, VIGOROUS_SECONDS)
        if doubt and (is_most or sum(doubted.values()) > sum(whole.values()) / 2):
            raise doubt
    return [f"{doubt} It was answered, as the other trials fit." for *_, doubt in trials if doubt]


class _Cutter:
    """One trial's windows."""

    def __init__(self, model: "Model", trial: Trial, source: str) -> None:
        self._trial, self._place = trial, _place(source, trial)
        self._rate, self._window, self._step = model.rate, model.window, model.step
        self._channels = len(model.channels)
        self.doubt: HarflowError | None = None
        self.adapter = InputAdapter(model.manifest, trial.layout, self._place)
        self._up, self._down = ratio(trial.layout.rate, self._rate)
        self.lengths = np.array([-(-len(s) * self._up // self._down) for _, s in trial.runs], int)
        self.runs, self._offsets = slide(self.lengths, self._window, self._step)

    def batches(self) -> Iterator[np.ndarray]:
        """A share of them is checked on the way, and judged at the end."""
        every, made, checked = max(1, len(self.runs) // CHECKED_WINDOWS), 0, []
        with progress(f"recognising {self._place}", len(self.runs)) as advance:
            runs = (self._trial.runs[run][1] for run in np.unique(self.runs).tolist())
            for windows in _one_ahead(part for run in runs for part in self._windows(run)):
                checked.append(windows[-made % every :: every].array())
                yield from (batch[..., : self._channels] for batch in windows.batches())
                made += len(windows)
                advance(len(windows))
        sample = np.concatenate(checked)
        try:
            self.adapter.check_gravity(sample)
        except HarflowError as error:
            self.doubt = None if self._trial.is_calibrated else error
        self.adapter.check_turning(sample)

    def _windows(self, signals: Series) -> Iterator[Windows]:
        """Channels are derived before resampling, as they were for training."""
        picked = map(self.adapter.picker(), signals.blocks())
        recent = np.empty((0, len(self.adapter.layout.channels)), np.float32)
        start = 0  # of the next window, counted from the first of `recent`
        for block in resample_blocks(picked, self._trial.layout.rate, self._rate):
            # Row after row in memory, from which windows are copied fastest.
            rows = np.empty((len(recent) + len(block), recent.shape[1]), np.float32)
            recent = np.concatenate([recent, block], out=rows)
            starts = np.arange(start, len(recent) - self._window + 1, self._step)
            yield Windows(recent, starts, self._window, self.adapter.layout)
            start += len(starts) * self._step
            passed = min(start, len(recent))
            recent, start = recent[passed:], start - passed

    def table(self, activity: Any, confidence: np.ndarray) -> pd.DataFrame:
        trial, runs, offsets = self._trial, self.runs, self._offsets
        # The rate that resampling gave, which over days drifts from the one that was asked for.
        rate = trial.layout.rate * self._up / self._down
        rate = self._rate if abs(rate / self._rate - 1) < 1e-12 else rate
        origins = np.array([seconds for seconds, _ in trial.runs])[runs]
        names = {key: getattr(trial, key) for key in ("file", "subject", "trial")}
        columns = {
            **{key: _repeated(name, len(runs)) for key, name in names.items()},
            "stretch": runs,
            "sample": (np.cumsum(self.lengths) - self.lengths)[runs] + offsets,
            "start": origins + offsets / rate,
            "end": origins + (offsets + self._window) / rate,
            "activity": activity,
            "confidence": confidence.astype(float),
        }
        if trial.clock:
            columns["start_time"] = trial.clock.at(columns["start"])
            columns["end_time"] = columns["start_time"] + elapsed(self._window / rate)
        return pd.DataFrame(columns, copy=False)


def _one_ahead(parts: Iterator[Windows]) -> Iterator[Windows]:
    """The next part is read and resampled while the model is busy with this one."""
    with ThreadPoolExecutor(1) as pool:
        coming = pool.submit(next, parts, None)
        while (part := coming.result()) is not None:
            coming = pool.submit(next, parts, None)
            yield part


def _repeated(text: str, count: int) -> Any:
    """Its chunks share their memory: a week has half a million rows."""
    chunk = pa.repeat(pa.scalar(text, pa.large_string()), min(count, 4096))
    chunks = [chunk[: count - first] for first in range(0, count, len(chunk))]
    return pd.array(pa.chunked_array(chunks), dtype="str")


def _place(source: str, trial: Trial) -> str:
    names = {"subject": trial.subject, "trial": trial.trial}
    return ", ".join(
        [trial.file or source, *(f"{k} '{name}'" for k, name in names.items() if name)]
    )
