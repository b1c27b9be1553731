"""Seven statistics of HAPT's windows on one thread, against TSFEL and seglearn."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import tsfel
from seglearn import feature_functions
from seglearn.transform import FeatureRep
from threadpoolctl import threadpool_limits

from benchmarks.common import Row, best_seconds, read_dataset
from harflow.features.base import extract
from harflow.features.moments import moments
from harflow.signals.index import WindowIndex

SEGLEARN = ("mean", "std", "minimum", "maximum", "median", "skew", "kurt")
TSFEL = ("Mean", "Standard deviation", "Min", "Max", "Median", "Skewness", "Kurtosis")
TSFEL_EVERY = 50  # it would take minutes on all windows


def measure(scratch: Path) -> Iterator[Row]:
    windows = WindowIndex.within_segments(read_dataset("hapt"), 128, 64).windows
    channels, array = windows.layout.channels, windows.array()
    seglearn = FeatureRep({name: getattr(feature_functions, name) for name in SEGLEARN})
    known = tsfel.get_features_by_domain("statistical")["statistical"]
    settings = {"statistical": {name: known[name] for name in TSFEL}}
    frames = [pd.DataFrame(window, columns=channels) for window in array[::TSFEL_EVERY]]

    def with_tsfel() -> np.ndarray:
        table = tsfel.time_series_features_extractor(
            settings, frames, fs=50, verbose=0, n_jobs=None
        )
        return np.asarray(table[[f"{channel}_{name}" for name in TSFEL for channel in channels]])

    with threadpool_limits(1):
        ours = extract(moments, windows).values
        np.testing.assert_allclose(ours[::TSFEL_EVERY], with_tsfel(), rtol=1e-3, atol=1e-3)
        exact = seglearn.fit_transform(np.float64(array))
        np.testing.assert_allclose(ours, exact, rtol=1e-4, atol=1e-4)
        seconds = best_seconds(
            lambda: extract(moments, windows), with_tsfel, lambda: seglearn.fit_transform(array)
        )
    own, *others = np.array([len(windows), len(frames), len(windows)]) / seconds
    for name, rate, target in zip(("TSFEL", "seglearn"), others, (1000, 10), strict=True):
        rates = f"{own:,.0f} windows/s", f"{name}: {rate:,.0f}"
        yield Row("seven statistics, one thread", *rates, own / rate, at_least=target)
