"""What a study's results, settings and data were at a git revision, or are in the working tree."""

import io
import json
import re
import subprocess
import tarfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Self

import pandas as pd

from harflow.core.digests import Digests
from harflow.core.errors import HarflowError
from harflow.evaluation.results import CELL_ID
from harflow.evaluation.tables import SUBJECT_PREFIX
from harflow.project import inputs
from harflow.study.loading import chosen_study, load_study
from harflow.workflow.plan import RESULTS

WORKING_TREE = "the working tree"
CODE = ("*.py", "*.smk", "envs", ":!tests", ":!benchmarks")


@dataclass(frozen=True)
class Revision:
    name: str
    commit: str | None  # None for the working tree

    @classmethod
    def named(cls, name: str | None) -> Self:
        """Anything that git knows, or the name of a DVC experiment."""
        if name is None:
            return cls(WORKING_TREE, None)
        if _git("rev-parse", "--git-dir") is None:
            raise HarflowError("this folder is not in a git repository. Run it in your project.")
        commit = _git("rev-parse", "--verify", "--end-of-options", f"{name}^{{commit}}")
        commit = commit or _experiment(name)
        if not commit:
            raise HarflowError(f"git knows no revision '{name}'. Give one such as HEAD~ or main.")
        return cls(name, commit.split()[0].decode())

    def read(self, path: Path) -> bytes | None:
        if self.commit:
            return _git("show", f"{self.commit}:./{path.as_posix()}")
        return inputs.read(path)

    def chosen_study(self) -> str:
        with self._config() as config:
            return chosen_study({}, config)

    def scores(self, study: str) -> pd.DataFrame:
        """By cell: `caution`, `accuracy`, and the accuracy of each subject."""
        scores = self._table(study, "scores", ["caution", "accuracy"])
        joined = scores.join(self._table(study, "per_subject").filter(regex=f"^{SUBJECT_PREFIX}"))
        numbers = joined.drop(columns="caution").apply(pd.to_numeric, errors="coerce")
        return numbers.assign(caution=joined["caution"])

    def _table(self, study: str, name: str, columns: list[str] | None = None) -> pd.DataFrame:
        path = RESULTS / study / "tables" / f"{name}.csv"
        if (content := self.read(path)) is None:
            remedy = "Compare a commit that holds it" if self.commit else "Run the study first"
            raise HarflowError(f"{self.name} has no {path}. {remedy}, or give --study.")
        try:
            table = pd.read_csv(io.BytesIO(content), dtype=str, keep_default_na=False)
            return table.set_index(CELL_ID)[columns or slice(None)]
        except (KeyError, ValueError) as error:
            raise HarflowError(f"{path} is damaged in {self.name}. Run it again.") from error

    def inputs(self, study: str) -> dict[str, Any]:
        """The study's `settings` and `data` here, and the `code` that its last run used."""
        with self._config() as config:
            loaded = load_study(study, config)
            settings = inputs.settings_of(loaded)
        recorded = self.recorded(study) or {"data": {}, "code": {}}
        digests, data = Digests(inputs.DIGESTS), dict[str, Any]()
        for name in inputs.folders_of(loaded):
            pointer, used = inputs.tracked(name, self.read), recorded["data"].get(name)
            if not self.commit and (files := inputs.on_disk(name, digests)):
                data[name] = files
            else:  # a run may have used changes that DVC had not recorded
                data[name] = (
                    used if used and used["tracked"] == (pointer or {}).get("md5") else pointer
                )
        code = {name: inputs.digest(self.read(Path(name))) for name in recorded["code"]}
        return {"settings": settings, "data": data, "code": code}

    def recorded(self, study: str) -> dict[str, Any] | None:
        """The same, as the run that made the results found them. Earlier releases kept none."""
        with suppress(ValueError, LookupError, TypeError):
            content = json.loads(self.read(RESULTS / study / inputs.INPUTS) or "")
            if content["format"] == inputs.FORMAT:
                return {key: dict(content[key]) for key in ("settings", "data", "code")}
        return None

    def code_changed_since(self, old: "Revision") -> list[str]:
        commits = [commit for commit in (old.commit, self.commit) if commit]
        names = _git("diff", "--name-only", "--relative", "-z", *commits, "--", *CODE) or b""
        return [name for name in names.decode(errors="replace").split("\0") if name]

    @contextmanager
    def _config(self) -> Iterator[Path]:
        archive = _git("archive", self.commit, "config") if self.commit else None
        if not (archive if self.commit else Path("config/config.yaml").exists()):
            raise HarflowError(f"{self.name} has no config/ here. Run this in your project.")
        if not archive:
            yield Path("config")
            return
        with TemporaryDirectory() as scratch, tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(scratch, filter="data")
            try:
                yield Path(scratch, "config")
            except HarflowError as error:
                raise HarflowError(f"in {self.name}, {error}".replace(f"{scratch}/", "")) from error


def _experiment(name: str) -> bytes | None:
    """A name is unique only among the experiments of one commit. DVC then takes HEAD's."""
    lines = (_git("for-each-ref", "--format=%(objectname) %(refname)", "refs/exps") or b"").decode()
    found: dict[str, str] = {}  # by the commit that it started from
    for commit, reference in map(str.split, lines.splitlines()):
        if match := re.fullmatch(r"refs/exps/(\w\w)/(\w{38,})/(.+)", reference):
            found |= {match[1] + match[2]: commit} if match[3] == name else {}
    head = (_git("rev-parse", "HEAD") or b"").decode().strip()
    if len(found) > 1 and head not in found:
        choices = ", ".join(f"{commit[:7]} (from {base[:7]})" for base, commit in found.items())
        raise HarflowError(
            f"'{name}' is ambiguous: several commits have an experiment of that name, and HEAD "
            f"has none. Give one of {choices}."
        )
    return found.get(head, next(iter(found.values()), "")).encode()


def _git(*arguments: str) -> bytes | None:
    result = subprocess.run(["git", *arguments], capture_output=True)
    return None if result.returncode else result.stdout
