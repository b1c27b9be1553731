"""Units from the size of the values: to find one that is not stated, and to check one that is.

An error names a unit only where the values prove it. A wrong guess there would be followed.
"""

from typing import NamedTuple

import numpy as np

from harflow.core.errors import HarflowError
from harflow.reading.units.spellings import Unit, unit
from harflow.signals.channels import FASTEST_TURN, IMPOSSIBLE_TURN, STANDARD_GRAVITY

MOST_TURN_PER_G = 30  # rad/s; a sensor that turns also feels gravity move
LARGEST_DEGREES = 4000
EARTH_GAUSS = (0.1, 2)  # its field is 0.25 to 0.65, and a sensor adds an offset
ACCELERATION_UNITS = [unit(name) for name in ("m/s²", "g", "mg")]
RESTING_SLACK = 0.08  # of gravity, for an uncalibrated sensor
STILL = 0.05  # a second's unrest, as a share of its mean's length
MID_SCALE = (300, 750)  # where a 10-bit converter puts an analog sensor's ±2 g


class Sizes(NamedTuple):
    typical: float  # the median length of the vector
    steady: float  # that of its mean over a second or so, which is gravity's if it is there
    peak: float
    unrest: float  # the median distance from that mean
    spread: float  # of the length, as a share of the typical one
    resting: float  # the median length in the seconds when it lies still; 0 if there are none
    is_whole: bool
    is_mid_scale: bool

    def holds_gravity(self, candidate: Unit) -> bool:
        """Hard movement hides gravity, so any rest goes first."""
        for each in (candidate, *ACCELERATION_UNITS):
            if abs(self.resting * each.factor / STANDARD_GRAVITY - 1) < RESTING_SLACK:
                return each is candidate
        in_g = candidate.factor / STANDARD_GRAVITY
        steady = self.steady > 0.4 * self.typical
        return steady and 0.7 < self.typical * in_g < 3 and 0.5 < self.steady * in_g < 1.8

    def is_gravity(self, candidate: Unit, within: float) -> bool:
        """A sensor that turns has a smaller mean, and one that is shaken a greater length."""
        in_g = candidate.factor / STANDARD_GRAVITY
        is_near = self.steady * in_g < 1 + within and self.typical * in_g > 1 - within
        return is_near and self.holds_gravity(candidate)

    @property
    def are_counts(self) -> bool:
        """For acceleration. Whole numbers are milli-g only if gravity comes out at 1,000."""
        is_milli = self.is_gravity(unit("mg"), 0.08) and not self.is_mid_scale
        return self.is_whole and self.typical > 30 and not is_milli


def sizes_of(values: np.ndarray, rate: float) -> Sizes:
    lengths = np.linalg.norm(values, axis=1)
    block = min(len(values), max(2, round(rate)))
    blocks = values[: len(values) // block * block].reshape(-1, block, 3)
    means = blocks.mean(axis=1, keepdims=True)
    levels, distances = (
        np.linalg.norm(means[:, 0], axis=-1),
        np.linalg.norm(blocks - means, axis=-1),
    )
    still = levels[distances.mean(axis=1) < STILL * levels]
    steady, unrest = float(np.median(levels)), float(np.median(distances))
    resting = float(np.median(still)) if len(still) else 0
    low, typical, high, peak = np.percentile(lengths, [5, 50, 95, 99]).tolist()
    middles = np.median(values, axis=0)
    is_mid_scale = values.min() >= 0 and all(MID_SCALE[0] < m < MID_SCALE[1] for m in middles)
    spread = (high - low) / typical if typical else 0
    is_whole = np.array_equal(values, np.round(values))
    return Sizes(typical, steady, peak, unrest, spread, resting, is_whole, is_mid_scale)


def gravity_unit(where: str, kind: str, sizes: Sizes, stated: Unit | None) -> Unit | None:
    """For `acc` and `grav`. None if no unit is stated and gravity does not show one."""
    fitting = [candidate for candidate in ACCELERATION_UNITS if sizes.holds_gravity(candidate)]
    if stated is None:
        return fitting[0] if fitting and not sizes.are_counts else None
    in_g = sizes.steady * stated.factor / STANDARD_GRAVITY
    if not sizes.holds_gravity(stated) and (fitting or in_g > 4):
        problem = (
            f"{where} is said to be in {stated.name}, but its typical size is {sizes.typical:.3g}"
        )
        if fitting and not sizes.are_counts:
            raise HarflowError(
                f"{problem}, which is gravity in {fitting[0].name}. Set `units` to the true one: "
                f"--unit {kind}={fitting[0].name}."
            )
        raise HarflowError(f"{problem}, as raw counts would have. {_counts_remedy(kind)}")
    return stated


def lacks_gravity(sizes: Sizes, known: Unit) -> bool:
    """Hard movement leaves a mean of its own in linear acceleration, though not all of 1 g."""
    one_g = STANDARD_GRAVITY / known.factor
    least = np.clip(0.2 * sizes.typical, 0.3 * one_g, 0.6 * one_g)
    return bool(sizes.steady < least) and not sizes.holds_gravity(known)


def is_unlike_gravity(sizes: Sizes, known: Unit) -> bool:
    """Jumps shorten the typical length, and turns the mean. Few movements change both."""
    typical, steady = np.array([sizes.typical, sizes.steady]) * known.factor / STANDARD_GRAVITY
    return not (0.7 < typical < 3 or 0.7 < steady < 1.8 or sizes.holds_gravity(known))


def rotation_unit(
    where: str, sizes: Sizes, stated: Unit | None, shown: Unit | None, unrest_g: float | None
) -> Unit:
    """`shown` is by the turning of gravity.

    `unrest_g` is that of an accelerometer beside it, if that one is not in SI units either.
    """
    too_fast = stated is not None and sizes.peak * stated.factor > IMPOSSIBLE_TURN
    if sizes.peak > LARGEST_DEGREES and (stated is None or too_fast):
        raise raw_counts(where, "gyro")
    if stated and too_fast:
        raise HarflowError(
            f"{where} is said to be in {stated.name}, but reaches {sizes.peak:.0f}, faster than "
            "a body turns. Set `units` to the true one, such as --unit gyro=deg/s."
        )
    if stated or sizes.peak > FASTEST_TURN:
        return stated or unit("deg/s")
    too_calm = unrest_g is not None and sizes.typical > MOST_TURN_PER_G * unrest_g
    return shown or unit("deg/s" if sizes.typical > FASTEST_TURN / 3 or too_calm else "rad/s")


def field_unit(sizes: Sizes) -> Unit:
    return unit("gauss" if EARTH_GAUSS[0] < sizes.typical < EARTH_GAUSS[1] else "µT")


def _counts_remedy(kind: str) -> str:
    base = {"gyro": "deg/s", "mag": "µT"}.get(kind, "g")
    return (
        f"Set `units` from the sensor's data sheet: --unit '{kind}=1/N {base} from ZERO', with N "
        f"counts per {base}, and ZERO the count that stands for 0."
    )


def raw_counts(where: str, kind: str) -> HarflowError:
    return HarflowError(
        f"{where} has no known unit: its values look like a converter's raw counts. "
        + _counts_remedy(kind)
    )


def unknown_unit(where: str, kind: str, why: str) -> HarflowError:
    choices = {"gyro": "rad/s, deg/s or mdps", "mag": "µT, nT or gauss"}.get(kind, "m/s², g or mg")
    return HarflowError(
        f"{where} has no known unit: {why}. Look up what the device writes, and set `units`: "
        f"--unit {kind}=UNIT, with {choices}."
    )
