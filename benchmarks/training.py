"""`dcnn` on HAPT on two cores: two one-thread jobs, as the workflow runs, against one `fit`."""

import multiprocessing
import os
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.common import Row, read_dataset
from harflow.features.base import extract
from harflow.features.kwapisz import kwapisz
from harflow.models.base import Examples
from harflow.models.papers.dcnn import DCNN
from harflow.signals.index import WindowIndex

CORES = 2


def prepared(index: WindowIndex) -> tuple[DCNN, Examples, np.ndarray]:
    examples = Examples(index.windows, extract(kwapisz, index.windows).values)
    classes, codes = np.unique(index.labels, return_inverse=True)
    network = DCNN()
    network.assemble(index.windows.layout, 128, examples.features.shape[1], classes)
    return network, examples, codes


def ours(index: WindowIndex, together: Any) -> float:
    os.environ["OMP_NUM_THREADS"] = "1"
    network, examples, codes = prepared(index)
    from harflow.models.networks.training import Trainer

    trainer = Trainer(network, examples, codes, None)
    trainer.run_epoch(0)
    together.wait()
    started = time.perf_counter()
    trainer.run_epoch(1)
    return len(examples) / (time.perf_counter() - started)


def plain(index: WindowIndex) -> float:
    os.environ.pop("OMP_NUM_THREADS", None)  # TensorFlow's own defaults
    network, examples, codes = prepared(index)
    from tensorflow.python.framework.config import disable_op_determinism

    from harflow.models.networks.runtime import keras

    def stock(layer: Any) -> Any:
        kind = keras.layers.Conv1D if isinstance(layer, keras.layers.Conv1D) else type(layer)
        return kind.from_config(layer.get_config())

    disable_op_determinism()
    model = keras.models.clone_model(network.model_, clone_function=stock)
    inputs = network.inputs(*network.arrays(examples))
    model.compile(network.optimizer(1), "sparse_categorical_crossentropy", metrics=["accuracy"])
    model.fit(inputs, codes, batch_size=network.batch_size, verbose=0)
    started = time.perf_counter()
    model.fit(inputs, codes, batch_size=network.batch_size, verbose=0)
    return len(examples) / (time.perf_counter() - started)


def measure(scratch: Path) -> Iterator[Row]:
    """Each side runs in fresh processes, and its second epoch counts."""
    index = WindowIndex.within_segments(read_dataset("hapt"), 128, 64)
    fresh = multiprocessing.get_context("spawn")
    with fresh.Manager() as manager, ProcessPoolExecutor(CORES, fresh) as pool:
        rate = sum(pool.map(ours, [index] * CORES, [manager.Barrier(CORES)] * CORES))
    with ProcessPoolExecutor(1, fresh) as pool:
        reference = pool.submit(plain, index).result()
    rates = f"{rate:,.0f} windows/s in two jobs", f"Keras `fit`: {reference:,.0f}"
    yield Row("`dcnn` training, two cores", *rates, rate / reference, at_least=1.2)
