"""What a sensor is by its title, its source, the settings and its values: kind, unit and sign."""

from dataclasses import dataclass

from harflow.core.errors import HarflowError
from harflow.reading.options import Options
from harflow.reading.tables.columns import Column
from harflow.reading.tables.rows import Rows
from harflow.reading.units import magnitudes
from harflow.reading.units.magnitudes import ACCELERATION_UNITS, Sizes
from harflow.reading.units.spellings import QUANTITY, RAW_COUNTS, Unit, parse_unit, unit, unit_named
from harflow.reading.units.turning import Readings, unit_by_turning
from harflow.reading.warning_groups import Routine
from harflow.signals.channels import STANDARD_GRAVITY, kind_of, position_of, sensor_at, sensor_of
from harflow.signals.stretches import ReadReport

GRAVITY_SPREAD = 0.1  # gravity's own length hardly changes
NAMES = {"lin": "linear acceleration (lin)", "acc": "acceleration with gravity (acc)"}


@dataclass(frozen=True)
class Verdict:
    name: str
    axes: tuple[Column, ...]
    unit: Unit  # of the file
    guessed: bool
    sign: int
    sizes: Sizes
    sample: Readings  # as the file has them, less the unit's zero


class UnitInference:
    """Of one sensor. `sibling` is an acceleration beside it, and `taken` the table's sensors."""

    def __init__(
        self,
        rows: Rows,
        axes: tuple[Column, ...],
        options: Options,
        report: ReadReport,
        sibling: Verdict | None,
        taken: list[str],
    ) -> None:
        self._rows, self._axes, self._options, self._sibling = rows, axes, options, sibling
        self._first, self._taken, self._warnings = axes[0], taken, report.warnings
        self._where = f"{rows.file}: '{axes[0].title or axes[0].use}'"

    def verdict(self, sample: Readings, rate: float) -> Verdict | None:
        """None for a sensor that is better left out."""
        kind = kind_of(self._first.use)
        setting = self._setting(kind)
        if kind == "mag" and self._first.odd_unit and self._sibling and not setting:
            self.warn("is in no known unit, so that sensor was left out. To use it, set `units`.")
            return None
        sample = sample._replace(values=sample.values - (setting.zero if setting else 0))
        sizes = magnitudes.sizes_of(sample.values, rate)
        name = sensor_of(self._first.use)
        if self._rows.source.is_calibrated and (known := setting or self._first.unit):
            return Verdict(name, self._axes, known, False, self._sign(known), sizes, sample)
        if not self._first.is_set:
            kind = self._kind_by_values(kind, sizes, setting)
        found, guessed = self._unit(kind, sizes, self._setting(kind) or setting, sample, rate)
        if kind == "acc" and magnitudes.lacks_gravity(sizes, found) and not self._first.is_set:
            kind = self._changed("lin", "holds no gravity")
        elif kind == "acc" and not setting and magnitudes.is_unlike_gravity(sizes, found):
            in_g = sizes.typical * found.factor / STANDARD_GRAVITY
            self.warn(
                f"has a typical size of {in_g:.2f} g, and no rest shows gravity in it. Unless the "
                "movement is that hard, it is another sensor or unit: set `columns` or `units`."
            )
        name = sensor_at(position_of(self._first.use), kind)
        if guessed and not self._is_plainly_si(kind, found):
            self._warnings.append(
                Routine(
                    f"{self._rows.file} states no unit for {name}; by its values it was read as "
                    f"{found.name}. If {_other_reading(kind, found, sizes)}, set `units` (--unit)."
                )
            )
        return Verdict(name, self._axes, found, guessed, self._sign(found), sizes, sample)

    def warn(self, text: str) -> None:
        self._warnings.append(f"{self._where} {text}")

    def _changed(self, kind: str, why: str) -> str:
        if sensor_at(position_of(self._first.use), kind) in self._taken:
            raise HarflowError(
                f"{self._where} {why}, so it is {NAMES[kind]}, which other columns hold too. Set "
                "one of the two sensors' columns to `ignore` with `columns`."
            )
        self.warn(f"{why}, so it was read as {NAMES[kind]}.")
        return kind

    def _setting(self, kind: str) -> Unit | None:
        units, sibling = self._options.units, self._sibling
        if kind in units:
            return parse_unit(units[kind], QUANTITY[kind])
        # A header that is wrong about one acceleration is wrong about the others.
        is_alike = sibling and self._first.unit and sibling.axes[0].unit == self._first.unit
        return sibling.unit if sibling and is_alike and sibling.unit != self._first.unit else None

    def _stated(self, kind: str) -> Unit | None:
        units = {column.unit for column in self._axes} - {None}
        odd = next((column.odd_unit for column in self._axes if column.odd_unit), "")
        if kind == "gyro" and odd and (per_second := unit_named(f"{odd}/s")):  # `x (rad)`
            units, odd = {per_second}, ""
        if odd and RAW_COUNTS.fullmatch(odd):
            raise magnitudes.raw_counts(self._where, kind)
        if odd or len(units) > 1 or any(u and u.quantity != QUANTITY[kind] for u in units):
            said = odd or " and ".join(sorted(u.name for u in units if u))
            raise magnitudes.unknown_unit(self._where, kind, f"the header says '{said}'")
        default = self._rows.source.units.get(kind)
        return units.pop() if units else parse_unit(default, QUANTITY[kind]) if default else None

    def _kind_by_values(self, kind: str, sizes: Sizes, setting: Unit | None) -> str:
        """A title, and more so a word in a file's name, may be wrong about gravity."""
        known = setting or self._first.unit
        units = [known] if known else ACCELERATION_UNITS
        is_whole = sensor_at(position_of(self._first.use), "acc") in self._taken
        if QUANTITY[kind] != "acceleration":
            in_g = not setting and known == unit("gauss")  # `x (G)` may be either
            is_stated = known or self._first.odd_unit or self._rows.source.units.get(kind)
            suspects = ACCELERATION_UNITS[in_g : 2 if kind == "gyro" or in_g else 1]
            is_gravity = any(
                sizes.is_gravity(u, 0.05) and sizes.steady * u.factor > 0.9 * STANDARD_GRAVITY
                for u in suspects
            )
            if self._first.is_bare and (in_g or not is_stated) and is_gravity:
                flags = " ".join(f"--column {c.index + 1}=acc{c.use[-2:]}" for c in self._axes)
                raise HarflowError(
                    f"{self._where} is {kind} by the file's name, but its steady size of "
                    f"{sizes.steady:.3g} is gravity's. If it is acceleration, give {flags}; if "
                    f"not, set its unit with --unit {kind}=UNIT."
                )
        elif kind == "lin":
            stated = self._rows.source.units.get(kind)
            units = [unit(stated)] if stated and not known else units
            if not is_whole and any(
                sizes.is_gravity(u, 0.15) and sizes.steady * u.factor > 7 for u in units
            ):
                return self._changed("acc", "holds gravity")
        elif any(map(sizes.holds_gravity, [*units, *ACCELERATION_UNITS])):
            if kind == "grav" and self._first.is_bare and sizes.spread > GRAVITY_SPREAD:
                return self._changed("acc", "changes in length, as gravity does not")
        elif sizes.are_counts and not known and "lin" not in self._options.units:
            return kind
        elif (
            self._first.is_bare if kind == "grav" else not setting and "lin" in self._options.units
        ):
            return self._changed("lin", "holds no gravity")
        return kind

    def _unit(
        self, kind: str, sizes: Sizes, setting: Unit | None, sample: Readings, rate: float
    ) -> tuple[Unit, bool]:
        """And whether it is a guess."""
        if setting:
            self._check_setting(kind, sizes, setting)
            return setting, False
        stated, sibling, where = self._stated(kind), self._sibling, self._where
        # Beside an accelerometer that writes counts, whole numbers are counts too.
        if not stated and sizes.is_whole and sibling and not unit_named(sibling.unit.name):
            raise magnitudes.raw_counts(where, kind)
        if kind == "mag":
            return stated or magnitudes.field_unit(sizes), not stated
        if kind == "gyro":
            shown = unrest_g = None
            if sibling and not stated and kind_of(sibling.name) != "lin":
                shown = unit_by_turning(sample, sibling.sample, rate)
            if sibling and sibling.unit.factor != 1:
                unrest_g = sibling.sizes.unrest * sibling.unit.factor / STANDARD_GRAVITY
            return magnitudes.rotation_unit(where, sizes, stated, shown, unrest_g), not stated
        found = stated if kind == "lin" else magnitudes.gravity_unit(where, kind, sizes, stated)
        if found is None and kind != "acc" and sibling:
            found = sibling.unit
        if found is None and (likely := self._rows.source.likely_units.get(kind)):
            found = unit(likely)
        if found is None and kind == "lin" and self._first.title == self._first.use:
            found = unit("m/s²")  # harflow's own name, so harflow's own unit
        if found is None and (sizes.is_whole and sizes.typical > 30):
            raise magnitudes.raw_counts(where, kind)
        if found is None:
            why = f"none is stated, and no gravity shows one (its size is {sizes.typical:.2g})"
            if kind == "acc" and not self._first.is_set and sizes.steady < 0.4 * sizes.typical:
                kind, why = "lin", f"{why}, so it is linear acceleration, or else another sensor"
            raise magnitudes.unknown_unit(where, kind, why)
        return found, not stated

    def _check_setting(self, kind: str, sizes: Sizes, setting: Unit) -> None:
        if kind in ("acc", "grav"):
            magnitudes.gravity_unit(self._where, kind, sizes, setting)
        if kind in ("acc", "grav") and not magnitudes.lacks_gravity(sizes, setting):
            if not sizes.is_gravity(setting, 0.15):
                in_g = sizes.typical * setting.factor / STANDARD_GRAVITY
                self.warn(f"has a typical size of {in_g:.2f} g as {setting.name}. Check `units`.")
        elif self._first.unit and self._first.unit.factor != setting.factor:
            self.warn(f"was read as {setting.name}, as `units` says.")
        elif kind == "acc" and not self._first.unit:
            peak = sizes.peak * setting.factor
            self.warn(
                f"was read as {setting.name}, as `units` says, and so reaches {peak:.3g} m/s². No "
                "gravity bears that out."
            )

    def _sign(self, found: Unit) -> int:
        if found.quantity != "acceleration":
            return 1
        if self._options.signs:
            return -1 if self._options.signs == "ios" else 1
        ios, doubt = self._rows.source.signs_for(found)
        if doubt:
            other, whose = ("android", "iOS's") if ios else ("ios", "Android's")
            self._warnings.append(
                f"{self._rows.file}: {doubt}, so {whose} signs were assumed. If a device that lies "
                f"face up then reads acc_z = -9.8, set `signs` to {other}."
            )
        return -1 if ios else 1

    def _is_plainly_si(self, kind: str, found: Unit) -> bool:
        """Gravity bears out an acceleration's unit. Nothing does a compass's."""
        has_own_name = self._first.title == self._first.use and QUANTITY[kind] == "acceleration"
        return found.factor == 1 and (kind == "acc" or has_own_name)


def _other_reading(kind: str, found: Unit, sizes: Sizes) -> str:
    if sizes.is_whole and sizes.peak:
        return "they are a converter's raw counts"
    if kind == "gyro":
        return f"it is {'deg/s' if found.factor == 1 else 'rad/s'}"
    return "that is wrong"
