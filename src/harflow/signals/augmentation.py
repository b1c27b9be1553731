"""Windows as the same activity might look another time."""

import numpy as np

from harflow.signals.channels import Layout
from harflow.signals.rotation import rotated

STRENGTH_SD = 0.15  # of the logarithm


def augment(
    x: np.ndarray,
    layout: Layout,
    rng: np.random.Generator,
    degrees: np.ndarray | float,
    mirror: np.ndarray | None = None,
    speed_sd: np.ndarray | float = 0.0,
    strength_sd: float = STRENGTH_SD,
) -> np.ndarray:
    """Turned, stronger or weaker, faster or slower, and with `mirror`'s signs half of the time.

    `pace_sd` is the spread of the speed's logarithm. It and `degrees` hold for all windows or each.
    """
    if mirror is not None:
        x = np.where(rng.random((len(x), 1, 1)) < 0.5, x * mirror, x)
    if np.any(speed_sd):
        x = time_scale(x, np.exp(speed_sd * rng.standard_normal(len(x))))
    mean = x.mean(axis=1, keepdims=True)
    strength = np.exp(strength_sd * rng.standard_normal((len(x), 1, 1), np.float32))
    return rotated(degrees, mean + (x - mean) * strength, layout, rng)


def mixup(count: int, share: float, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """For each window another, and how much of that to mix in: up to half, in `share` of them."""
    amounts = rng.random(count, np.float32) / 2
    return rng.permutation(count), amounts * (rng.random(count) < share)


def time_scale(x: np.ndarray, speed: np.ndarray) -> np.ndarray:
    """Each window played so many times as fast about its middle, and reflected at its ends."""
    last = x.shape[1] - 1
    time = np.abs(last / 2 + speed[:, None] * (np.arange(last + 1) - last / 2))
    time = np.maximum(last - np.abs(last - time), 0)
    before = np.minimum(time.astype(int), last - 1)
    share, window = (time - before).astype(np.float32)[..., None], np.arange(len(x))[:, None]
    return np.asarray(x[window, before] * (1 - share) + x[window, before + 1] * share)
