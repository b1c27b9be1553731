"""A page's folder, which may also hold files of the user's own. Those are never touched."""

import hashlib
import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from harflow.app import runtime
from harflow.core.errors import HarflowError
from harflow.core.files import read_json, sha256
from harflow.core.transaction import LOCK, changing

SETTINGS = "harflow-page.json"


def replace_page(folder: Path, settings: dict[str, Any], files: dict[str, bytes]) -> None:
    """`files` are by their path in `folder`. The settings list them, for the next time."""
    if folder.is_file():
        raise HarflowError(
            f"{folder} is a file, and the page needs a folder. Choose another --output."
        )
    with changing(folder) as transaction:
        earlier = _earlier_files(folder, files)
        for name in files.keys() - earlier.keys():
            if (folder / name).exists():
                raise HarflowError(
                    f"{folder / name} is not a file that harflow wrote, and the page needs its "
                    "name. Move it, or choose another --output."
                )
        stale = [n for n in earlier.keys() - files.keys() if _is_unchanged(folder, n, earlier[n])]
        digests = {name: hashlib.sha256(content).hexdigest() for name, content in files.items()}
        listed = json.dumps({**settings, "files": digests}, indent=2, ensure_ascii=False)
        ignore = {} if (folder / ".gitignore").exists() else {".gitignore": "*\n"}
        for name, content in {**files, **ignore, SETTINGS: listed, **dict.fromkeys(stale)}.items():
            transaction.write(folder / name, content)
        transaction.commit()
    for name in stale:
        with suppress(OSError):  # it holds other files
            (folder / name).parent.rmdir()


def _earlier_files(folder: Path, files: dict[str, bytes]) -> dict[str, str | None]:
    """What harflow last wrote here, with each file's SHA-256 where that is known."""
    if all(path.name == LOCK for path in folder.iterdir()):
        return {}
    try:
        settings = read_json(folder / SETTINGS)
        return dict(settings.get("files") or _unlisted_files(settings["model"], files))
    except (OSError, ValueError, LookupError, TypeError, AttributeError) as error:
        raise HarflowError(
            f"{folder} exists and is not a page that harflow wrote. Choose another --output."
        ) from error


def _unlisted_files(model: dict[str, Any] | None, files: dict[str, bytes]) -> dict[str, str | None]:
    """Those of a page from harflow 0.1, which kept no list."""
    static = [name for name in files if not name.startswith(("models/", "runtime/"))]
    known: dict[str, str | None] = dict.fromkeys(static)
    if model:
        known |= {f"runtime/{name}": None for name in (runtime.LIBRARY, *runtime.WASM_FILES)}
        known |= {f"models/{export['file']}": export["sha256"] for export in model["exports"]}
    return known


def _is_unchanged(folder: Path, name: str, digest: str | None) -> bool:
    path = folder / name
    inside = path.resolve().is_relative_to(folder.resolve())
    return inside and path.is_file() and digest in (None, sha256(path))
