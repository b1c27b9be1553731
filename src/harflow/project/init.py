"""A new project folder, or an existing one brought up to this build of harflow."""

import shutil
import subprocess
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

from harflow.core.digests import visible_files
from harflow.core.errors import HarflowError
from harflow.core.files import atomic, write_text
from harflow.project.editing import appended
from harflow.project.layout import STAMP, build_stamp, template
from harflow.study.documents import Document

# These must match the library, so they are replaced on every `init`.
WORKFLOW = ("Snakefile", "rules", "scripts", "envs", "profiles/default")
RETIRED = ("scripts/evaluate.py",)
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


def create(folder: Path) -> Path | None:
    """Returns where the files that were replaced have been put, if any were."""
    if shutil.which("git") is None:
        raise HarflowError("git is not installed, and DVC needs it. Install git.")
    if not (folder / STAMP).exists():
        for path in (folder / name for name in (*WORKFLOW, "dvc.yaml")):
            if path.exists():
                raise HarflowError(f"{path} already exists. Choose another folder.")
    backup = folder / "logs" / f"replaced-{datetime.now():%Y%m%d-%H%M%S}"
    for name, content in _files(WORKFLOW):
        if (folder / name).exists() and (folder / name).read_bytes() != content:
            _write(backup / name, (folder / name).read_bytes())
        _write(folder / name, content)
    for name in map(Path, RETIRED):
        if (folder / name).exists():
            _write(backup / name, (folder / name).read_bytes())
            (folder / name).unlink()
    for name, content in _files(SETTINGS):
        if not (folder / name).exists():
            _write(folder / name, content)
    _extend_settings(folder)
    for kind in ("raw", "benchmarks"):
        write_text(folder / "data" / kind / ".gitkeep", "")
    write_text(folder / STAMP, build_stamp())
    _ensure_repository(folder)
    return backup if backup.exists() else None


def _extend_settings(folder: Path) -> None:
    """Give the user's files what later releases added, and leave the rest of them alone."""
    ignored = (folder / ".gitignore").read_text(encoding="utf-8")
    if "dvc_plots" not in ignored:
        write_text(folder / ".gitignore", f"{ignored.rstrip()}\n/dvc_plots/\n")
    path = folder / "dvc.yaml"
    ours, theirs = (Document.read(p).content for p in (template() / "dvc.yaml", path))
    plots = theirs.get("plots")
    if isinstance(plots, list):
        named = {name for plot in plots if isinstance(plot, dict) for name in plot}
        if missing := [plot for plot in ours["plots"] if named.isdisjoint(plot)]:
            write_text(path, appended(path.read_text(encoding="utf-8"), {("plots",): missing}))


def _files(names: tuple[str, ...]) -> Iterator[tuple[Path, bytes]]:
    root = template()
    for name in names:
        source = root / name
        for path in visible_files(source).values() if source.is_dir() else [source]:
            if path.suffix != ".pyc":
                # Outside a checkout, STAMP stands for the library's source.
                content = path.read_bytes().replace(b"      - src/harflow\n", b"")
                yield path.relative_to(root), content


def _write(path: Path, content: bytes) -> None:
    with atomic(path) as scratch:
        scratch.write_bytes(content)


def _ensure_repository(folder: Path) -> None:
    """An enclosing repository serves, unless it ignores the folder."""
    inside = subprocess.run(["git", "check-ignore", "Snakefile"], cwd=folder, capture_output=True)
    if inside.returncode != 1:
        subprocess.run(["git", "init", "--quiet"], cwd=folder, check=True, capture_output=True)
