"""Writing generated files among a user's own. A seal in each shows if it was edited."""

import hashlib
import re
from pathlib import Path
from urllib.parse import unquote

from harflow.core.errors import HarflowError
from harflow.core.transaction import write_together

SEAL = "`harflow export` replaces this file only while the rest has the checksum {}."
MODEL = re.compile(r"export of '(.*)', SHA-256")
SHARED = "example.c"  # by the models in one folder


def write_sources(folder: Path, sources: dict[str, str]) -> None:
    if folder.exists() and not folder.is_dir():
        raise HarflowError(f"{folder} is not a folder. Choose another --output.")
    for name, text in sources.items():
        if (folder / name).exists():
            _check_replaceable(folder / name, text)
    write_together(folder, {name: _sealed(name, text) for name, text in sources.items()})


def as_comment(file: str, text: str) -> str:
    return f"/* {text} */\n" if file.endswith((".h", ".c", ".cc", ".ino")) else f"# {text}\n"


def _sealed(file: str, text: str) -> str:
    return as_comment(file, SEAL.format(hashlib.sha256(text.encode()).hexdigest()[:8])) + text


def _check_replaceable(path: Path, new: str) -> None:
    old = path.read_text(encoding="utf-8", errors="replace") if path.is_file() else ""
    if old != _sealed(path.name, old.partition("\n")[2]):
        raise HarflowError(
            f"{path} was edited, or not written by harflow, and would be lost. "
            "Move it, or choose another --output."
        )
    held, wanted = MODEL.search(old), MODEL.search(new)
    if held and wanted and held[1] != wanted[1] and path.name != SHARED:
        raise HarflowError(
            f"{path} holds the model {unquote(held[1])!r}, and would be lost to a file of "
            f"{unquote(wanted[1])!r}. Remove it, or choose another --output."
        )
