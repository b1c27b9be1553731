"""A hash of the code that a job runs: its modules, what those import, and library versions.

Comments, docstrings and formatting do not count. Neither do the registries, which list every
method; a job's key holds the entries that it uses instead.
"""

import ast
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from importlib import metadata
from importlib.machinery import PathFinder
from importlib.util import find_spec
from pathlib import Path

from harflow.core.digests import Digests, key_of, visible_files
from harflow.core.own_code import LIBRARY_FOLDERS, project_folders
from harflow.core.registry import split_target
from harflow.workflow.imports import noted, parse

PACKAGE = Path(__file__).parents[1]
REGISTRIES = {f"harflow.{p}.registry" for p in ("datasets", "features", "models", "evaluators")}
DISTRIBUTIONS = {"sklearn": "scikit-learn", "libarchive": "libarchive-c"}
# Their versions cannot change a result.
PLUMBING = {"snakemake", "tqdm", "rich", "typer", "threadpoolctl", "pydantic", "ruamel", "psutil"}


@dataclass(frozen=True)
class Code:
    key: str
    files: dict[Path, str]  # SHA-256 of each source file, so that a job can see a later edit
    own: str = ""  # the key of the project's own part, under which a job notes its imports


class Fingerprints:
    def __init__(self, digests: Digests) -> None:
        self._digests = digests
        self._known: dict[tuple[object, ...], Code] = {}

    def of(self, script: Path, *targets: str, assets: tuple[str, ...] = ()) -> Code:
        """Of a script, the `module:name` targets that it loads, and subpackages' other files."""
        if (script, *targets) not in self._known:
            code = self._walk([("", script)], targets, assets)
            own = tuple(filter(_is_own, targets))
            self._known[script, *targets] = self._with_noted(code, own) if own else code
        return self._known[script, *targets]

    def _with_noted(self, code: Code, targets: tuple[str, ...]) -> Code:
        own = key_of(targets, self._walk([], targets, ()).key)
        notes, now, files = noted([own])[own], {}, dict(code.files)
        for name in notes:
            if (path := Path(name)).is_file():
                files[path] = self._digests.of_file(path)
                now[name] = self._parsed(path, files[path])[0]
        edited = {name: now.get(name) for name in notes if now.get(name) != notes[name]}
        return Code(key_of(code.key, edited), files, own)

    def _walk(
        self, pending: list[tuple[str, Path | None]], targets: Sequence[str], assets: Sequence[str]
    ) -> Code:
        parts: dict[str, str] = {}
        files: dict[Path, str] = {}
        pending += [(module, None) for module, _ in map(split_target, targets)]
        seen = set(REGISTRIES)
        while pending:
            module, path = pending.pop()
            top = module.partition(".")[0]
            if module in seen or top in PLUMBING or _is_standard(top):
                continue
            seen.add(module)
            if path is None and _source_root(top) is None:
                parts[top] = _version(top)
            elif path := path or _source_file(module):
                files[path] = self._digests.of_file(path)
                parts[module], imports = self._parsed(path, files[path])
                pending += [(_absolute(name, module, path), None) for name in imports]
        for folder in assets:
            for name, path in visible_files(PACKAGE / folder).items():
                if path.suffix not in (".py", ".pyc"):
                    parts[f"{folder}/{name}"] = files[path] = self._digests.of_file(path)
        return Code(key_of(parts), files)

    def _parsed(self, path: Path, digest: str) -> tuple[str, list[str]]:
        if digest not in self._digests.derived:
            meaning, tree = parse(path)
            self._digests.derived[digest] = [meaning, sorted(set(_imports(tree)))]
        meaning, imports = self._digests.derived[digest]
        return meaning, imports


def _imports(node: ast.AST) -> Iterator[str]:
    """Every name that may be a module, at any depth. Relative ones keep their dots."""
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        base = "." * node.level + (node.module or "")
        yield base
        yield from (f"{base}{'.' if node.module else ''}{alias.name}" for alias in node.names)
    elif not (isinstance(node, ast.If) and ast.unparse(node.test).endswith("TYPE_CHECKING")):
        for child in ast.iter_child_nodes(node):
            yield from _imports(child)


def _absolute(name: str, importer: str, path: Path) -> str:
    level = len(name) - len(name.lstrip("."))
    if not level:
        return name
    package = importer.split(".") + (["__init__"] if path.name == "__init__.py" else [])
    return ".".join(filter(None, [*package[:-level], name[level:]]))


def _is_own(target: str) -> bool:
    top = split_target(target)[0].partition(".")[0]
    return top != "harflow" and not _is_standard(top) and _source_root(top) is not None


@cache
def _is_standard(top: str) -> bool:
    """Unless a module of the project has taken its name."""
    if top not in sys.stdlib_module_names:
        return False
    spec = PathFinder.find_spec(top, project_folders())
    return spec is None or spec.origin is None


@cache
def _source_root(top: str) -> Path | None:
    """The folder that holds a package whose source counts: harflow, or the user's own."""
    if top == "harflow":
        return PACKAGE.parent
    # Some editable installs have a finder of their own.
    folders = [*project_folders(), *sys.path]
    spec = PathFinder.find_spec(top, folders) or (find_spec(top) if top.isidentifier() else None)
    if spec is None:
        return None
    location = Path(next(iter(spec.submodule_search_locations or [spec.origin or ""])))
    installed = LIBRARY_FOLDERS & set(location.parts)
    return None if installed else location.parent


@cache
def _source_file(module: str) -> Path | None:
    root = _source_root(module.partition(".")[0])
    assert root is not None
    stem = root.joinpath(*module.split("."))
    candidates = [stem.parent / f"{stem.name}.py"]
    if module.partition(".")[0] != "harflow":  # harflow's own `__init__` files hold no logic
        candidates.append(stem / "__init__.py")
    return next((path for path in candidates if path.is_file()), None)


@cache
def _version(top: str) -> str:
    try:
        return metadata.version(DISTRIBUTIONS.get(top, top))
    except (metadata.PackageNotFoundError, ValueError):
        if PathFinder.find_spec(top) is None:
            return ""
        return ",".join(map(metadata.version, metadata.packages_distributions().get(top, [])))
