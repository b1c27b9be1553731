"""Physics Toolbox. `gFx` is in g and `ax` has no gravity. Each event writes a whole row."""

import numpy as np

from harflow.reading.source import Beside, Source
from harflow.reading.tables.cells import Cells
from harflow.reading.tables.headers import name_and_unit
from harflow.reading.units.spellings import unit
from harflow.signals.channels import UNITS

SENSORS = ("gf", "a", "w", "b")
HELD_SHARE = 0.3


def describe(head: Cells, beside: Beside) -> Source | None:
    titles = head.titles
    stems = [stem for stem in SENSORS if all(stem + axis in titles for axis in "xyz")]
    # Other tables have ax and wx too, but there both are new in every row.
    takes_turns = len(stems) > 1 and "time" in titles and _takes_turns(head, stems)
    if not ("gf" in stems or takes_turns or {"time", "ax", "at"} <= set(titles)):
        return None

    def plain(title: str, name: str) -> str:
        stated = name_and_unit(title)[1]
        return f"lin_{name[1]} ({stated})" if name in ("ax", "ay", "az") else title

    return Source(
        "Physics Toolbox",
        titles=list(map(plain, head.header or (), titles)),
        units={**UNITS, "acc": "g"},
        time_unit=unit("s") if _is_elapsed(head) else None,
        holds_values="gf" in stems or takes_turns,
    )


def _is_elapsed(head: Cells) -> bool:
    """The app's own clock counts seconds, with fractions."""
    return head.titles[0] == "time" and bool(np.any(head.numbers(0) % 1 > 0))


def _takes_turns(head: Cells, stems: list[str]) -> bool:
    if len(head.lines) < 2:
        return False
    changes = [
        np.any([np.diff(head.numbers(head.titles.index(stem + axis))) != 0 for axis in "xyz"], 0)
        for stem in stems
    ]
    renewed = np.sum(changes, axis=0)
    is_held = all(np.mean(~each) > HELD_SHARE and each.any() for each in changes)
    return bool(is_held and np.sum(renewed > 1) < np.sum(renewed == 1) / 10)
