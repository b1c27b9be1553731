"""Whether a recording is something that a model can give meaningful answers on."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from harflow.core.errors import HarflowError
from harflow.signals.channels import IMPOSSIBLE_TURN, STANDARD_GRAVITY, Layout, sensor_of
from harflow.signals.derivation import obtainable

LOWEST_RATE_SHARE = 0.5  # below it, most of the band that the model learnt from is missing
QUIET_RATE_SHARE = 0.9
GRAVITY_FACTOR = 2.5  # wrong units are off by 3.3 (feet) or more


def gravity_of(windows: np.ndarray, layout: Layout) -> dict[str, float]:
    """For each accelerometer, the median length of a window's mean."""
    return {
        sensor: round(float(np.median(np.linalg.norm(windows[..., axes].mean(axis=1), axis=1))), 2)
        for sensor, axes in layout.of_kind("acc").items()
    }


def check_gravity(found: Mapping[str, float], trained: Mapping[str, float], source: str) -> None:
    for sensor, expected in trained.items():
        if expected < STANDARD_GRAVITY / 2:  # the model was not trained on gravity either
            continue
        if not expected / GRAVITY_FACTOR < found[sensor] < expected * GRAVITY_FACTOR:
            cause = "gravity was removed, or " if found[sensor] < expected else ""
            raise HarflowError(
                f"{source}: '{sensor}' averages {found[sensor]:.1f} m/s², and the model expects "
                f"gravity in it, about {expected:.1f}. Perhaps {cause}the unit is not m/s². "
                "Give acceleration with gravity, in the right unit."
            )


def check_turning(windows: np.ndarray, layout: Layout, source: str) -> None:
    for sensor, axes in layout.of_kind("gyro").items():
        speeds = np.linalg.norm(windows[..., axes], axis=-1)
        if np.mean(speeds > IMPOSSIBLE_TURN) > 0.05:  # more than a knock's few samples
            raise HarflowError(
                f"{source}: '{sensor}' reaches {speeds.max():.0f} rad/s, faster than a body turns. "
                "Give it in rad/s, or state its unit, such as --unit gyro=deg/s."
            )


def check_layout(given: Layout, wanted: Layout, source: str) -> list[str]:
    """Raises if the model cannot run on such signals, and returns warnings otherwise."""
    have = obtainable(given)
    if missing := [channel for channel in wanted.channels if channel not in have]:
        needed, held = (
            ", ".join(dict.fromkeys(map(sensor_of, c))) for c in (missing, given.channels)
        )
        no_gravity = "acc_x" in missing and "lin_x" in have
        note = " ('lin' is acceleration with gravity removed)" if no_gravity else ""
        raise HarflowError(
            f"{source} has {held}{note}, but the model also needs {needed} "
            f"({', '.join(missing)}). Record that too, name its columns with --column, or train "
            "a model without it."
        )
    rates = f"{source} is sampled at {given.rate:.4g} Hz, and the model at {wanted.rate:g} Hz"
    if round(given.rate / wanted.rate, 2) < LOWEST_RATE_SHARE:
        raise HarflowError(
            f"{rates}: too slow to resample. Record faster, or train a model with "
            f"`rate: {given.rate:.3g}`."
        )
    if given.rate < QUIET_RATE_SHARE * wanted.rate:
        return [f"{rates}. Expect lower accuracy than the model's card gives."]
    return []


def as_samples(values: ArrayLike, layout: Layout, source: str) -> np.ndarray:
    """Finite float32 (samples, channels). Named columns are put in the layout's order."""
    named: Any = values
    if hasattr(named, "keys") and set(layout.channels) <= set(named.keys()):
        values = [named[channel] for channel in layout.channels]
    try:
        with np.errstate(over="ignore"):
            samples = np.asarray(values, dtype=np.float32)
    except (TypeError, ValueError) as error:
        raise HarflowError(
            f"{source} is no table of numbers ({error}). Give a row per sample with the columns "
            f"{', '.join(layout.channels)}."
        ) from error
    samples = np.atleast_2d(samples if values is named else samples.T)
    if samples.ndim != 2 or samples.shape[1] != len(layout.channels):
        raise HarflowError(
            f"{source} has the shape {samples.shape}, but needs a row per sample with the "
            f"columns {', '.join(layout.channels)}. Name other columns with `channels`."
        )
    if not np.isfinite(samples).all():
        raise HarflowError(f"{source}: some values are not finite. Remove those samples.")
    return samples
