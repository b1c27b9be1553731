"""The array operations in which the exportable features are written.

A feature set asks `namespace` for the operations that suit its input. NumPy's are here, and
`harflow.models.networks.graph_arrays` has their twins, so one function gives both the features that
are trained on and the TFLite graph. Time is the last axis, and reducing it leaves a length of 1.
"""

from functools import partial, singledispatch
from types import SimpleNamespace
from typing import Any

import numpy as np

from harflow.features import orientation
from harflow.features.base import by_channel
from harflow.features.binning import bin_shares

Array = Any  # of NumPy or of TensorFlow


def _band_powers(centred: np.ndarray, bands: list[tuple[int, int]]) -> np.ndarray:
    from scipy.fft import rfft  # unlike NumPy's, it is fast in float32

    length = centred.shape[-1]
    spectrum = rfft(centred * np.hanning(length).astype(np.float32), axis=-1)
    power = (np.square(spectrum.real) + np.square(spectrum.imag)) / length
    return np.stack([power[..., first:end].sum(axis=-1) for first, end in bands], axis=-1)


NUMPY = SimpleNamespace(
    abs=np.abs,
    sqrt=np.sqrt,
    log=np.log,
    maximum=np.maximum,
    concat=np.concatenate,
    reshape=np.reshape,
    take=np.take,
    sum=np.sum,
    transposed=by_channel,
    gram=lambda a, b: a @ b.transpose(0, 2, 1),
    mean=partial(np.mean, axis=-1, keepdims=True),
    min=partial(np.min, axis=-1, keepdims=True),
    max=partial(np.max, axis=-1, keepdims=True),
    cumsum=partial(np.cumsum, axis=-1),
    mean_product=lambda a, b: np.vecdot(a, b)[..., None] / a.shape[-1],
    share_positive=lambda x: (x > 0).mean(axis=-1, dtype=np.float32, keepdims=True),
    order_statistics=lambda x, ranks: np.sort(x, axis=-1)[..., ranks],
    band_powers=_band_powers,
    bin_shares=bin_shares,
    # Vectors are reached through these alone, so each side lays them out as is fastest there.
    vector=lambda series, columns: series.transpose(1, 0, 2)[columns],
    as_series=lambda x: x.transpose(1, 0, 2) if x.ndim == 3 else x[:, None],
    following=lambda vector: vector[[1, 2, 0]],
    dot=orientation.dot,
    cross=orientation.cross,
    attitude=orientation.attitude,
    main_axis=orientation.main_axis,
    lever=orientation.lever,
    describes_all_at_once=False,  # a group at a time stays in the processor's cache
)


@singledispatch
def namespace(array: Array) -> SimpleNamespace:
    return NUMPY
