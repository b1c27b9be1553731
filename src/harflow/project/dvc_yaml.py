"""Keeping dvc.yaml in step with the study: its own modules as dependencies, its files as params."""

from collections.abc import Iterable
from pathlib import Path

from harflow.core.files import write_text
from harflow.project.editing import appended
from harflow.study.documents import Document
from harflow.workflow.fingerprint import PACKAGE

PIPELINE, STAGE = Path("dvc.yaml"), "study"


def declare(code: Iterable[Path], settings: list[Path]) -> list[str]:
    """Add what dvc.yaml does not cover yet, and return it. The study's own file comes first."""
    content = Document.read(PIPELINE).content if PIPELINE.exists() else {}
    if STAGE not in content.get("stages", {}):
        return []
    deps = content["stages"][STAGE].get("deps", ())
    covered = [PACKAGE, *(Path(str(path)).absolute() for path in deps)]
    modules = sorted(
        path.relative_to(Path.cwd()).as_posix()
        for path in set(map(Path.absolute, code))
        if path.is_relative_to(Path.cwd()) and not any(map(path.is_relative_to, covered))
    )
    listed = [str(path).replace("${study}", settings[0].stem) for path in content.get("params", ())]
    params = [path.as_posix() for path in settings if path.as_posix() not in listed]
    if modules or params:
        additions = {("stages", STAGE, "deps"): modules, ("params",): params}
        write_text(PIPELINE, appended(PIPELINE.read_text(encoding="utf-8"), additions))
    return [*modules, *params]
