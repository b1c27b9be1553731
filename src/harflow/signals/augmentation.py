"""Data augmentation: windows as the same activity might look another time."""

import numpy as np
from scipy.fft import dct, idct

from harflow.signals.channels import Layout, kind_of
from harflow.signals.rotation import rotated

STRENGTH_SD = 0.15  # of the logarithm
AXIS_GAIN_SD, GRAVITY_GAIN_SD = 0.1, 0.03
NOISE = (0.003, 0.2)  # m/s²; a gyroscope gets a tenth of that in rad/s
NOISE_FACTOR = {"acc": 1, "lin": 1, "gyro": 0.1}
SLOWER_SHARE, LOWEST_CUTOFF_HZ = 0.25, 5
MOST_ALIASING = 0.8  # a slow sensor with no filter: noise where the signal bends sharply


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


def on_another_sensor(x: np.ndarray, layout: Layout, rng: np.random.Generator) -> np.ndarray:
    """With other gains, another filter and more noise, and sometimes from a slower sensor."""
    count, length, channels = x.shape
    mean = x.mean(axis=1, keepdims=True)
    motion = (x - mean) * np.exp(AXIS_GAIN_SD * rng.standard_normal((count, 1, channels)))
    motion[:, 1:-1] += rng.uniform(-0.075, 0.15, (count, 1, 1)) * np.diff(motion, 2, axis=1)
    level = np.exp(rng.uniform(np.log(NOISE[0]), np.log(NOISE[1]), (count, 1, 1)))
    factors = [NOISE_FACTOR.get(kind_of(channel), 0) for channel in layout.channels]
    motion += level * factors * rng.standard_normal(x.shape, np.float32)
    slower, nyquist = rng.random(count) < SLOWER_SHARE, layout.rate / 2
    cutoff = rng.uniform(min(LOWEST_CUTOFF_HZ, nyquist), nyquist, (np.count_nonzero(slower), 1, 1))
    passed = np.arange(length)[:, None] * nyquist / length < cutoff
    bends = np.abs(np.diff(motion[slower], 2, axis=1))
    aliasing = rng.uniform(-MOST_ALIASING / 2, MOST_ALIASING, cutoff.shape).clip(0)
    motion[slower, 1:-1] += aliasing * bends * rng.standard_normal(bends.shape)
    motion[slower] = idct(dct(motion[slower], axis=1) * passed, axis=1)
    return (motion + mean * rng.normal(1, GRAVITY_GAIN_SD, (count, 1, 1))).astype(np.float32)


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
