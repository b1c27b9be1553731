"""Fine-tuning a linear last layer: the least change that gets the support set right.

"Least" is measured by how far the scores of the training data move, as far as `Memory` knows it.
"""

import numpy as np
from scipy.optimize import minimize

from harflow.models.adaptation.memory import Memory

STRENGTH = 3.0  # of a window, times the layer's inputs: with more inputs, a window moves it more
FLOOR = 0.1  # the cost of a change in any direction, relative to the mean direction of the data
# Margins are in log odds. With every class labelled: the model's usual margin and a little more.
MARGIN_SHARE, MARGINS = 1.2, (2.0, 8.0)
# A support set cannot show where an unlabelled class begins. So then its windows need only just
# beat the other labelled and the unlabelled classes, whose scores are held much more firmly.
LABELLED_MARGIN, UNLABELLED_MARGIN, UNLABELLED_FIRMNESS = 2.0, 0.5, 20.0
INSISTENCE = 5.0  # against that firmness, the extra weight of a class that is all wrong
UNREMEMBERED_CAUTION = 3.0  # with no memory nothing can be held, so margins and steps are smaller
ITERATIONS = 60


def refitted(
    head: np.ndarray, rows: np.ndarray, codes: np.ndarray, weights: np.ndarray, memory: Memory
) -> np.ndarray:
    """`rows` are as `memory.design` gives them, and each has a class's code and a weight."""
    scores = rows @ head
    labelled = np.isin(np.arange(head.shape[1]), codes)
    if labelled.all():
        second, first = np.sort(scores, axis=1)[:, -2:].T
        margins = np.clip(MARGIN_SHARE * np.median(first - second), *MARGINS)
    else:
        caution = UNREMEMBERED_CAUTION if memory.sketches is None else 1
        margins = np.where(labelled, LABELLED_MARGIN, UNLABELLED_MARGIN) / caution
        wrong = (
            np.bincount(codes, scores.argmax(axis=1) != codes)[codes] / np.bincount(codes)[codes]
        )
        weights = weights / caution * (1 + INSISTENCE * wrong * (memory.sketches is not None))
    whiten = _Whitening(rows, labelled, memory)
    change = _least_change(whiten(rows), scores, codes, weights * STRENGTH / len(head), margins)
    return np.asarray(head + whiten(change.T).T, head.dtype)


class _Whitening:
    """Multiplies by P^-½, where a change D costs trace(D.T @ P @ D)."""

    def __init__(self, rows: np.ndarray, labelled: np.ndarray, memory: Memory) -> None:
        inputs = rows.shape[1]
        if memory.sketches is None:
            self.floor = float(np.mean(np.square(rows)))
            stacked = np.zeros((1, inputs))
        else:
            shares = np.where(labelled, 1, UNLABELLED_FIRMNESS) / len(labelled)
            power = np.square(memory.sketches).sum() / (len(labelled) * inputs) + memory.rest
            self.floor = float(FLOOR * power + memory.rest * shares.sum())
            stacked = (memory.sketches * np.sqrt(shares)[:, None, None]).reshape(-1, inputs)
        _, sizes, self.axes = np.linalg.svd(stacked.astype(np.float32), full_matrices=False)
        self.shrinking = 1 - np.sqrt(self.floor / (self.floor + sizes**2))

    def __call__(self, rows: np.ndarray) -> np.ndarray:
        return np.asarray(
            (rows - (rows @ self.axes.T * self.shrinking) @ self.axes) / self.floor**0.5
        )


def _least_change(
    rows: np.ndarray,
    scores: np.ndarray,
    codes: np.ndarray,
    weights: np.ndarray,
    margins: np.ndarray,
) -> np.ndarray:
    """A smoothed hinge: windows that are right already pull at nothing, and a mislabelled one
    pulls no harder than any other."""
    own = np.arange(len(rows)), codes

    def cost(flat: np.ndarray) -> tuple[float, np.ndarray]:
        now = scores + rows @ flat.reshape(rows.shape[1], -1).astype(rows.dtype)
        shortfall = np.maximum(0, margins + now - now[own][:, None])
        shortfall[own] = 0
        slope = np.minimum(shortfall, 1)
        pull = weights[:, None] * slope
        loss = np.sum(pull * (shortfall - slope / 2))
        pull[own] = -pull.sum(axis=1)
        return loss + flat @ flat / 2, (rows.T @ pull.astype(rows.dtype)).ravel() + flat

    start = np.zeros(rows.shape[1] * scores.shape[1])
    found = minimize(cost, start, jac=True, method="L-BFGS-B", options={"maxiter": ITERATIONS})
    return np.asarray(found.x.reshape(rows.shape[1], -1))
