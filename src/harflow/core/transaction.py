"""Changing several files so that all of them change or none, whatever ends the process.

New content is staged beside its place, and then put there by renaming. A journal lists the steps
beforehand, so that they can be undone with no free space: by this process after an error, and by
the next one after a kill.
"""

import errno
import fcntl
import hashlib
import os
import shutil
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from harflow.core.errors import HarflowError
from harflow.core.files import check_writable, naming, read_json, remove, sha256, write_json

LOCK = ".partial-lock"
STAGING = ".partial-change"  # a folder near each place, and so on the same file system
# The journal's name tells whether its steps are to be undone, or only tidied up after.
PLANNED, APPLYING = ".partial-planned.json", ".partial-applying.json"
JOURNAL_FORMAT = 1
NO_LOCKS = (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP)  # as on some clusters' file systems


class FileChange(NamedTuple):
    """Paths are relative to the transaction's folder."""

    path: str
    staged: str
    digest: str | None  # of the new content; None if the file goes, or another program writes it
    earlier: str | None  # where the file that was there is kept


class Transaction:
    """Nothing is touched before `applied`."""

    def __init__(self, folder: Path, lock: int) -> None:
        self._folder, self.lock = folder, lock
        self._contents: dict[Path, bytes | Path | None] = {}
        self._kept: dict[Path, Path] = {}
        self._guarded: set[Path] = set()

    def write(self, path: Path, content: str | bytes | Path | None) -> None:
        """Give `path` this text, these bytes or a copy of this file. None removes it."""
        self._contents[path] = content.encode() if isinstance(content, str) else content

    def keep(self, path: Path, aside: Path) -> None:
        """The present file lives on under another name."""
        self._contents.setdefault(path, None)
        self._kept[path] = aside

    def guard(self, path: Path) -> None:
        """Another program will write this file inside `applied`."""
        self._contents[path] = None
        self._guarded.add(path)

    def commit(self) -> None:
        with self.applied():
            pass

    @contextmanager
    def applied(self) -> Iterator[None]:
        """The files are in place inside the block, and stay so only if it ends well."""
        folder = self._folder
        steps = {path: self._step(number, path) for number, path in enumerate(self._contents)}
        missing = {
            self._relative(parent)
            for path in steps
            for parent in path.parents
            if not parent.exists()
        }
        try:
            journal = {"steps": list(steps.values()), "folders": sorted(missing, reverse=True)}
            write_json(folder / PLANNED, {"format": JOURNAL_FORMAT, **journal})
            for path, step in steps.items():
                with naming(path):
                    self._stage(path, step)
            (folder / PLANNED).replace(folder / APPLYING)
            for path, step in steps.items():
                self._place(path, step)
            yield
            (folder / APPLYING).replace(folder / PLANNED)
        except OSError as error:
            raise HarflowError(
                f"{error.filename or folder}: {error.strerror}. Nothing was changed. Settle "
                "that, then run the same command again."
            ) from error
        finally:
            _recover(folder)

    def _relative(self, path: Path) -> str:
        return os.path.relpath(path, self._folder)

    def _step(self, number: int, path: Path) -> FileChange:
        near = next(parent for parent in path.parents if parent.is_dir())
        staged, content = self._relative(near / STAGING / str(number)), self._contents[path]
        digest = sha256(content) if isinstance(content, Path) else None
        if isinstance(content, bytes):
            digest = hashlib.sha256(content).hexdigest()
        earlier = self._relative(self._kept[path]) if path in self._kept else f"{staged}.old"
        return FileChange(self._relative(path), staged, digest, earlier if path.exists() else None)

    def _stage(self, path: Path, step: FileChange) -> None:
        staged, content = self._folder / step.staged, self._contents[path]
        staged.parent.mkdir(exist_ok=True)
        if step.earlier and path not in self._kept:
            shutil.copy2(path, self._folder / step.earlier, follow_symlinks=False)
        if isinstance(content, bytes):
            staged.write_bytes(content)
        elif content:
            shutil.copyfile(content, staged)

    def _place(self, path: Path, step: FileChange) -> None:
        if path in self._kept:
            path.replace(self._kept[path])
        if step.digest:
            path.parent.mkdir(parents=True, exist_ok=True)
            (self._folder / step.staged).replace(path)
        elif path not in self._guarded:
            path.unlink(missing_ok=True)


@contextmanager
def changing(folder: Path) -> Iterator[Transaction]:
    """One at a time in a folder, so that what is read inside the block still holds at its end."""
    check_writable(folder)
    created = [path for path in (folder, *folder.parents) if not path.exists()]
    folder.mkdir(parents=True, exist_ok=True)
    try:
        with _locked(folder) as lock:
            if _recover(folder):
                print("Undid the half-made change of a command that was killed.", file=sys.stderr)
            yield Transaction(folder, lock)
    finally:
        for path in created:
            with suppress(OSError):  # it is in use
                path.rmdir()


def write_together(folder: Path, files: Mapping[str, str | bytes | None]) -> None:
    """Write files by their names in `folder`, all or none. None removes one."""
    with changing(folder) as transaction:
        for name, content in files.items():
            transaction.write(folder / name, content)
        transaction.commit()


@contextmanager
def settled(folder: Path) -> Iterator[None]:
    """Inside the block no transaction is under way, and none is half made."""
    if not os.access(folder, os.W_OK):
        yield
        return
    with _locked(folder):
        if _recover(folder):
            raise HarflowError(
                "`harflow add` or `harflow init` was killed halfway, and has now been undone. "
                "Run it again, or repeat this command to go on without it."
            )
        yield


@contextmanager
def _locked(folder: Path) -> Iterator[int]:
    """The system frees the lock when its holders end, however they end."""
    path = folder / LOCK
    while True:
        with path.open("a") as file:
            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                print("Waiting for another harflow command in this folder.", file=sys.stderr)
                fcntl.flock(file, fcntl.LOCK_EX)
            except OSError as error:
                if error.errno not in NO_LOCKS:
                    raise
            try:
                if not os.path.samestat(os.fstat(file.fileno()), path.stat()):
                    continue
            except FileNotFoundError:  # its last holder removed it
                continue
            try:
                yield file.fileno()
            finally:
                path.unlink(missing_ok=True)
            return


def _recover(folder: Path) -> bool:
    """Returns whether anything was undone. It may itself be cut short, and run again."""
    planned, applying = folder / PLANNED, folder / APPLYING
    if was_applying := applying.exists():
        journal = read_json(applying)
        for step in reversed(journal["steps"]):
            _undo(folder, FileChange(*step))
        for name in journal["folders"]:
            with suppress(OSError):  # it was not made yet, or holds something else by now
                (folder / name).rmdir()
        applying.replace(planned)
    if planned.exists():
        steps = [FileChange(*step) for step in read_json(planned)["steps"]]
        for staging in {Path(step.staged).parent for step in steps}:
            remove(folder / staging)
    for path in folder.glob(f"*{PLANNED}"):  # with the scratch file of one that was being written
        path.unlink()
    return was_applying


def _undo(folder: Path, step: FileChange) -> None:
    path = folder / step.path
    if step.digest and path.is_file() and sha256(path) != step.digest:
        return  # not reached, or edited since
    if not step.earlier:
        with suppress(FileNotFoundError, NotADirectoryError):
            path.unlink()
    elif os.path.lexists(folder / step.earlier):
        (folder / step.earlier).replace(path)
