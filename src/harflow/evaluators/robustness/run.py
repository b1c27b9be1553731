"""A fitted method on disturbed test windows: the sensor turned, slowed, noisy or rounded."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from scipy.signal import resample_poly

from harflow.evaluation.folds import Fold, decide
from harflow.evaluators.run import BaseEvaluator, Tables
from harflow.models.method import Method
from harflow.signals.channels import Layout, kind_of
from harflow.signals.rotation import rotated
from harflow.signals.windows import Windows

Disturbance = Callable[[np.ndarray, Layout, np.random.Generator], np.ndarray]
BATCH = 2048
# Against fingerprinting, Chrome rounds to these (platform_sensor_util.h in Chromium).
CHROME_STEPS = {"acc": 0.1, "lin": 0.1, "grav": 0.1, "gyro": np.radians(0.1)}


def slowed(factor: int, x: np.ndarray, layout: Layout, rng: np.random.Generator) -> np.ndarray:
    """What is left after recording at 1/`factor` of the rate and resampling to the model's."""
    mean = x.mean(axis=1, keepdims=True)
    slow = resample_poly(x - mean, 1, factor, axis=1, padtype="edge")
    return np.asarray(
        resample_poly(slow, factor, 1, axis=1, padtype="edge")[:, : x.shape[1]] + mean
    )


def noisy(sd: np.ndarray, x: np.ndarray, layout: Layout, rng: np.random.Generator) -> np.ndarray:
    return np.asarray(x + sd * rng.standard_normal(x.shape, dtype=np.float32))


def rounded(x: np.ndarray, layout: Layout, rng: np.random.Generator) -> np.ndarray:
    """As Chrome hands motion to a web page."""
    x = x.copy()
    for column, channel in enumerate(layout.channels):
        if step := CHROME_STEPS.get(kind_of(channel)):
            x[..., column] = np.round(x[..., column] / step) * step
    return x


class Evaluator(BaseEvaluator):
    def run(self, model: Method, fold: Fold) -> Tables:
        """Every method meets the same disturbances."""
        train, test = fold.train.index.windows, fold.test.index.windows
        spread = train.signals[train.rows].std(axis=0)
        conditions: dict[str, Disturbance] = {
            **{f"rotated_{angle}": partial(rotated, angle) for angle in (15, 45, 90)},
            "half_rate": partial(slowed, 2),
            "quarter_rate": partial(slowed, 4),
            **{f"noise_{share}": partial(noisy, spread * share / 100) for share in (5, 20)},
            "chrome_rounding": rounded,
        }
        labels = {}
        for name, disturb in conditions.items():
            rng = np.random.default_rng(fold.number)
            batches = (disturb(batch, test.layout, rng) for batch in test.batches(BATCH))
            parts = [model.predict_proba(Windows.from_array(x, test.layout)) for x in batches]
            labels[f"predicted:robustness:{name}"] = decide(model, np.concatenate(parts))
        return {"predictions": pd.DataFrame(labels)}
