"""Each axis's gain and offset, from the still poses of a recording.

At rest an accelerometer must read 1 g, whichever way it lies. See van Hees et al. 2014,
doi:10.1152/japplphysiol.00421.2014, whose criteria these are. Temperature is not used.
"""

from typing import NamedTuple

import numpy as np

STILL_G = 0.013  # a standard deviation
SPHERE_G = 0.3  # poses must reach so far on both sides of every axis
LARGEST_ERROR_G = 0.01
ITERATIONS = 30
UNDETERMINED = 0.005  # of the largest singular value; such a direction of the fit is left alone


class GravityCalibration(NamedTuple):
    gain: np.ndarray
    offset: np.ndarray  # g, added after the gain
    error_before: float  # the mean distance of the poses from 1 g; NaN with none
    error: float
    is_applied: bool


def calibrate(poses: np.ndarray, is_wanted: bool = True) -> GravityCalibration:
    """From the (epochs, 3) means of still epochs, in g."""
    gain, offset = np.ones(3), np.zeros(3)
    before = _error(poses) if len(poses) else np.nan
    unchanged = GravityCalibration(gain, offset, before, before, False)
    if not (is_wanted and np.all((poses > SPHERE_G).any(0) & (poses < -SPHERE_G).any(0))):
        return unchanged
    for _ in range(ITERATIONS):  # Gauss-Newton, with less weight on poses far from the sphere
        length = np.linalg.norm(points := poses * gain + offset, axis=1, keepdims=True)
        weights = np.maximum(np.abs(length - 1), LARGEST_ERROR_G) ** -0.5
        slopes = np.c_[points * poses, points] / length
        step = np.linalg.lstsq(slopes * weights, (1 - length) * weights, UNDETERMINED)[0][:, 0]
        gain, offset = gain + step[:3], offset + step[3:]
    after = _error(poses * gain + offset)
    is_better = after < min(before, LARGEST_ERROR_G)
    return GravityCalibration(gain, offset, before, after, True) if is_better else unchanged


def _error(poses: np.ndarray) -> float:
    return float(np.abs(np.linalg.norm(poses, axis=1) - 1).mean())
