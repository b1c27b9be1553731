"""TensorFlow and Keras, imported quiet, deterministic and within the job's threads."""

import os
import random
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import numpy as np

from harflow.core.native_log import without_greetings

os.environ.setdefault("TF_CPP_MIN_LOG_LEVEL", "3")  # at 2, a missing GPU is logged as an error
os.environ["KERAS_BACKEND"] = "tensorflow"

with without_greetings():
    import keras
    import tensorflow as tf

__all__ = ["keras", "seeded", "tf"]

tf.get_logger().setLevel("ERROR")
with suppress(RuntimeError):  # raised if the caller has already started TensorFlow
    if threads := os.environ.get("OMP_NUM_THREADS", "").strip():
        tf.config.threading.set_intra_op_parallelism_threads(int(threads.split(",")[0]))
        tf.config.threading.set_inter_op_parallelism_threads(1)
tf.config.experimental.enable_op_determinism()


@contextmanager
def seeded(seed: int) -> Iterator[None]:
    """Make a new model's names and random numbers independent of the models before it.

    Keras also seeds Python and NumPy, whose random numbers are the caller's again afterwards.
    """
    python, numpy = random.getstate(), np.random.get_state()  # noqa: NPY002
    keras.backend.clear_session(free_memory=False)
    keras.utils.set_random_seed(seed)
    try:
        yield
    finally:
        random.setstate(python)
        np.random.set_state(numpy)  # noqa: NPY002
