"""Edge Impulse's `info.labels`, which gives the labels of the files in an export."""

import json
import posixpath
from typing import Any, NamedTuple

from harflow.core.errors import HarflowError
from harflow.reading.archives import Member
from harflow.reading.tables.headers import meaning_of
from harflow.reading.tables.names import plain_text

INFO_LABELS = "info.labels"


class Listed(NamedTuple):
    names: dict[str, str]  # the label of the whole file, and a subject from its metadata
    spans: list[tuple[int, int, str]]  # the first sample, one past the last, and their label


def listed_files(members: list[Member]) -> dict[str, Listed]:
    """By the name of each member that is listed."""
    names, found = {member.name for member in members}, {}
    for member in (each for each in members if each.path.name == INFO_LABELS):
        try:
            for entry in json.loads(member.read())["files"]:
                path = posixpath.normpath(entry["path"].replace("\\", "/"))
                fitting = [posixpath.normpath(member.path.parent / path)]
                if fitting[0] not in names:  # the list was added apart from its files
                    fitting = [name for name in names if f"/{name}".endswith(f"/{path}")]
                if len(fitting) == 1:
                    found[fitting[0]] = _listed(entry)
        except (ValueError, LookupError, TypeError, AttributeError) as error:
            raise HarflowError(
                f"{member.name} is no list of files as Edge Impulse writes it ({error}). Export "
                "it again, or remove it."
            ) from error
    return found


def _listed(entry: dict[str, Any]) -> Listed:
    label, names = entry.get("label") or {}, {}
    for key, value in (entry.get("metadata") or {}).items():
        if value and (meaning := meaning_of(key)) and meaning.role == "subject":
            names["subject"] = plain_text(str(value))
    if label.get("type") == "label":
        names["label"] = plain_text(str(label["label"]))
    spans = [
        (int(span["startIndex"]), int(span["endIndex"]) + 1, plain_text(str(span["label"])))
        for span in label.get("labels", ())
    ]
    return Listed(names, spans)
