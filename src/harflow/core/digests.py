"""Hashes of files and values. A file is read again only if it may have changed."""

import hashlib
import json
import os
import time
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

from harflow.core.errors import HarflowError
from harflow.core.files import read_json, sha256, write_text

KEY_LENGTH = 12
SYSTEM_FILES = ("__macosx", "thumbs.db", "ehthumbs.db", "desktop.ini", "icon\r")
# Clocks of file systems tick coarsely: a file this fresh could change again within the same tick.
SETTLING_NS = 2_000_000_000


def key_of(*values: Any) -> str:
    """A short hash of JSON values and dataclasses."""
    text = json.dumps(values, sort_keys=True, default=_plain)
    return hashlib.sha256(text.encode()).hexdigest()[:KEY_LENGTH]


def _plain(value: Any) -> Any:
    return value.as_posix() if isinstance(value, Path) else asdict(value)


def is_hidden(name: str) -> bool:
    """With what macOS, Windows and Office leave in folders that they have shown."""
    return name.startswith((".", "~$")) or name.lower() in SYSTEM_FILES


def visible_files(folder: Path) -> dict[str, Path]:
    """The files in and below a folder by their relative names, without hidden ones."""
    found = {}
    for parent, folders, names in os.walk(folder, followlinks=True):
        folders[:] = [name for name in folders if not is_hidden(name)]
        for path in (Path(parent, name) for name in names if not is_hidden(name)):
            found[path.relative_to(folder).as_posix()] = path
    return dict(sorted(found.items()))


class Digests:
    """SHA-256 of files, and facts derived from their content, remembered between runs."""

    def __init__(self, memory: Path) -> None:
        self._memory = memory
        self._files: dict[str, list[Any]] = {}
        self._seen: dict[Path, str] = {}
        self.derived: dict[str, Any] = {}
        with suppress(OSError, ValueError, TypeError):
            self._files, self.derived = map(dict, read_json(memory))
        self._as_loaded = dict(self._files), len(self.derived)

    def of_file(self, path: Path) -> str:
        """As it was when first asked for: a plan must see one state of each file."""
        if path not in self._seen:
            try:
                self._seen[path] = self._remembered(path)
            except OSError as error:
                raise HarflowError(
                    f"{path} cannot be read: {error.strerror}. If it is a link, restore its "
                    "target (`dvc checkout` may do that), or remove it."
                ) from error
        return self._seen[path]

    def _remembered(self, path: Path) -> str:
        status = path.stat()
        # The change time catches a file that was replaced with its modification time kept.
        stamp = [status.st_size, status.st_mtime_ns, status.st_ctime_ns]
        known = self._files.get(str(path))
        if known and known[0] == stamp:
            return str(known[1])
        digest = sha256(path)
        if time.time_ns() - status.st_ctime_ns > SETTLING_NS:
            self._files[str(path)] = [stamp, digest]
        return digest

    def of_folder(self, folder: Path) -> dict[str, str]:
        return {name: self.of_file(path) for name, path in visible_files(folder).items()}

    def save(self) -> None:
        if (self._files, len(self.derived)) != self._as_loaded:
            with suppress(OSError):  # it only saves time
                write_text(self._memory, json.dumps([self._files, self.derived]))
