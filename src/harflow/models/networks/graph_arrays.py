"""`features.arrays` as TensorFlow operations that are all TFLite builtins."""

from collections.abc import Sequence
from functools import partial
from types import SimpleNamespace

import numpy as np

from harflow.features.arrays import namespace
from harflow.models.networks import graph_orientation as orientation
from harflow.models.networks.network import Tensor
from harflow.models.networks.runtime import tf


def take(x: Tensor, indices: Sequence[int] | np.ndarray, axis: int) -> Tensor:
    in_order = np.array_equal(indices, np.arange(x.shape[axis]))
    return x if in_order else tf.gather(x, np.asarray(indices, np.int32), axis=axis)


def _order_statistics(x: Tensor, ranks: list[int]) -> Tensor:
    length = x.shape[-1]
    return take(tf.math.top_k(x, length).values, length - 1 - np.array(ranks), 2)


def _bin_shares(position: Tensor, bins: int) -> Tensor:
    """Arithmetic stands in for comparing and casting, which run many times slower."""
    index = tf.floor(tf.clip_by_value(position, 0, bins - 1))
    each_bin = np.arange(bins, dtype=np.float32)[:, None]
    return tf.reduce_mean(tf.nn.relu(1 - tf.abs(tf.expand_dims(index, 2) - each_bin)), axis=3)


def _band_powers(centred: Tensor, bands: list[tuple[int, int]]) -> Tensor:
    """TFLite's FFT takes powers of two only, and a Fourier matrix would outweigh the model.

    So this is one step of Cooley and Tukey's: two small transforms, with a twiddle between.
    """
    _, count, length = centred.shape
    short = max(n for n in range(1, int(length**0.5) + 1) if length % n == 0)
    long = length // short

    def waves(rows: int, columns: int, period: int) -> tuple[np.ndarray, np.ndarray]:
        angles = 2 * np.pi * np.outer(np.arange(rows), np.arange(columns)) / period
        return np.cos(angles).astype(np.float32), np.sin(angles).astype(np.float32)

    tapered = centred * np.hanning(length).astype(np.float32)
    folded = tf.transpose(tf.reshape(tapered, (-1, long, short)), (0, 2, 1))
    real, imaginary = (folded @ wave for wave in waves(long, long, long))
    cos, sin = waves(short, long, length)
    turned = tf.concat([real * cos - imaginary * sin, real * sin + imaginary * cos], axis=1)
    cos, sin = waves(short, short, short)
    spectrum = tf.transpose(turned, (0, 2, 1)) @ np.block([[cos, sin], [-sin, cos]])
    power = tf.reduce_sum(tf.reshape(spectrum * spectrum, (-1, long, 2, short)), axis=2)

    frequency = (np.arange(long)[:, None] + long * np.arange(short)).reshape(-1, 1)
    firsts, ends = np.transpose(bands)
    shares = ((frequency >= firsts) & (frequency < ends)).astype(np.float32) / np.float32(length)
    return tf.reshape(power, (-1, count, length)) @ shares


TENSORFLOW = SimpleNamespace(
    abs=tf.abs,
    sqrt=tf.sqrt,
    log=tf.math.log,
    maximum=tf.maximum,
    concat=tf.concat,
    reshape=tf.reshape,
    take=take,
    sum=tf.reduce_sum,
    transposed=partial(tf.transpose, perm=(0, 2, 1)),
    gram=partial(tf.matmul, transpose_b=True),
    mean=orientation.mean,
    min=partial(tf.reduce_min, axis=-1, keepdims=True),
    max=partial(tf.reduce_max, axis=-1, keepdims=True),
    cumsum=partial(tf.cumsum, axis=2),
    mean_product=lambda a, b: orientation.mean(a * b),
    share_positive=lambda x: orientation.mean(tf.cast(x > 0, tf.float32)),
    order_statistics=_order_statistics,
    band_powers=_band_powers,
    bin_shares=_bin_shares,
    vector=partial(take, axis=1),
    as_series=lambda x: x,
    following=orientation.following,
    dot=orientation.dot,
    cross=orientation.cross,
    attitude=orientation.attitude,
    main_axis=orientation.main_axis,
    lever=orientation.lever,
    describes_all_at_once=True,  # each operator adds to the file's size
)
namespace.register(tf.Tensor, lambda _: TENSORFLOW)
