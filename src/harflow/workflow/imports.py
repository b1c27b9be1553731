"""The files that a project's own code really imported, which no scan of its source can foresee.

A job notes each file as it is imported, with its meaning at that time. Keys then hold only the
files that differ from their note, so the keys under which the job ran stay valid until an edit.
"""

import ast
import hashlib
import os
import sys
import time
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from harflow.core.digests import key_of
from harflow.core.files import read_json, sha256, write_json
from harflow.core.own_code import is_own_file

NOTES = Path("results/.cache/imports")  # a folder for each state of some own code


def note_imports(code: str) -> None:
    """From now on. An audit hook also sees what is loaded by path, or inside a function."""
    began, project = time.time(), Path.cwd()

    def hook(event: str, arguments: tuple[Any, ...]) -> None:
        if event not in ("exec", "import"):  # the latter names the file of an extension module
            return
        name = getattr(arguments[0], "co_filename", "") if event == "exec" else arguments[1]
        path = Path(os.path.abspath(name or "."))  # noqa: PTH100 (a link keeps its own name)
        if is_own_file(path):
            is_inside = path.is_relative_to(project)
            if is_inside or path.stat().st_mtime < began:  # or else a library has generated it
                shown = path.relative_to(project) if is_inside else path
                note(code, shown.as_posix(), parse(path)[0], project)

    sys.addaudithook(hook)


def note(code: str, file: str, meaning: str, project: Path = Path()) -> None:
    """The first note of a file stands."""
    if not (path := project / NOTES / code / f"{key_of(file)}.json").exists():
        write_json(path, [file, meaning])


def noted(codes: Iterable[str]) -> dict[str, dict[str, str]]:
    """The meaning of each file, by the key of the code that imported it."""
    paths = {code: sorted((NOTES / code).glob("[!.]*.json")) for code in sorted(codes)}
    return {code: dict(map(read_json, own)) for code, own in paths.items()}


def parse(path: Path) -> tuple[str, ast.Module]:
    """A hash of the file without its comments, docstrings and formatting; and its tree."""
    try:
        tree = ast.parse(path.read_bytes())
    except (SyntaxError, ValueError):  # an extension module, or else its importer will say so
        return sha256(path), ast.parse("")
    for node in ast.walk(tree):
        has_body = isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef)
        if has_body and ast.get_docstring(node, clean=False) is not None:  # type: ignore[arg-type]
            del node.body[0]  # type: ignore[attr-defined]
    return hashlib.sha256(ast.unparse(tree).encode()).hexdigest(), tree
