"""Finding out whether the training side has a mirror symmetry, as left and right wrists do."""

import numpy as np
from sklearn.linear_model import RidgeClassifier

from harflow.features.base import FeatureSet, extract
from harflow.models.base import Examples
from harflow.models.recommended.scaling import mean_and_scale, z_scores
from harflow.signals.channels import Layout, kind_of
from harflow.signals.windows import Windows

PROBED_WINDOWS = 1500
PENALTY = 0.15  # per window
# Of recall. The second keeps classes such as "turn left" and "turn right" apart.
MOST_MEAN_LOSS, MOST_CLASS_LOSS = 0.03, 0.25
# A fifth of the windows is enough to see that a mirror loses far more, which most do.
GLANCE, HOPELESS_LOSS = 5, 0.12


def mirror_signs(layout: Layout, axis: int) -> np.ndarray:
    """Each channel's factor when one axis of the device is reversed."""
    signs = np.ones(len(layout.channels), np.float32)
    for sensor, columns in layout.sensors.items():
        signs[columns[axis]] = -1
        if kind_of(sensor) == "gyro":  # a mirror also reverses the sense of every rotation
            signs[columns] *= -1
    return signs


def find_mirror(
    X: Examples, labels: np.ndarray, seed: int, features: FeatureSet
) -> np.ndarray | None:
    """The signs of a mirror image that looks like more of the same data, if there is one.

    A linear probe learns from half of the subjects (or trials), and must recognise the others'
    mirrored windows about as well as their real ones. `X` holds these `features`.
    """
    layout = X.windows.layout
    if not layout.sensors or X.units is None:
        return None
    classes, codes = np.unique(labels, return_inverse=True)
    rng, each = np.random.default_rng(seed), max(2, PROBED_WINDOWS // len(classes))
    rows = np.concatenate(
        [rng.permutation(np.flatnonzero(codes == code))[:each] for code in range(len(classes))]
    )
    half = np.unique(X.units[rows], return_inverse=True)[1] % 2 == 0
    if any(len(set(codes[rows][side])) < len(classes) for side in (half, ~half)):
        return None  # then some class could not be tried
    x, codes = X.windows[rows].array(), codes[rows]
    real = X.features[rows]
    probes = _Probes(real, codes, half)

    def losses(signs: np.ndarray, tried: slice) -> np.ndarray:
        mirrored = extract(features, Windows.from_array(x[tried] * signs, layout)).values
        return np.asarray(probes.recalls(real[tried], tried) - probes.recalls(mirrored, tried))

    mirrors = [mirror_signs(layout, axis) for axis in range(3)]
    mirrors = [m for m in mirrors if losses(m, slice(None, None, GLANCE)).mean() <= HOPELESS_LOSS]
    if not mirrors:
        return None
    best, lost = min(((m, losses(m, slice(None))) for m in mirrors), key=lambda m: m[1].mean())
    return best if lost.mean() <= MOST_MEAN_LOSS and lost.max() <= MOST_CLASS_LOSS else None


class _Probes:
    """Each half of the windows is judged by a ridge that learnt from the other half."""

    def __init__(self, features: np.ndarray, codes: np.ndarray, half: np.ndarray) -> None:
        self._scaling, self._codes, self._half = mean_and_scale(features), codes, half
        standard = z_scores(features, *self._scaling)
        self._judges = [
            RidgeClassifier(PENALTY * side.sum()).fit(standard[side], codes[side])
            for side in (~half, half)
        ]

    def recalls(self, features: np.ndarray, tried: slice) -> np.ndarray:
        """Per class among the `tried` windows, whose `features` these are."""
        standard = z_scores(features, *self._scaling)
        answers = np.where(self._half[tried], *(judge.predict(standard) for judge in self._judges))
        classes = np.unique(self._codes[tried], return_inverse=True)[1]
        return np.bincount(classes, answers == self._codes[tried]) / np.bincount(classes)
