"""What a study's results were made from, in a file that git keeps beside them.

The cache's keys cannot be worked out for a commit, whose raw data is not at hand. This can.
"""

import hashlib
import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, YAMLError

from harflow.core.digests import Digests, is_hidden
from harflow.core.errors import HarflowError
from harflow.core.files import write_json
from harflow.project.layout import STAMP
from harflow.project.versioning import md5
from harflow.study.cells import Study
from harflow.study.documents import Document
from harflow.workflow.fingerprint import PACKAGE
from harflow.workflow.imports import noted
from harflow.workflow.plan import CACHE, Plan
from harflow.workflow.published import is_current
from harflow.workflow.raw import RAW

INPUTS = "inputs.json"
FORMAT = 1
DIGESTS = CACHE / "digests.json"
UNTRACKED = ("._", ".partial-", ".DS_Store")  # the hidden files that .dvcignore lists


class Inputs:
    """As they are when a run is planned, since they may be edited while it goes on."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._code = _own_code([STAMP, *(path for job in plan.jobs.values() for path in job.code)])
        self._settings = settings_of(plan.study)
        self._data = {name: self._folder(name) for name in sorted(folders_of(plan.study))}

    def record(self) -> None:
        """If the results are up to date, and even if nothing had to run."""
        plan = self._plan
        if not is_current(plan.results, plan.publish.name, Digests(DIGESTS)):
            return
        data = {name: known or self._folder(name) for name, known in self._data.items()}
        imported = noted(plan.publish.task.own_code).values()
        code = _own_code(Path(name) for files in imported for name in files) | self._code
        inputs = {"format": FORMAT, "settings": self._settings, "data": data}
        inputs["code"] = dict(sorted(code.items()))
        plan.digests.save()
        write_json(plan.results / INPUTS, inputs)

    def _folder(self, name: str) -> dict[str, Any] | None:
        """None before its download."""
        files = on_disk(name, self._plan.digests)
        return files and files | {"tracked": (tracked(name, read) or {}).get("md5")}


def _own_code(paths: Iterable[Path]) -> dict[str, str]:
    here, files = Path.cwd(), {path.absolute() for path in paths}
    own = (p for p in files if here in p.parents and PACKAGE not in p.parents and p.is_file())
    return {path.relative_to(here).as_posix(): digest(read(path)) for path in own}


def read(path: Path) -> bytes | None:
    return path.read_bytes() if path.is_file() else None


def digest(content: bytes | None) -> str:
    """The same with either line ending, which git may change."""
    return hashlib.sha256((content or b"").replace(b"\r\n", b"\n")).hexdigest()[:12]


def settings_of(study: Study) -> dict[str, str]:
    """Each by its dotted name, as JSON."""
    files = [path for path in study.files if path.parent.name == "datasets"]
    datasets = {path.name: Document.read(path).content for path in files}
    return dict(_flattened({**study.content, **datasets}))


def folders_of(study: Study) -> set[str]:
    return {dataset.folder for dataset in study.sources.values()}


def tracked(name: str, read: Callable[[Path], bytes | None]) -> dict[str, Any] | None:
    """DVC's record of a dataset's folder: `md5`, `size` and `nfiles`."""
    if (content := read(RAW / f"{name}.dvc")) is None:
        return None
    try:
        return dict(YAML(typ="safe").load(content)["outs"][0])
    except (YAMLError, LookupError, TypeError) as error:
        raise HarflowError(f"{RAW / name}.dvc is damaged. Run `dvc add {RAW / name}`.") from error


def on_disk(name: str, digests: Digests) -> dict[str, Any] | None:
    """What DVC would record of the files that are here now. None if there are none."""
    if not (files := dict(sorted(_trackable(RAW / name)))):
        return None
    listing = [{"md5": md5(path, digests), "relpath": inner} for inner, path in files.items()]
    whole = hashlib.md5(json.dumps(listing).encode(), usedforsecurity=False).hexdigest()
    size = sum(path.stat().st_size for path in files.values())
    return {"md5": f"{whole}.dir", "size": size, "nfiles": len(files)}


def _trackable(folder: Path, prefix: str = "") -> Iterable[tuple[str, Path]]:
    for path in folder.iterdir() if folder.is_dir() else ():
        name = path.name
        if name.startswith(UNTRACKED) or (is_hidden(name) and not name.startswith(".")):
            continue
        if path.is_file():
            yield prefix + name, path
        else:
            yield from _trackable(path, f"{prefix}{name}/")


def _flattened(content: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in content.items():
        if isinstance(value, Mapping) and value:
            yield from _flattened(value, f"{prefix}{key}.")
        elif prefix or key not in ("description", "published"):
            yield f"{prefix}{key}", json.dumps(value, ensure_ascii=False, default=str)
