"""Raw data under DVC."""

import hashlib
import os
import subprocess
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from harflow.core.digests import Digests
from harflow.core.errors import HarflowError
from harflow.core.files import read_json
from harflow.study.documents import Document
from harflow.workflow.raw import RawData

DEFAULT_CACHE = Path(".dvc/cache")


def dvc_add(folders: Sequence[Path], project: Path = Path(), lock: int | None = None) -> None:
    """DVC holds the open file `lock` too, as it would outlive a harflow that is killed."""
    if not folders:
        return
    command = [sys.executable, "-m", "dvc", "add", "--", *map(str, folders)]
    held = () if lock is None else (lock,)
    result = subprocess.run(command, cwd=project, capture_output=True, text=True, pass_fds=held)
    if result.returncode:
        raise HarflowError(
            f"DVC could not track {folders[0]}: {result.stderr.strip()} "
            "Settle that, then run the same command again."
        )


def check_tracked(raws: Iterable[RawData], digests: Digests, strict: bool) -> Iterator[str]:
    """Warnings about raw files whose content DVC has not recorded; with `strict`, an error.

    DVC trusts a file's size and time, so it misses one that was overwritten with both kept.
    Such a file's time is moved on by a second, which makes DVC read it again.
    """
    for raw in {raw.folder: raw for raw in raws}.values():
        if not (changed := list(_changed_in_place(raw, digests))):
            continue
        for path in changed:
            with suppress(OSError):
                status = path.stat()
                os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns + 10**9))
        more = f" and {len(changed) - 1} more" if len(changed) > 1 else ""
        problem = f"the content of {changed[0]}{more} is not what {raw.folder}.dvc records"
        if strict:
            raise HarflowError(f"{problem}. Run `dvc repro` again, which will now record it.")
        yield f"{problem}. Run `dvc repro` before you commit these results."
    digests.save()


def _changed_in_place(raw: RawData, digests: Digests) -> Iterator[Path]:
    """Those whose size is as recorded, but not their content. DVC sees any other change."""
    pointer = raw.folder.with_name(f"{raw.folder.name}.dvc")
    if not (raw.files and pointer.exists()):
        return
    with suppress(OSError, LookupError, TypeError, ValueError):  # DVC has nothing to compare with
        listing = Document.read(pointer).content["outs"][0]["md5"]
        cache = DEFAULT_CACHE if _stored(DEFAULT_CACHE, listing).exists() else _configured_cache()
        for entry in read_json(_stored(cache, listing)):
            path, stored = raw.folder / entry["relpath"], _stored(cache, entry["md5"])
            if entry["relpath"] not in raw.files or not stored.exists():
                continue
            if path.stat().st_size == stored.stat().st_size and md5(path, digests) != entry["md5"]:
                yield path


def _stored(cache: Path, md5: str) -> Path:
    return cache / "files/md5" / md5[:2] / md5[2:]


def _configured_cache() -> Path:
    command = [sys.executable, "-m", "dvc", "cache", "dir"]
    return Path(subprocess.run(command, capture_output=True, text=True).stdout.strip())


def md5(path: Path, digests: Digests) -> str:
    key = f"md5 of {digests.of_file(path)}"
    if key not in digests.derived:
        with path.open("rb") as file:
            digest = hashlib.file_digest(file, lambda: hashlib.md5(usedforsecurity=False))
        digests.derived[key] = digest.hexdigest()
    return str(digests.derived[key])
