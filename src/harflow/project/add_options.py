"""From the flags of one `harflow add` to a dataset's `options`, for that call's files alone."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from harflow.core.files import safe_name
from harflow.project.copying import INTERVALS, Copies, place_of
from harflow.reading.collection.wildcard import pattern_for
from harflow.reading.options import Names, Options, Reading
from harflow.reading.warning_groups import listed

PER_PATH = set(Reading.model_fields)


@dataclass(frozen=True)
class Request:
    """The arguments of `harflow add`. `options` holds only what this call sets."""

    name: str
    paths: Sequence[Path]
    options: Options
    names: Names
    intervals: Sequence[Path] = ()
    null_label: str | None = None
    replace: bool = False
    keep_going: bool = False


def plan_options(
    request: Request, kept: Options, copies: Copies
) -> tuple[dict[str, Any], list[str], list[str]]:
    """The options to store, the names that the recordings have in the dataset, and warnings."""
    paths, options, names = request.paths, request.options, request.names
    roots = [_root(path, options.pattern or kept.pattern, names, kept, copies) for path in paths]
    planned = [
        copies.plan(path, root, request.intervals) for path, root in zip(paths, roots, strict=True)
    ]
    added, files = [file for own in planned for file in own], copies.files
    pattern, warnings = pattern_for(options.pattern, {n: files[n] for n in added}, kept.pattern)

    settings = options.model_dump(exclude_unset=True) | ({"pattern": pattern} if pattern else {})
    # Flags hold for this call's paths alone, so that no other file is read differently.
    flags = {key: settings.pop(key) for key in Reading.model_fields if key in settings}
    if pattern and (pattern == kept.pattern or not copies.present):
        settings["pattern"] = flags.pop("pattern")
    by_path: dict[str, dict[str, Any]] = {}
    for root, own in zip(roots, planned, strict=True):
        for scope in _scopes(root, own, copies, kept):
            by_path[scope] = names.model_dump(exclude_none=True) | flags
            if pattern and kept.at(scope).pattern not in (None, pattern):
                by_path[scope]["pattern"] = pattern
    for path in request.intervals:
        spelling = {key: value for key, value in flags.items() if key in ("encoding", "decimal")}
        by_path[copies.plan_table(path, options, kept)] = spelling
        settings["intervals"] = list(dict.fromkeys([*kept.intervals, f"{INTERVALS}/*"]))
    if by_path := {path: entry for path, entry in by_path.items() if entry}:
        settings["paths"] = by_path
    return settings, added, warnings


def _root(path: Path, pattern: str | None, names: Names, kept: Options, copies: Copies) -> str:
    """What was first added without its label stays where it is."""
    bare = place_of(path, pattern, names.model_copy(update={"label": None}))
    is_there = bare in kept.paths and not kept.paths[bare].label and copies.holds(path, bare)
    return bare if is_there else place_of(path, pattern, names)


def _scopes(root: str, own: list[str], copies: Copies, kept: Options) -> list[str]:
    """The fewest keys of `paths` that reach these files and no others."""
    below = {name for name in copies.files if f"{name}/".startswith(f"{root}/")}
    if not below or not below <= set(own):
        return own
    inner = [path for path in kept.paths if path.startswith(f"{root}/")]  # these would overrule it
    return [root, *inner, *(name for name in own if name not in below)]


def flag_warnings(
    own: list[str], copies: Copies, given: Options, before: Options, after: Options
) -> Iterator[str]:
    """Where this call's flags reach further, or earlier ones less far, than one might think."""

    def reading(options: Options, name: str) -> dict[str, Any]:
        return options.at(name).model_dump(include=PER_PATH, exclude_defaults=True)

    again = [name for name in own if name in copies.present]
    if changed := [name for name in again if reading(before, name) != reading(after, name)]:
        yield f"these flags also apply to {len(changed)} files added before, such as {changed[0]}."
    for name in (name for name in again if name in copies.new):
        if inherited := sorted(set(reading(after, name)) - given.model_fields_set - {"pattern"}):
            keys = ", ".join(f"`{key}`" for key in inherited)
            yield (
                f"{name} is read with the {keys} of the file that it replaces. If that "
                "no longer holds, add it again with the right flags."
            )
    for name in again:
        if inside := [each for each in after.ignore if each.startswith(f"{name}/")]:
            yield f"{listed(inside)} is still left out, by the dataset's `ignore`."
        subject = before.paths[name].subject if name in before.paths else None
        if subject and name in copies.new and not name.startswith(f"{safe_name(subject)}/"):
            yield f"{name} counts as '{subject}', as the dataset's `paths` say."
    earlier = {key for entry in before.paths.values() for key in entry.model_fields_set}
    for key in ("signs", "units", "time_unit"):  # a file that needs another one is refused
        if key in earlier and any(key not in reading(after, n) for n in own if n in copies.new):
            yield f"earlier files have `{key}` set, and these were read without it."
