"""`features.orientation` as TensorFlow operations. Here a vector is (windows, 3, length)."""

import numpy as np

from harflow.models.networks.network import Tensor
from harflow.models.networks.runtime import tf

EYE = np.eye(3, dtype=np.float32)
# Each squaring doubles the power, so this tells apart eigenvalues that differ by 0.02%.
SQUARINGS = 16
FAINTEST = 1e-30


def dot(a: Tensor, b: Tensor) -> Tensor:
    return tf.reduce_sum(a * b, axis=1, keepdims=True)


def following(vector: Tensor) -> Tensor:
    """(y, z, x)."""
    return tf.gather(vector, [1, 2, 0], axis=1)


def cross(a: Tensor, b: Tensor) -> Tensor:
    return following(a * following(b) - following(a) * b)


def mean(series: Tensor) -> Tensor:
    return tf.reduce_mean(series, axis=-1, keepdims=True)


def attitude(gyro: Tensor, rate: float) -> tuple[Tensor, Tensor]:
    """The scalar and the vector part of the quaternions."""
    length, half = gyro.shape[-1], gyro / (2 * rate)
    scalar = tf.math.rsqrt(1 + dot(half, half))
    vector, reach = half * scalar, 1
    while reach < length:
        # Before the window's start there is no turn: a scalar part of 1, and no vector.
        delay = [[0, 0], [0, 0], [reach, 0]]
        first_scalar = tf.pad(scalar[..., :-reach], delay, constant_values=1.0)
        first = tf.pad(vector[..., :-reach], delay)
        scalar, vector = (
            first_scalar * scalar - dot(first, vector),
            first_scalar * vector + scalar * first + cross(first, vector),
        )
        reach *= 2
    return scalar, vector


def main_axis(vector: Tensor) -> Tensor:
    """TFLite has no eigenvectors, but a high power of a matrix is its first one's outer product."""
    power = tf.matmul(vector, vector, transpose_b=True) + FAINTEST * np.diag(EYE[2])
    for _ in range(SQUARINGS):
        power = power / tf.reduce_max(power, axis=(1, 2), keepdims=True)
        power = power @ power
    longest = tf.argmax(tf.reduce_max(power, axis=1), axis=1, output_type=tf.int32)
    axis = power @ tf.gather(EYE, longest)[..., None]
    axis *= tf.math.rsqrt(dot(axis, axis))
    along = dot(vector, axis)
    along -= mean(along)
    return axis * (1 - 2 * tf.cast(mean(along * along * along) < 0, tf.float32))


def lever(gyro: Tensor, linear: Tensor, rate: float) -> Tensor:
    steps = (gyro[..., 1:] - gyro[..., :-1]) * rate
    change = tf.concat([steps[..., :1], (steps[..., 1:] + steps[..., :-1]) / 2, steps[..., -1:]], 2)
    effects = [cross(change, e) + cross(gyro, cross(gyro, e)) for e in EYE[:, None, :, None]]
    values = 3 * gyro.shape[-1]
    design = tf.reshape(tf.concat(effects, axis=1), (-1, 3, values))
    normal = tf.matmul(design, design, transpose_b=True)
    damping = 1 + 0.02 * tf.reduce_sum(normal * EYE, axis=(1, 2), keepdims=True)
    normal = normal / damping + EYE  # scaled so that its determinant cannot overflow
    target = design @ tf.reshape(linear, (-1, values, 1)) / damping
    # Cramer's rule: each column of the adjugate is the cross product of the two other columns.
    second = tf.gather(normal, [1, 2, 0], axis=2)
    adjugate = cross(second, tf.gather(normal, [2, 0, 1], axis=2))
    return adjugate @ target / mean(dot(normal, adjugate))
