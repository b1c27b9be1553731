"""What the readers of binary files share. The devices' libraries are an optional extra."""

import importlib
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from harflow.core.errors import HarflowError
from harflow.reading.archives import Member
from harflow.reading.progress import progress
from harflow.reading.source import Source

PART_BYTES = 4 << 20
TITLES = {"acceleration": "acc_{} (g)", "gyroscope": "gyro_{} (deg/s)"}


@contextmanager
def explained(name: str, kind: str, remedy: str = "Export it again.") -> Iterator[None]:
    try:
        yield
    except (HarflowError, MemoryError):
        raise
    except Exception as error:  # these libraries raise whatever their parsers meet
        raise HarflowError(f"{name} is no readable {kind} ({error}). {remedy}") from error


@contextmanager
def library(name: str, member: Member, device: str) -> Iterator[Any]:
    export = "or export it as CSV with the device's software."
    try:
        module = importlib.import_module(name)
    except ImportError as error:
        raise HarflowError(
            f"{member.name} is {device}'s binary file. To read it, run `pip install "
            f"'harflow[devices]'`, {export}"
        ) from error
    with explained(member.name, f"{device} file", f"Download it from the device again, {export}"):
        yield module


def read_in_parts(
    member: Member, device: str, parts: Callable[[IO[bytes]], Iterator[bytes]]
) -> Iterator[tuple[bytes, dict[str, Any]]]:
    """actfast reads whole files by their path, so it is given short ones, each with the header.

    It skips damaged blocks, and its callers count how many are missing.
    """
    with (
        library("actfast", member, device) as actfast,
        member.open() as stream,
        tempfile.TemporaryDirectory() as scratch,
        progress(f"reading {member.name}", member.size) as advance,
    ):
        path = Path(scratch, "part")
        for part in parts(stream):
            path.write_bytes(part)
            yield part, actfast.read(path, lenient=True)["timeseries"]
            advance(len(part))


def logger(name: str, warnings: list[str]) -> Source:
    """`warnings` may be filled while the file is read."""
    return Source(name, warnings=warnings, is_calibrated=True, has_local_clock=True)


def damage(lost: int, total: int, what: str, is_cut: bool = False) -> list[str]:
    """As `Source.warnings`."""
    remedy = "Download it from the device again if you can."
    damaged = f": {lost:,} of its {total:,} {what} are damaged, and were left out. {remedy}"
    return [damaged] * (lost > 0) + [f" is cut short, so its end is missing. {remedy}"] * is_cut


def motion_columns(samples: dict[str, Any]) -> dict[str, Any]:
    return {
        title.format(axis): samples[sensor][:, index].copy()
        for sensor, title in TITLES.items()
        if sensor in samples
        for index, axis in enumerate("xyz")
    }
