"""A low-rank summary of the training data, against catastrophic forgetting in personalisation."""

from dataclasses import asdict, dataclass
from typing import Any, Self

import numpy as np
from sklearn.utils.extmath import randomized_svd

from harflow.models.adaptation.adaptable import obstacle
from harflow.models.method import Method
from harflow.models.recommended.mirroring import mirror_signs
from harflow.signals.augmentation import augment
from harflow.signals.windows import Windows

SAMPLED_WINDOWS, MIRRORED_WINDOWS = 2000, 400
DIRECTIONS = 24  # per class
DEGREES = 20
LEAST_MEAN_AGREEMENT, LEAST_CLASS_AGREEMENT = 0.9, 0.7


@dataclass(frozen=True)
class Memory:
    """No windows: only the directions in which each class lies, as the last layer sees it."""

    mirror: np.ndarray | None  # each channel's sign in a mirror image that the model recognises
    # (classes, DIRECTIONS, inputs + 1). For a class, S.T @ S is about the mean outer product of
    # its rows of `design`. None where there is no last layer.
    sketches: np.ndarray | None = None
    rest: float = 0.0  # the mean square that the sketches leave out, per input

    @classmethod
    def of(cls, method: Method, training: Windows) -> Self | None:
        if obstacle(method.preprocessor.spec, method.classifier_spec):
            return None
        rng = np.random.default_rng(method.seed)
        sample = training[rng.permutation(len(training))[:SAMPLED_WINDOWS]]
        mirror = recognised_mirror(method, sample)
        if (head := method.classifier.head()) is None:
            return cls(mirror)
        x = sample.array()
        x[::2] = augment(x[::2], sample.layout, rng, DEGREES, mirror)
        rows = design(method, Windows.from_array(x, sample.layout))
        return cls(mirror, *sketched(rows, head))

    def state(self) -> dict[str, Any]:
        return asdict(self)


def sketched(rows: np.ndarray, head: np.ndarray) -> tuple[np.ndarray, float]:
    """`Memory.sketches` and `Memory.rest`. A row's class is the one that the layer gives it."""
    answers, rests = (rows @ head).argmax(axis=1), []
    sketches = np.zeros((head.shape[1], DIRECTIONS, len(head)), np.float32)
    for code in np.unique(answers):
        own = rows[answers == code] / np.float32(np.sqrt(np.sum(answers == code)))
        _, sizes, axes = randomized_svd(own, min(DIRECTIONS, *own.shape), n_iter=2, random_state=0)
        sketches[code, : len(sizes)] = sizes[:, None] * axes
        rests.append(np.square(own).sum() - np.square(sizes).sum())
    return sketches, max(0.0, float(np.mean(rests)) / len(head))


def design(method: Method, windows: Windows) -> np.ndarray:
    """What the last layer takes, and a 1 for its bias."""
    vectors = method.classifier.embed(method.examples(windows))
    return np.c_[vectors, np.ones(len(windows))].astype(np.float32)


def recognised_mirror(method: Method, windows: Windows) -> np.ndarray | None:
    """The signs of a mirror that leaves the model's answers as they are, as on two wrists."""
    if not windows.layout.sensors:
        return None
    x, layout = windows[:: 1 + len(windows) // MIRRORED_WINDOWS].array(), windows.layout
    mirrors = [mirror_signs(layout, axis) for axis in range(3)]
    views = Windows.from_array(np.concatenate([x * signs for signs in (1, *mirrors)]), layout)
    real, *mirrored = method.predict_proba(views).argmax(axis=1).reshape(4, -1)
    agreement = np.array([[np.mean(m[real == c] == c) for c in set(real)] for m in mirrored])
    best = agreement[axis := int(agreement.mean(axis=1).argmax())]
    holds = best.mean() >= LEAST_MEAN_AGREEMENT and best.min() >= LEAST_CLASS_AGREEMENT
    return mirrors[axis] if holds else None
