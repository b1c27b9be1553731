"""A new project folder, or an existing one brought up to this build of harflow."""

import shutil
import subprocess
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from typing import Any

from harflow.core.digests import visible_files
from harflow.core.errors import HarflowError
from harflow.core.transaction import changing
from harflow.project.editing import appended
from harflow.project.layout import STAMP, build_stamp, template
from harflow.study.documents import Document

# These must match the library, so they are replaced on every `init`.
WORKFLOW = ("Snakefile", "rules", "scripts", "envs", "profiles/default")
RETIRED = ("scripts/unknown.py",)
# These become the user's, so they are only added where missing.
SETTINGS = (
    "config",
    "profiles/slurm",
    "dvc.yaml",
    ".dvc/config",
    ".dvc/.gitignore",
    ".dvcignore",
    ".gitignore",
)
LATER_ITEMS: tuple[tuple[str, ...], ...] = (("plots",), ("stages", "study", "outs"))  # of dvc.yaml
LATER_LINES = {
    ".gitignore": ("/dvc_plots/", "!/results/*/inputs.json", ".partial-*"),
    ".dvcignore": ("._*", "~$*", "__MACOSX", "Thumbs.db", "ehthumbs.db", "desktop.ini"),
}


def create(folder: Path) -> Path | None:
    """Returns where the files that were replaced have been put, if any were."""
    if shutil.which("git") is None:
        raise HarflowError("git is not installed, and DVC needs it. Install git.")
    with changing(folder) as transaction:
        if not (folder / STAMP).exists():
            for path in (folder / name for name in (*WORKFLOW, "dvc.yaml")):
                if path.exists():
                    raise HarflowError(f"{path} already exists. Choose another folder.")
        backup = folder / "logs" / f"replaced-{datetime.now():%Y%m%d-%H%M%S}"
        retired: dict[Path, bytes | None] = dict.fromkeys(map(Path, RETIRED))
        for name, content in (retired | dict(_files(WORKFLOW))).items():
            path = folder / name
            if (before := path.read_bytes() if path.exists() else None) != content:
                transaction.write(path, content)
                if before is not None:
                    transaction.write(backup / name, before)
        for name, content in _files(SETTINGS):
            path = folder / name
            if not path.exists():
                transaction.write(path, content)
            elif extended := _extended(name, path):
                transaction.write(path, extended)
        for kind in ("raw", "benchmarks"):
            transaction.write(folder / "data" / kind / ".gitkeep", "")
        transaction.write(folder / STAMP, build_stamp())
        with transaction.applied():
            _ensure_repository(folder)
    return backup if backup.exists() else None


def _extended(name: Path, path: Path) -> str | None:
    """Give a user's file what later releases added, and leave the rest of it alone."""
    if lines := LATER_LINES.get(name.as_posix()):
        text = path.read_text(encoding="utf-8")
        if absent := [line for line in lines if line.strip("/") not in text]:
            return "\n".join([text.rstrip(), *absent, ""])
    if name == Path("dvc.yaml"):
        ours, theirs = (Document.read(p).content for p in (template() / name, path))
        missing = {keys: _missing(_at(ours, keys), _at(theirs, keys)) for keys in LATER_ITEMS}
        if any(missing.values()):
            return appended(path.read_text(encoding="utf-8"), missing)
    return None


def _at(content: Any, keys: tuple[str, ...]) -> Any:
    for key in keys:
        content = content.get(key) if isinstance(content, dict) else None
    return content


def _missing(ours: list[Any], theirs: Any) -> list[Any]:
    """An item is a name, or a name with its settings. A list that the user removed stays so."""
    if not isinstance(theirs, list):
        return []
    named = {name for item in theirs for name in (item if isinstance(item, dict) else [item])}
    covered = tuple(f"{name}/" for name in named)  # DVC refuses an output inside another
    return [item for item in ours if not any(f"{name}/".startswith(covered) for name in item)]


def _files(names: tuple[str, ...]) -> Iterator[tuple[Path, bytes]]:
    root = template()
    for name in names:
        source = root / name
        for path in visible_files(source).values() if source.is_dir() else [source]:
            if path.suffix != ".pyc":
                # Outside a checkout, STAMP stands for the library's source.
                content = path.read_bytes().replace(b"      - src/harflow\n", b"")
                yield path.relative_to(root), content


def _ensure_repository(folder: Path) -> None:
    """An enclosing repository serves, unless it ignores the folder."""
    inside = subprocess.run(["git", "check-ignore", "Snakefile"], cwd=folder, capture_output=True)
    if inside.returncode != 1:
        made = subprocess.run(
            ["git", "init", "--quiet"], cwd=folder, capture_output=True, text=True
        )
        if made.returncode:
            raise HarflowError(
                f"git could not make a repository in {folder}: {made.stderr.strip()}"
            )
