"""A feature set and its fitted preprocessing, as TensorFlow operations."""

import numpy as np

from harflow.features.base import extract
from harflow.models.networks.graph_arrays import take
from harflow.models.networks.network import Tensor
from harflow.models.networks.runtime import tf
from harflow.models.preprocessing import SMALLEST_NORM, Preprocessor
from harflow.signals.channels import Layout
from harflow.signals.windows import Windows


def features_of(window: Tensor, layout: Layout, fitted: Preprocessor) -> Tensor:
    """What `fitted.transform` gives for raw (batch, length, channels)."""
    function, no_windows = fitted.spec.function(), np.empty((0, *window.shape[1:]))
    names = extract(function, Windows.from_array(no_windows, layout)).names
    wanted = names if fitted.keep is None else [names[column] for column in fitted.keep]
    if not wanted:
        return tf.zeros((window.shape[0], 0))
    if fitted.low is not None:
        window = (window - fitted.low) / fitted.span
    blocks = [b for b in function(window, layout) if not set(b.names).isdisjoint(wanted)]
    place = {name: index for index, name in enumerate(n for b in blocks for n in b.names)}
    values = take(tf.concat([b.values for b in blocks], 1), [place[name] for name in wanted], 1)
    if fitted.spec.normalise == "unit_length":
        norm = tf.sqrt(tf.reduce_sum(tf.square(values), axis=1, keepdims=True))
        values = values / tf.maximum(norm, SMALLEST_NORM)
    if fitted.mean is not None:
        values = (values - fitted.mean) / fitted.scale
    return values if fitted.components is None else tf.matmul(values, fitted.components.T)
