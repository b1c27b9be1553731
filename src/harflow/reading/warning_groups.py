"""Warnings that differ only in their file, and in names and numbers, said once."""

import re
import textwrap
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path

from harflow.core.files import write_text

PASSED_OVER = "Passed over: "
MOST_NAMED = 3
SCREEN, MOST_SHOWN = 1600, 6  # characters, and warnings
# A quoted name, or a number that is no part of a word or path
_DETAIL = re.compile(r"((?<!\w)'[^']*'(?!\w)|(?<![^\s(])-?\d+(?:[.,:]\d+)*%?(?![\w/]))")


class Routine(str):
    """A warning about no loss of data, so that not every file it is for need be named."""


def listed(names: Sequence[str], most: int = MOST_NAMED) -> str:
    """The first few, and how many more there are."""
    more = len(names) - most
    return ", ".join(names[:most]) + (f" and {more:,} more" if more > 0 else "")


def on_a_screen(warnings: Iterable[str], file: Path) -> list[str]:
    """The lines for the console. If the warnings would fill it, `file` gets them all in full."""
    lines = [f"warning: {text}" for text in dict.fromkeys(warnings)]
    if sum(map(len, lines)) <= SCREEN and len(lines) <= MOST_SHOWN:
        return lines
    try:
        write_text(file, "\n".join([*lines, ""]))
    except OSError:
        return lines
    shown = lines[:MOST_SHOWN]
    shown = [textwrap.shorten(line, SCREEN // len(shown), placeholder=" …") for line in shown]
    return [*shown, f"warning: {file} has the full text of all warnings ({len(lines)})."]


def merged(warnings: Iterable[str], files: Collection[str]) -> list[str]:
    """None is left out, and those that are not routine come first."""
    alike: dict[tuple[str, ...], list[tuple[str, str, list[str]]]] = {}
    for warning in sorted(dict.fromkeys(warnings), key=lambda text: isinstance(text, Routine)):
        place = _place(warning.removeprefix(PASSED_OVER), files)
        parts = _DETAIL.split(warning.replace(place, "", 1)) if place else [warning]
        alike.setdefault(tuple(parts[::2]), []).append((warning, place, parts[1::2]))
    said = []
    for (first, _, usual), *others in alike.values():
        places = [place + _differing(details, usual) for _, place, details in others]
        if isinstance(first, Routine) and len(places) > MOST_NAMED:
            places[MOST_NAMED:] = [f"and {len(places) - MOST_NAMED:,} more"]
        said.append(f"{first} The same for {'; '.join(places)}." if places else str(first))
    return said


def _differing(details: list[str], usual: list[str]) -> str:
    own = dict.fromkeys(d for d, other in zip(details, usual, strict=True) if d != other)
    return f" ({', '.join(own)})" if own else ""


def _place(text: str, files: Collection[str]) -> str:
    """The file that the text starts with, and its line."""
    for mark in re.finditer(r", line \d+|(?=[ :])", text):
        if text[: mark.start()] in files:
            return text[: mark.end()]
    return ""
