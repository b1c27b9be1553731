"""From a model's outputs to its answers, with smoothing and rejection."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from harflow.models.rejection.answer import UNKNOWN, UNKNOWN_ABOVE
from harflow.models.smoothing import Smoother


@dataclass(frozen=True)
class Postprocessor:
    """A window's outputs are the labels' probabilities and then, if it `rejects`, its score.

    The score is smoothed apart from the labels, so a window that is not rejected gets the very
    answer that it would get with rejection off.
    """

    labels: tuple[str, ...]
    smoother: Smoother
    rejects: bool

    @cached_property
    def activities(self) -> tuple[str, ...]:
        """Every possible answer. Rejected windows join a dataset's own class `unknown`."""
        return tuple(dict.fromkeys([*self.labels, *[UNKNOWN] * self.rejects]))

    def decide(self, outputs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each window's index into `activities`, and its confidence."""
        probabilities = outputs[:, : len(self.labels)]
        best, confidence = probabilities.argmax(axis=1), probabilities.max(axis=1)
        if not self.rejects:
            return best, confidence
        rejected = outputs[:, -1] > UNKNOWN_ABOVE
        return (
            np.where(rejected, self.activities.index(UNKNOWN), best),
            np.where(rejected, outputs[:, -1], confidence),
        )

    def smoothed(self, outputs: np.ndarray, smoothing: str) -> np.ndarray:
        """The outputs of one trial, after "none", "causal" or "offline" smoothing."""
        if smoothing == "none":
            return outputs
        smooth = Smoother.causal if smoothing == "causal" else Smoother.offline
        beliefs = smooth(self.smoother, outputs[:, : len(self.labels)])
        if not self.rejects:
            return beliefs
        return np.column_stack([beliefs, smooth(self._two_states, _either(outputs))[:, 1]])

    def update(self, before: np.ndarray | None, outputs: np.ndarray) -> np.ndarray:
        """One window's causally smoothed outputs, from those of the window before, if any."""
        count = len(self.labels)
        belief = self.smoother.update(None if before is None else before[:count], outputs[:count])
        if not self.rejects:
            return belief
        either = None if before is None else _either(before)
        return np.append(belief, self._two_states.update(either, _either(outputs))[1])

    @cached_property
    def _two_states(self) -> Smoother:
        """Known and unknown. Each is taken to last as long as the average class."""
        stay = float(np.diag(self.smoother.transitions).mean())
        return Smoother(np.array([[stay, 1 - stay], [1 - stay, stay]]), self.smoother.evidence)


def _either(outputs: np.ndarray) -> np.ndarray:
    return np.stack([1 - outputs[..., -1], outputs[..., -1]], axis=-1)
