"""The flags that say how to read a file, declared once for every command that reads one."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import TYPE_CHECKING, Annotated, Any

import typer

from harflow.core.errors import HarflowError

if TYPE_CHECKING:
    from harflow.reading.options import Options


def _flag(name: str, metavar: str, text: str) -> Any:
    return typer.Option(
        name, metavar=metavar, help=text, rich_help_panel="Where a file does not say"
    )


@dataclass(frozen=True)
class Flags:
    """Each field is a flag, and is named as in `Options`."""

    rate: Annotated[
        float | None, _flag("--rate", "HZ", "The sampling rate of a file with no time column.")
    ] = None
    units: Annotated[
        list[str] | None,
        _flag("--unit", "SENSOR=UNIT", "A sensor's unit, as in acc=g or gyro=deg/s."),
    ] = None
    columns: Annotated[
        list[str] | None,
        _flag(
            "--column",
            "COLUMN=USE",
            "Read a column, given by title or number, as a channel such as acc_x, or as time, "
            "subject, trial, label, sensor, device or ignore.",
        ),
    ] = None
    time_unit: Annotated[
        str | None,
        _flag("--time-unit", "UNIT", "The time column's unit: s, ms, us, ns, min, h or days."),
    ] = None
    timezone: Annotated[
        str | None,
        _flag(
            "--timezone",
            "ZONE",
            "Where it was recorded, such as Europe/London. Unix time stamps are shown in this "
            "zone, and times follow its changes of summer time.",
        ),
    ] = None
    max_gap: Annotated[
        float | None,
        _flag(
            "--max-gap",
            "SECONDS",
            "Interpolate across pauses up to this long. Default: 0.1, or 2.5 sampling periods.",
        ),
    ] = None
    signs: Annotated[
        str | None,
        _flag(
            "--signs",
            "android|ios",
            "The sign convention of acceleration. Lying face up, Android reads +9.8 on z and "
            "iOS -9.8.",
        ),
    ] = None
    encoding: Annotated[
        str | None, _flag("--encoding", "NAME", "The text encoding, such as cp1251.")
    ] = None
    decimal: Annotated[
        str | None, _flag("--decimal", "MARK", "The decimal mark, a comma or a point.")
    ] = None

    def options(self, **more: Any) -> "Options":
        """`more` are other keys of `Options`. Those that are None or empty stay unset."""
        from harflow.core.validation import validate
        from harflow.reading.options import Options

        pairs = {"units": _pairs("--unit", self.units), "columns": _pairs("--column", self.columns)}
        given = vars(self) | pairs | more
        settings = {key: value for key, value in given.items() if value is not None and value != {}}
        return validate(Options, settings, lambda keys: str(keys[0]))


def with_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Offer the reading flags in place of a command's keyword-only parameter `flags`."""
    shared, own = (dict(inspect.signature(each).parameters) for each in (Flags, command))
    del own["flags"]

    @wraps(command)
    def run(**given: Any) -> None:
        flags = Flags(**{name: given.pop(name) for name in shared})
        command(**given, flags=flags)

    parameters = [each.replace(kind=each.KEYWORD_ONLY) for each in (own | shared).values()]
    vars(run)["__signature__"] = inspect.Signature(parameters)
    run.__annotations__ = {each.name: each.annotation for each in parameters}
    return run


def _pairs(flag: str, texts: list[str] | None) -> dict[str, str]:
    pairs = {}
    for text in texts or ():
        key, _, value = text.rpartition("=")
        if not (key and value):
            raise HarflowError(f"{flag} '{text}': write it as NAME=VALUE.")
        pairs[key.strip()] = value.strip()
    return pairs
