"""A bundle in use. This class is the public API, reached through `harflow.load_model`."""

from collections.abc import Callable, Iterator, Sequence
from itertools import islice, pairwise
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from harflow.bundles import manifest as bundles
from harflow.bundles.built_in import bundle_path
from harflow.bundles.suitability import as_samples
from harflow.core.errors import HarflowError, invalid_choice
from harflow.inference.predict import predict_trials, trial_of
from harflow.inference.stream import Stream
from harflow.inference.timeline import MinimumBoutFilter, Span, elapsed, spans
from harflow.models.postprocessing import Postprocessor
from harflow.models.smoothing import Smoother
from harflow.signals.channels import UNITS, Layout, kind_of
from harflow.signals.windows import Windows

SMOOTHING = ("none", "causal", "offline")
RECORDING = ["file", "subject", "trial"]
ROWS_AT_A_TIME = 10_000
HIGHEST_RATE_FACTOR = 1000


class Model:
    """A trained recogniser, as `harflow.load_model` returns it.

    Attributes
    ----------
    labels : tuple of str
        The activities that it knows, in the order of `predict_proba`'s columns.
    channels : tuple of str
        The channels that it takes, in order and in SI units, such as `acc_x`.
    rate : float
        Its sampling rate in Hz. Recordings at other rates are resampled.
    window, step : int
        The samples in a window, and those from one window's start to the next.
    rejects : bool
        Whether it may answer `unknown`.

    Examples
    --------
    >>> model = harflow.load_model("everyday")
    >>> windows = model.predict_file("walk.csv", smoothing="offline")  # a row per window
    >>> model.timeline(windows, shortest_bout=10)  # a row per bout
    """

    def __init__(
        self,
        path: str | PathLike[str],
        precision: str | None = None,
        *,
        trust: bool = False,
        reject: bool = True,
    ) -> None:
        folder = bundle_path(path)
        self.manifest = manifest = bundles.read_manifest(folder)
        if not manifest["takes_signals"]:
            raise HarflowError(
                f"{folder} was trained on the features that came with its dataset, which cannot "
                "be computed from a recording. Keep a model with other features, such as `anguita`."
            )
        self.labels: tuple[str, ...] = tuple(manifest["labels"])
        self.channels: tuple[str, ...] = tuple(manifest["channels"])
        self.rate: float = manifest["rate"]
        self.window: int = manifest["window"]
        self.step: int = manifest["step"]
        self.precision = bundles.choose_precision(manifest, precision)
        self._layout = Layout(self.channels, self.rate)
        self.rejects: bool = reject and "unknown" in manifest
        smoother = Smoother(
            np.array(manifest["smoothing"]["transitions"]), manifest["smoothing"]["evidence"]
        )
        self._decider = Postprocessor(self.labels, smoother, self.rejects)
        self.counts = bundles.counts_of(manifest)  # by label: steps, repetitions or None
        self.activities = self._decider.activities
        self._run = _exported(self, folder) if self.precision else _trained(self, folder, trust)

    def predict_proba(self, windows: ArrayLike) -> np.ndarray:
        """From raw (windows, `window`, `channels`) at `rate` to (windows, `labels`)."""
        return self._outputs(windows)[:, : len(self.labels)]

    def predict_unknown(self, windows: ArrayLike) -> np.ndarray:
        """Each raw window's score from 0 to 1. Above 0.5, the answer is `unknown`."""
        if not self.rejects:
            raise HarflowError(
                f"the model '{self.manifest['name']}' does not reject windows. Keep it with "
                "`unknown: 0.05` in its study, and load it without reject=False."
            )
        return self._outputs(windows)[:, -1]

    def _outputs(self, windows: ArrayLike) -> np.ndarray:
        """As `Postprocessor` takes them."""
        try:
            array = np.asarray(windows)
        except ValueError as error:
            raise HarflowError("the windows differ in size. Give one array.") from error
        if array.shape[1:] != (self.window, len(self.channels)):
            raise HarflowError(
                f"the windows have the shape {array.shape}, but the model takes (any number, "
                f"{self.window}, {len(self.channels)}). `predict` cuts a signal into windows."
            )
        samples = as_samples(array.reshape(-1, len(self.channels)), self._layout, "the input")
        if not len(array):
            return np.empty((0, len(self.labels) + self.rejects), np.float32)
        outputs = self._run(samples.reshape(array.shape))
        if not np.isfinite(outputs).all():
            raise HarflowError("the input holds values far beyond a sensor's. Check their unit.")
        return outputs

    def predict(
        self,
        signals: ArrayLike,
        *,
        rate: float | None = None,
        channels: Sequence[str] | None = None,
        smoothing: str = "none",
    ) -> pd.DataFrame:
        """A row per window of gap-free (samples, channels) in SI units.

        `rate` and `channels` describe the signals, and default to the model's, or to a
        DataFrame's columns where those are named as channels.
        """
        if channels is None and isinstance(signals, pd.DataFrame):
            names = map(str, signals.columns)
            channels = [n for n in names if n in self.channels or kind_of(n) in UNITS] or None
        layout = self._given(rate, channels)
        samples = as_samples(signals, layout, "the input")
        _check_smoothing(smoothing)
        trial = trial_of(samples, layout, self.manifest, "the input")
        return predict_trials(self, [trial], "the input", smoothing)

    def predict_file(
        self, path: str | PathLike[str], *, smoothing: str = "none", **settings: Any
    ) -> pd.DataFrame:
        """A row per window of any file that `harflow inspect` reads, with the same settings."""
        from harflow.inference.reading import read_trials

        _check_smoothing(smoothing)
        trials = read_trials(Path(path), {"channels": self.channels} | settings)
        return predict_trials(self, trials, str(path), smoothing)

    def stream(
        self,
        *,
        rate: float | None = None,
        channels: Sequence[str] | None = None,
        smoothing: str = "none",
        shortest_bout: float = 0,
        count: bool = False,
    ) -> Stream:
        """Like `predict`, for samples that are yet to come: see `Stream.push`.

        With `count`, each answer has a `count` too: the steps or repetitions in its bout so far.
        """
        _check_smoothing(smoothing)
        if smoothing == "offline":
            raise HarflowError("offline smoothing needs the whole recording. Use causal smoothing.")
        layout = self._given(rate, channels)
        lasting = MinimumBoutFilter(shortest_bout, self.step / self.rate)
        return Stream(self, layout, smoothing == "causal", lasting, count)

    def timeline(self, windows: pd.DataFrame, *, shortest_bout: float = 0) -> pd.DataFrame:
        """From the rows of `predict` or `predict_file`, a row per span of one activity.

        What does not last `shortest_bout` seconds goes to the activity before it.
        """
        lasting = MinimumBoutFilter(shortest_bout, self.step / self.rate)
        # Rows may have been filtered or joined, and no span may cover what is not there.
        reach = (max(self.window, self.step) + 0.5) / self.rate
        advance = np.diff(windows["start"].to_numpy())
        follows = (advance > 0) & (advance < reach)
        for key in (*RECORDING, "stretch"):
            names = windows[key].array
            is_missing = pd.isna(names)  # as in a table that was read back from CSV
            is_same = np.asarray(names[1:] == names[:-1], dtype=bool)
            follows &= is_same | (is_missing[1:] & is_missing[:-1])
        firsts = np.flatnonzero(np.r_[True, ~follows][: len(windows)]).tolist()
        runs = ((a, windows.iloc[a:b]) for a, b in pairwise([*firsts, len(windows)]))
        joined = (
            (*names, *span, first)
            for first, run in runs
            for names in [run[RECORDING].iloc[0].tolist()]
            for span in spans(lasting.run(_spans_in(run)) if shortest_bout else _spans_in(run))
        )
        columns = [*RECORDING, *Span._fields, "first"]
        parts = iter(lambda: list(islice(joined, ROWS_AT_A_TIME)), [])
        tables = [pd.DataFrame(part, columns=columns) for part in parts]
        table = pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=columns)
        origins = windows.iloc[table.pop("first")].reset_index()
        if "start_time" in windows:
            dates = origins["start_time"].map(pd.Timestamp)  # text, if it was read back from CSV
            for key in ("start", "end"):
                table[f"{key}_time"] = dates + elapsed(table[key] - origins["start"])
        return table

    def _given(self, rate: float | None, channels: Sequence[str] | None) -> Layout:
        highest = HIGHEST_RATE_FACTOR * self.rate
        if rate is not None and not (isinstance(rate, Real) and 0 < float(rate) <= highest):
            raise HarflowError(
                f"the rate must be a number of Hz above 0 and up to {highest:g}, not {rate!r}."
            )
        return Layout(self.channels if channels is None else tuple(channels), rate or self.rate)


def _spans_in(windows: pd.DataFrame) -> Iterator[Span]:
    """A part at a time: a week's rows as Python objects would take hundreds of megabytes."""
    for first in range(0, len(windows), ROWS_AT_A_TIME):
        part = windows.iloc[first : first + ROWS_AT_A_TIME]
        yield from map(Span, *(part[field].tolist() for field in Span._fields))


def _check_smoothing(smoothing: str) -> None:
    if smoothing not in SMOOTHING:
        raise invalid_choice("smoothing", smoothing, SMOOTHING)


def _exported(model: Model, folder: Path) -> Callable[[np.ndarray], np.ndarray]:
    from harflow.export.litert import LiteModel

    assert model.precision is not None
    lite = LiteModel(bundles.read_export(folder, model.manifest, model.precision))
    shape = model.window, len(model.channels), len(model.labels)
    if lite.shape != shape or lite.rejects != ("unknown" in model.manifest):
        raise HarflowError(
            f"{folder}: the window, channels or labels in {bundles.MANIFEST} are not those of the "
            "TFLite file. Copy or build the bundle again."
        )
    return lite.outputs if model.rejects else lite.predict_proba


def _trained(model: Model, folder: Path, trust: bool) -> Callable[[np.ndarray], np.ndarray]:
    from harflow.bundles.state import load_state
    from harflow.models.method import Method
    from harflow.models.rejection.rejector import Rejector

    bundles.check_state(folder, model.manifest)
    state = load_state(folder / bundles.STATE, trust)
    steps: list[Callable[[Windows], np.ndarray]] = [Method.from_state(state).predict_proba]
    if model.rejects:
        if "rejector" not in state:
            raise HarflowError(
                f"{folder}: {bundles.MANIFEST} says that the model rejects windows, and its state "
                "cannot. Copy or build the bundle again."
            )
        steps.append(Rejector.from_state(state["rejector"]).score)
    layout = Layout(model.channels, model.rate)
    return lambda windows: np.column_stack(
        [step(Windows.from_array(windows, layout)) for step in steps]
    )
