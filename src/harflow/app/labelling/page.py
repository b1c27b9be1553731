"""What the labelling page is told about its recording."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from harflow.app.labelling.opening import Opened
from harflow.app.labelling.pyramid import COLUMNS, Pyramid
from harflow.core.errors import HarflowError
from harflow.inference.input_adapter import InputAdapter
from harflow.inference.predict import predict_trials
from harflow.inference.reading import trial_from
from harflow.models.rejection.answer import UNKNOWN
from harflow.reading.collection.labelling import duration_of
from harflow.reading.recordings import Recording

if TYPE_CHECKING:
    from harflow.inference.model import Model


class Page:
    def __init__(self, opened: Opened, model: "Model | None", at: dict[str, Any] | None) -> None:
        """`at` has the start and end to open at, and perhaps a label to suggest there."""
        self._opened, self._model, self._at, self.table = opened, model, at, opened.table
        self._duration = duration_of(opened.recording)
        if at and at["start"] >= self._duration:
            raise HarflowError(f"--at: {opened.name} ends at {self._duration:g} s. Give less.")
        # What cannot work is refused before the page opens.
        self.table.read()
        if model:
            InputAdapter(model.manifest, opened.recording.layout, opened.name)
        self.pyramid = Pyramid(opened.recording)

    def description(self) -> dict[str, Any]:
        opened, model, (rows, others) = self._opened, self._model, self.table.read()
        present, clock = sorted({span["label"] for span in opened.present}), opened.recording.clock
        return {
            "name": opened.name,
            "table": str(self.table.path),
            "corrects": opened.corrects,
            "warnings": [*opened.warnings, *([clock.doubt] if clock and clock.doubt else [])],
            "rate": opened.recording.rate,
            "duration": self._duration,
            "offsets": _clock_offsets(opened.recording),
            "channels": opened.recording.channels,
            "tileColumns": COLUMNS,
            "model": model and model.manifest["name"],
            "labels": [*(model.labels if model else ()), *present, *others],
            "present": opened.present,
            "rows": rows.model_dump(),
            "at": self._at,
        }

    @cached_property
    def suggestions(self) -> list[dict[Any, Any]]:
        """The model's smoothed timeline. Where it does not know, it suggests nothing."""
        if not (model := self._model):
            return []
        trial = trial_from(self._opened.recording, self._opened.name)
        timeline = model.timeline(predict_trials(model, [trial], trial.file, "offline"))
        known = timeline[timeline["activity"] != UNKNOWN].rename(columns={"activity": "label"})
        return known[["start", "end", "label", "confidence"]].to_dict("records")


def _clock_offsets(recording: Recording) -> list[list[float]]:
    """From which second on to add what for the local time. Summer time is placed to a minute."""
    if recording.clock is None:
        return []
    seconds = np.concatenate(
        [p.start + np.arange(0, len(p.signals) / recording.rate, 60) for p in recording.passages]
    )
    local = recording.clock.at(seconds).tz_localize(None).to_numpy("datetime64[ms]")
    offsets = local.astype(float) / 1000 - seconds
    return list(np.c_[seconds, offsets][np.abs(np.diff(offsets, prepend=0)) > 0.01].tolist())
