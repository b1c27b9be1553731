"""`accurate` against the number of channels. Each further position is other windows of `watch`."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

import harflow
from benchmarks.common import Row, best_seconds


def measure(scratch: Path, positions: int = 10, repeats: int = 2) -> Iterator[Row]:
    X, y, _ = harflow.load_dataset("watch").windows("2.56s")
    one, random, by_label = np.asarray(X), np.random.default_rng(0), np.argsort(y)
    many = np.dstack([one[np.lexsort([random.random(len(y)), y])] for _ in range(positions)])

    def fit_and_predict(windows: np.ndarray) -> None:
        names = [f"p{n}.{kind}" for n in range(windows.shape[2] // 6) for kind in ("acc", "gyro")]
        harflow.Accurate(rate=50, channels=names).fit(windows, y[by_label]).predict(windows)

    with threadpool_limits(1):
        few, ours = best_seconds(
            lambda: fit_and_predict(many[..., :6]), lambda: fit_and_predict(many), repeats=repeats
        )
    work = f"`accurate` on {many.shape[2]} channels, one thread"
    yield Row(work, f"{ours:.1f} s", f"6 channels: {few:.1f} s", ours / few, at_most=11)
