"""Classifying samples as they arrive, in constant memory."""

import logging
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from harflow.bundles.suitability import as_samples
from harflow.core.errors import HarflowError
from harflow.inference.counts import LiveCounter
from harflow.inference.dropout import DropoutMonitor
from harflow.inference.input_adapter import InputAdapter
from harflow.inference.timeline import MinimumBoutFilter, Span
from harflow.signals.channels import Layout
from harflow.signals.resampling import StreamResampler
from harflow.signals.windows import Windows, slide

if TYPE_CHECKING:
    from harflow.inference.model import Model

log = logging.getLogger(__name__)

SOURCE = "the stream"
# A window in which the sensor is turned over averages no gravity, so one alone proves nothing.
WINDOWS_TO_FIND_GRAVITY = 5


class Stream:
    """Made by `Model.stream`. Times count seconds from the first sample."""

    def __init__(
        self,
        model: "Model",
        layout: Layout,
        smooth: bool,
        lasting: MinimumBoutFilter,
        count: bool,
    ) -> None:
        self._model, self._layout, self._smooth, self._lasting = model, layout, smooth, lasting
        self._adapter = InputAdapter(model.manifest, layout, SOURCE)
        for warning in self._adapter.warnings:
            log.warning(warning)
        self._monitor = DropoutMonitor(layout, model.manifest, SOURCE)
        step = model.step / model.rate
        self._counter = LiveCounter(model.counts, layout, step, SOURCE) if count else None
        self._belief: np.ndarray | None = None
        self._held: list[Span] = []
        self._doubt: HarflowError | None = None
        self._gravity_found = False
        self._begin(0.0)

    @property
    def counts(self) -> dict[str, int]:
        """With `count`, each activity's steps or repetitions in the bouts that have ended."""
        return dict(self._counter.totals) if self._counter else {}

    def push(self, samples: ArrayLike) -> list[Span]:
        """Take one sample or (samples, channels), and return the windows that they complete."""
        block = as_samples(samples, self._layout, SOURCE)
        return self._take(self._monitor(block))

    def restart(self, seconds: float) -> list[Span]:
        """Mark a gap, and return the last windows before it. The next sample is at this time."""
        return self._take(self._monitor.rest()) + self._cut(seconds)

    def close(self) -> list[Span]:
        """Return the last windows, which resampling has kept waiting."""
        answers = self.restart(0.0)
        if self._doubt and not self._gravity_found:
            raise self._doubt
        return answers

    def _take(self, runs: list[tuple[bool, np.ndarray]]) -> list[Span]:
        answers = []
        for is_alive, block in runs:
            self._given += len(block)
            end = self._origin + self._given / self._layout.rate
            answers += self._feed(block) if is_alive else self._cut(end)
        return answers

    def _feed(self, block: np.ndarray) -> list[Span]:
        """Samples that are known to be readings."""
        if self._counter:
            self._counter.add(block)
        return self._counted(self._advance(self._resample(self._pick(block))))

    def _counted(self, answers: list[Span]) -> list[Any]:
        return list(map(self._counter.counted, answers)) if self._counter else answers

    def _cut(self, seconds: float) -> list[Span]:
        rest = self._resample.rest()
        answers = [] if rest is None else self._advance(rest)
        answers = self._counted(answers + self._lasting.close())
        self._begin(seconds)
        return answers

    def _begin(self, seconds: float) -> None:
        model = self._model
        if self._counter:
            self._counter.restart(seconds)
        self._origin, self._given = seconds, 0
        self._pick = self._adapter.picker()
        self._resample = StreamResampler(self._layout.rate, model.rate)
        self._recent = np.empty((0, len(self._adapter.layout.channels)), np.float32)
        self._received = 0  # samples at the model's rate, as is the next one
        self._next_start = 0

    def _advance(self, block: np.ndarray) -> list[Span]:
        model = self._model
        signals = np.concatenate([self._recent, block])
        self._received += len(block)
        self._recent = signals[-model.window :].copy()
        if self._received < self._next_start + model.window:
            return []
        _, offsets = slide(np.array([self._received - self._next_start]), model.window, model.step)
        starts = self._next_start + offsets
        self._next_start = int(starts[-1]) + model.step
        windows = Windows(
            signals, starts - self._received + len(signals), model.window, self._adapter.layout
        )
        for index, start in enumerate(starts.tolist()):
            self._classify(windows[index : index + 1].array(), start)
        if not self._gravity_found:
            return []
        answers, self._held = self._held, []
        return self._lasting.push(answers)

    def _classify(self, window: np.ndarray, start: int) -> None:
        model = self._model
        self._adapter.check_turning(window)
        if not self._gravity_found:
            try:
                self._adapter.check_gravity(window)
                self._gravity_found = True
            except HarflowError as error:
                self._doubt = error
                if len(self._held) + 1 >= WINDOWS_TO_FIND_GRAVITY:
                    raise
        (outputs,) = model._outputs(window[..., : len(model.channels)])
        if self._smooth:
            outputs = self._belief = model._decider.update(self._belief, outputs)
        (best,), (confidence,) = model._decider.decide(outputs[None])
        begins, ends = (self._origin + at / model.rate for at in (start, start + model.window))
        self._held.append(Span(begins, ends, model.activities[best], float(confidence)))
