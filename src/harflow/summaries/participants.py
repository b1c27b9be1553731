"""Whose each file is, from its name alone, so that a cohort is planned without reading it."""

import posixpath
import unicodedata
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from harflow.core.errors import HarflowError
from harflow.core.ordering import natural_sort
from harflow.reading.archives import Member, walk
from harflow.reading.file_names import is_among, is_sensor_file, without_sensor
from harflow.reading.options import Options
from harflow.reading.patterns import (
    EXTENSION,
    match_names,
    name_for,
    top_folders,
    unwrapped,
    without_extensions,
)


@dataclass(frozen=True)
class Participant:
    subject: str  # empty for the files that fit no pattern
    files: dict[str, Path]  # by name
    members: list[str]  # the participant's among those files, and inside those that are archives


def members_of(name: str, file: Path) -> list[Member]:
    folder = posixpath.dirname(name)
    return [replace(each, name=posixpath.join(folder, each.name)) for each in walk(file)]


def participants_in(
    files: Mapping[str, Path], options: Options, roots: Sequence[str] = ()
) -> list[Participant]:
    """Unless `options` name a subject, each folder or file directly under one of `roots` is one."""
    origins: dict[str, str] = {}
    for name, path in files.items():
        try:
            origins |= {member.name: name for member in members_of(name, path)}
        except (HarflowError, OSError):  # which is told when the file is read
            origins[name] = name
    by_sensor = {posixpath.dirname(name) for name in origins if is_sensor_file(name)}
    tops = {"/".join(name.split("/")[: roots[0].count("/") + 2]) for name in origins if roots}
    if len(tops) == 1 and roots[0] in files:  # an archive of the cohort's folder
        roots = [*roots, *tops - origins.keys()]
    owned, wrappers = defaultdict(list), top_folders(origins)
    for name in origins:
        if is_among(name, [*options.ignore, *options.intervals]):
            continue
        folder, file = posixpath.dirname(name), name
        if posixpath.basename(folder) == "meta" and posixpath.dirname(folder) in by_sensor:
            folder = posixpath.dirname(folder)  # phyphox's notes go with their recording
            file = posixpath.join(folder, posixpath.basename(name))
        recording = folder if folder in by_sensor and folder else without_extensions(file)
        if pattern := options.at(name).pattern:
            recording = name_for(
                pattern, unwrapped(EXTENSION.sub("", recording), wrappers), wrappers
            )
            subject = (match_names(pattern, recording, file) or {}).get("subject", "")
        else:
            subject = _first_under(roots, name if recording != folder else folder)
        subject = options.names_at(name).get("subject") or unicodedata.normalize("NFC", subject)
        owned[options.merge_subjects.get(subject, subject)].append(name)
    return [
        Participant(who, {origins[name]: files[origins[name]] for name in owned[who]}, owned[who])
        for who in natural_sort(owned)
    ]


def _first_under(roots: Sequence[str], name: str) -> str:
    """The name of the folder or file. A root that is one recording names it itself."""
    root = max((root for root in roots if name.startswith(f"{root}/")), key=len, default="")
    own = posixpath.basename(name) if name in roots else name.removeprefix(f"{root}/")
    top, inside, _ = EXTENSION.sub("", own).partition("/")
    return (top if inside else without_sensor(top).strip(" _-")) or "participant"
