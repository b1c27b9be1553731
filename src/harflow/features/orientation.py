"""Vectors and rotations over time. A vector's components come first: (3, windows, length)."""

import numpy as np


def dot(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return np.asarray(a[0] * b[0] + a[1] * b[1] + a[2] * b[2])


def cross(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return np.stack(
        [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
    )


def attitude(gyro: np.ndarray, rate: float) -> tuple[np.ndarray, np.ndarray]:
    """The two parts of the unit quaternions from each sample's frame to the window's first."""
    turns = np.concatenate([np.ones_like(gyro[:1]), gyro / np.float32(2 * rate)])
    turns /= np.sqrt(np.square(turns).sum(axis=0))
    reach = 1
    while reach < turns.shape[-1]:  # a running product in log₂(length) passes
        first, then = turns[..., :-reach], turns[..., reach:]
        scalar = first[0] * then[0] - dot(first[1:], then[1:])
        vector = first[0] * then[1:] + then[0] * first[1:] + cross(first[1:], then[1:])
        turns[0, :, reach:], turns[1:, :, reach:] = scalar, vector
        reach *= 2
    return turns[0], turns[1:]


def main_axis(vector: np.ndarray) -> np.ndarray:
    """The direction with the most energy, as (3, windows, 1), signed so that it skews positive."""
    rows = vector.transpose(1, 0, 2)
    axis = np.linalg.eigh(rows @ rows.transpose(0, 2, 1))[1][..., -1].T[..., None]
    along = dot(vector, axis)
    along -= along.mean(axis=-1, keepdims=True)
    return np.where(np.vecdot(along * along, along)[:, None] < 0, -axis, axis)


def lever(gyro: np.ndarray, linear: np.ndarray, rate: float) -> np.ndarray:
    """From the centre of rotation to the sensor, as (3, windows, 1): along the limb, if it swings.

    Least squares for r in: linear acceleration = ω′ × r + ω × (ω × r).
    """
    change = np.gradient(gyro, axis=-1) * np.float32(rate)
    basis = np.eye(3, dtype=np.float32)[:, :, None, None]
    effects = np.stack([cross(change, e) + cross(gyro, cross(gyro, e)) for e in basis])
    design = effects.transpose(2, 0, 1, 3).reshape(gyro.shape[1], 3, -1)
    normal = design @ design.transpose(0, 2, 1)
    damping = 1 + 0.02 * np.trace(normal, axis1=1, axis2=2)  # a still sensor gives zero
    normal += np.eye(3, dtype=np.float32) * damping[:, None, None]
    target = linear.transpose(1, 0, 2).reshape(gyro.shape[1], -1, 1)
    return np.asarray(np.linalg.solve(normal, design @ target).transpose(1, 0, 2))
