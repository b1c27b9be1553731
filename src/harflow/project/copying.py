"""Where added files go in a dataset's folder. No file that is there is ever lost."""

import filecmp
import os
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import count
from pathlib import Path, PurePosixPath

from harflow.core.digests import visible_files
from harflow.core.errors import HarflowError
from harflow.core.files import safe_name
from harflow.core.transaction import Transaction
from harflow.reading.archives import walk
from harflow.reading.collection.edge_impulse import INFO_LABELS
from harflow.reading.collection.intervals import read_intervals
from harflow.reading.discovery import is_described_by
from harflow.reading.file_names import is_sensor_file
from harflow.reading.options import Names, Options
from harflow.reading.sources.known import COMPANION_FILES
from harflow.reading.warning_groups import MOST_NAMED

INTERVALS = "intervals"
APART = "rename it, add its folder instead, or give --subject."


class Copies:
    """Planned first, and made only when the dataset has been read with them."""

    def __init__(self, raw: Path, replace: bool = False) -> None:
        self._raw, self._replace = raw, replace
        self.present = visible_files(raw)
        self.new: dict[str, Path] = {}
        self._replaced: list[str] = []

    @property
    def files(self) -> dict[str, Path]:
        """The dataset as it will be."""
        return {n: f for n, f in self.present.items() if n not in self._replaced} | self.new

    def plan(self, path: Path, root: str, tables: Sequence[Path]) -> list[str]:
        """The names that the path's files have in the dataset, whether new or added before."""
        files = _placed(path, root)
        if not files:
            raise HarflowError(f"{path} holds no files. Check the path.")
        names = []
        for name, file in files.items():
            if any(map(file.samefile, tables)):
                continue  # a table of intervals that lies among the recordings is no recording
            names.append(self._plan_file(name, file))
        if path.is_file() and names:
            for companion in COMPANION_FILES:
                self._plan_companion(path, PurePosixPath(names[0]), companion)
        return names

    def holds(self, path: Path, root: str) -> bool:
        return all(
            name in self.present and filecmp.cmp(self.present[name], file, shallow=False)
            for name, file in _placed(path, root).items()
        )

    def _plan_companion(self, file: Path, name: PurePosixPath, companion: str) -> None:
        """A lone file keeps what describes it, and neither gains nor lends another's."""
        own, place = file.parent / companion, str(name.parent / companion)
        there = self.files.get(place)
        remedy = "Add its folder instead, or give it a place of its own with --trial."
        if not (own.is_file() and is_described_by(file, companion, own)):
            if there and str(name) not in self.present and is_described_by(file, companion, there):
                raise HarflowError(
                    f"{file} would be read with {there}, which describes another file. {remedy}"
                )
            return
        if there and filecmp.cmp(there, own, shallow=False):
            return
        for other, source in self.files.items():
            path = PurePosixPath(other)
            if path.parent != name.parent or other == place or path == name:
                continue
            is_same_export = (file.parent / path.name).is_file()
            if not is_same_export and is_described_by(source, companion, own):
                raise HarflowError(
                    f"{file} needs {own}, which would then describe {source} too. {remedy}"
                )
        if there and (not self._replace or place in self.new):
            raise HarflowError(
                f"{file} needs {own}, which differs from {there}. {remedy} If it is a correction, "
                "give --replace."
            )
        if there:
            self._replaced.append(place)
        self.new[place] = own

    def check_replacing(self) -> None:
        """Otherwise a correction would be added beside the file that it corrects."""
        if self._replace and self.new and not self._replaced:
            raise HarflowError(
                f"--replace: {self._raw} has no file to replace by {next(iter(self.new))}. Give "
                "the same name, --subject and --label as before; or, if it is new, no --replace."
            )

    def _plan_file(self, name: str, file: Path) -> str:
        if name in self.new:
            if filecmp.cmp(self.new[name], file, shallow=False):
                return name
            raise HarflowError(
                f"{file} would replace {self.new[name]}, which differs. To add both, {APART}"
            )
        # Added on its own or through another folder, it has a path of another length.
        parts = Path(os.path.abspath(file)).parts  # noqa: PTH100 (a link keeps its own name)
        tails = ["/".join(parts[start:]) for start in range(1, len(parts))]
        namesakes = [name] if name in self.present else [t for t in tails if t in self.present]
        for earlier in namesakes:
            if filecmp.cmp(self.present[earlier], file, shallow=False):
                return earlier
        if earlier := self._corrected(name, namesakes):
            if not self._replace:
                raise HarflowError(
                    f"{file} would replace {self.present[earlier]}, which differs. If it is a "
                    f"correction, give --replace. If not, {APART}"
                )
            self._replaced.append(name := earlier)
        self.new[name] = file
        return name

    def _corrected(self, name: str, namesakes: list[str]) -> str:
        """The file that this one seems to correct. With --replace, less evidence will do."""
        fitting = [each for each in namesakes if f"/{each}".endswith(f"/{name}")]
        if self._replace and not fitting:
            fitting = namesakes[:1] or [each for each in self.present if each.endswith(f"/{name}")]
        fitting = [each for each in fitting if each not in self.new]
        if len(fitting) > 1 and not namesakes:
            raise HarflowError(
                f"--replace: {name} fits both {fitting[0]} and {fitting[1]} in {self._raw}. Put "
                "the correction in folders of the same names as the file that it replaces."
            )
        return fitting[0] if fitting else ""

    def plan_table(self, path: Path, options: Options, kept: Options) -> str:
        """It replaces a namesake that labels no other recordings, and joins an unrelated one."""
        places = (f"{INTERVALS}/{f'{n}/' * (n > 1)}{path.name}" for n in count(1))
        namesakes = {
            name: file
            for name, file in self.files.items()
            if name.startswith(f"{INTERVALS}/") and PurePosixPath(name).name == path.name
        }
        for name, file in namesakes.items():
            if filecmp.cmp(file, path, shallow=False):
                return name
        owners = _owners(path, options)
        adds_recordings = any(not name.startswith(f"{INTERVALS}/") for name in self.new)
        for name, file in namesakes.items():
            before = _owners(file, kept.at(name) if name in self.present else options)
            if frozenset() in before | owners and adds_recordings:
                raise HarflowError(
                    f"{path} differs from {file}, and does not say which recordings each is for. "
                    "Give every row a file or subject, and add that table alone first."
                )
            if name in self.present and before - {frozenset()} <= owners:
                self._replaced.append(name)
            elif before & owners:
                lost = ", ".join(text for _, text in min(map(sorted, before - owners), default=[]))
                raise HarflowError(
                    f"{path} repeats a part of {file}, but has no rows for '{lost}'. Add them, "
                    "or delete that table first."
                )
        place = next(name for name in places if name not in self.files)
        self.new[place] = path
        return place

    def leave_out(self, names: Iterable[str]) -> None:
        """These new files are not added after all, and what they were to replace stays."""
        for name in names:
            del self.new[name]
            if name in self._replaced:
                self._replaced.remove(name)

    @contextmanager
    def linked(self) -> Iterator[Path]:
        """The dataset as it will be, through links in a scratch folder."""
        with tempfile.TemporaryDirectory() as scratch:
            for name, source in self.files.items():
                link = Path(scratch, name)
                link.parent.mkdir(parents=True, exist_ok=True)
                link.symlink_to(source.resolve())
            yield Path(scratch)

    def enter_into(self, transaction: Transaction) -> list[str]:
        """Returns what to tell the user."""
        said = []
        for name in self._replaced:
            old = self._raw / name
            hidden = (old.with_name(f".{old.name}.{n}") for n in count(1))  # so it is not read
            kept = next(path for path in hidden if not path.exists())
            transaction.keep(old, kept)
            said.append(f"Replaced {old}. The earlier file is kept as {kept}, and is not read.")
        for name, source in self.new.items():
            transaction.write(self._raw / name, source)
        if len(said) > MOST_NAMED:
            said[1:] = [f"The same for {len(said) - 1} more files."]
        return said


def check_exist(paths: Iterable[Path]) -> None:
    for path in paths:
        if not path.exists():
            raise HarflowError(f"{path} does not exist. Check the path.")


def _placed(path: Path, root: str) -> dict[str, Path]:
    inside = {f"{root}/{name}": file for name, file in visible_files(path).items()}
    return {root: path} if path.is_file() else inside


def _owners(table: Path, options: Options) -> set[frozenset[tuple[str, str]]]:
    if table.name == INFO_LABELS:
        return set()
    intervals = (each for member in walk(table) for each in read_intervals(member, options))
    return {frozenset(interval.owner.items()) for interval in intervals}


def place_of(path: Path, pattern: str | None, names: Names) -> str:
    """Within the dataset's folder: its own name, under as many folders as the pattern reads."""
    absolute = Path(os.path.abspath(path))  # noqa: PTH100 (a link keeps its own name)
    if Path.cwd().is_relative_to(absolute):
        raise HarflowError(f"{path} holds this project itself. Name the recordings' own folder.")
    # A file that is named for its sensor stands for its folder.
    inside = visible_files(path) if path.is_dir() else {}
    levels = [name.count("/") + (not is_sensor_file(name)) for name in inside]
    below = min(levels, default=-is_sensor_file(path.name))
    depth = max(1, 1 + (pattern or "").count("/") - below)
    parts = absolute.parts[1:][-depth:]
    folder = [safe_name(text) for text in (names.subject, names.label, names.trial) if text]
    return "/".join([*folder, *(part.lstrip(".") for part in parts)])
