"""What an app or a device leaves unsaid in its files. Each module of `sources` fills this in."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from harflow.reading.units.spellings import Unit

EPOCH_COUNTS = (
    "holds activity counts summed over epochs, not raw acceleration, so no movement can be "
    "recovered from it. Export the raw data instead"
)

# From the name of a file or sheet beside a table to its rows; none if it is not there.
Beside = Callable[[str], list[list[str]]]


class Signs(NamedTuple):
    ios: bool = False
    doubt: str = ""  # why they may be the other ones


@dataclass(frozen=True)
class Source:
    name: str
    refusal: str = ""
    warnings: Sequence[str] = ()  # each goes on from the file's name

    # A title per column that the general rules understand, or "" to ignore the column.
    titles: Sequence[str] = ()
    skipped_rows: int = 0  # at the top, which look like samples
    kind: str = ""  # of bare x, y and z
    position: str = ""  # used beside another device's sensors
    names: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # by role, for codes

    units: Mapping[str, str] = field(default_factory=dict)  # by kind, where the header has none
    is_calibrated: bool = False  # its sensors and units are certain, whatever the values
    likely_units: Mapping[str, str] = field(default_factory=dict)  # where no gravity shows one
    signs: Signs = field(default_factory=Signs)
    signs_in_g: Signs | None = None  # where acceleration in g means other signs

    time_unit: Unit | None = None
    rate: float | None = None
    is_rate_assumed: bool = False
    start: float = 0  # in Unix seconds, where time counts rows
    origin: float = 0  # the date at which its time is 0, where only its metadata tells
    zones: tuple[float, ...] = ()  # the offsets from UTC that its metadata gives, in their order
    day_first: bool | None = None  # where it states the order of its dates
    has_local_clock: bool = False  # set to local time once, and not changed for summer time
    wall_clock: int | None = None  # a column with dates, beside the sensors' own clocks
    pauses: Sequence[tuple[float, float]] = ()  # when and how long, where the clock stood still
    sleeps: bool = False  # it repeats its last row while it lies still
    holds_values: bool = False  # each row repeats the sensors that have nothing new

    def signs_for(self, found: Unit) -> Signs:
        return self.signs_in_g if self.signs_in_g and found.factor != 1 else self.signs


GENERIC = Source("a table")
