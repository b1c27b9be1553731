"""Writing files so that a reader finds the old content or the new, never a part."""

import ctypes
import errno
import hashlib
import json
import os
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from harflow.core.errors import HarflowError

AT_FDCWD, RENAME_EXCHANGE = -100, 2  # Linux's
BUILT_IN_MODELS = Path(__file__).resolve().parents[1] / "bundles/built_in_models"


def check_writable(path: Path) -> None:
    if path.resolve().is_relative_to(BUILT_IN_MODELS):
        raise HarflowError(f"{path} is among the built-in models, which stay. Write elsewhere.")


def remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """Yield a scratch path; the file or folder made there replaces `path` on success."""
    if path.is_fifo() or path.is_char_device():  # such as /dev/stdout, which must stay what it is
        yield path
        return
    check_writable(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    # The suffix stays last because some writers pick their format by it.
    scratch = path.with_name(f".partial-{os.getpid()}-{path.name}")
    remove(scratch)
    try:
        with naming(path):
            yield scratch
        if scratch.is_dir() and os.path.lexists(path):
            _exchange(scratch, path)
        else:
            scratch.replace(path)
    finally:
        remove(scratch)


def _exchange(new: Path, old: Path) -> None:
    """In one step where Linux can. Elsewhere a kill may leave the old one hidden, but whole."""
    rename = getattr(ctypes.CDLL(None), "renameat2", None)
    if rename and not rename(AT_FDCWD, bytes(new), AT_FDCWD, bytes(old), RENAME_EXCHANGE):
        return
    aside = new.with_name(f"{new.name}.old")
    try:
        old.replace(aside)
        new.replace(old)
    finally:
        if os.path.lexists(aside):
            aside.replace(new if os.path.lexists(old) else old)


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """The system's error for a full disk names no file, or the wrong one."""
    try:
        yield
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise
        raise OSError(error.errno, os.strerror(error.errno), str(path)) from error


def write_text(path: Path, text: str) -> None:
    with atomic(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="\n")


def write_json(path: Path, value: Any) -> None:
    write_text(path, json.dumps(value, indent=2, ensure_ascii=False, allow_nan=False) + "\n")


def read_json(path: Path) -> Any:
    return json.loads(path.read_text(encoding="utf-8"))


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def safe_name(text: str) -> str:
    """A file name for any text. Different texts give different names."""
    plain = re.sub(r"[^A-Za-z0-9_.+-]+", "_", text).strip("._-")[:80]
    if plain and plain == text:
        return plain
    return f"{plain}-{hashlib.sha256(text.encode()).hexdigest()[:6]}".lstrip("-")
