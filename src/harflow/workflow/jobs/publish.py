"""Copy a study's finished entries to results/<study>/."""

import shutil
from pathlib import Path

from harflow.core import cache
from harflow.core.files import atomic, read_json, remove, sha256, write_json
from harflow.workflow.imports import noted
from harflow.workflow.published import MANIFEST, OUTPUTS, SUMMARY, published_files
from harflow.workflow.tasks import PublishTask


def publish(task: PublishTask, folder: Path) -> None:
    staged = folder / ".staged"
    remove(staged)
    for entry, destination in task.entries.items():
        ignore = shutil.ignore_patterns(cache.MARKER)
        shutil.copytree(
            cache.verified(entry), staged / destination, ignore=ignore, dirs_exist_ok=True
        )
    summary = read_json(staged / SUMMARY)
    for path in sorted(staged.glob(f"summaries/*/{SUMMARY}")):
        for key, lines in read_json(path).items():
            summary[key] += lines
        path.unlink()
    for name in ("models", "summaries", "figures"):  # a study may have none, and DVC needs each
        (staged / name).mkdir(exist_ok=True)
    for name in OUTPUTS:
        with atomic(folder / name) as scratch:
            (staged / name).rename(scratch)
    remove(staged)
    files = {name: sha256(path) for name, path in published_files(folder).items()}
    manifest = {"key": task.key, "files": files, "summary": summary}
    typeset = {
        name: path.read_bytes().decode() for name, path in published_files(folder, True).items()
    }
    write_json(folder / MANIFEST, manifest | {"imports": noted(task.own_code), "typeset": typeset})
