"""The one error that users are meant to see."""

import difflib
from collections.abc import Iterable

MOST_CHOICES_LISTED = 16


class HarflowError(Exception):
    """Bad input. The message names its place and the remedy, and is shown without a traceback."""


def suggest(name: object, choices: Iterable[str]) -> str:
    """A sentence that gives the nearest valid choice, and the others."""
    known = sorted(set(choices))
    if not known:
        return "There is none to choose from."
    by_lower = {choice.lower(): choice for choice in known}
    close = difflib.get_close_matches(str(name).lower(), by_lower, n=1, cutoff=0.5)
    listed = ", ".join(known[:MOST_CHOICES_LISTED])
    if len(known) > MOST_CHOICES_LISTED:
        listed += ", …"
    hint = f"Did you mean '{by_lower[close[0]]}'? " if close else ""
    return f"{hint}Choices: {listed}."


def invalid_choice(
    kind: str, name: object, choices: Iterable[str], where: str = ""
) -> HarflowError:
    prefix = f"{where}: " if where else ""
    return HarflowError(f"{prefix}unknown {kind} '{name}'. {suggest(name, choices)}")
