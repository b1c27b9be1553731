"""Apps whose titles say all that the general rules need. They are only given their name."""

from harflow.reading.source import Beside, Source
from harflow.reading.tables.cells import Cells


def describe(head: Cells, beside: Beside) -> Source | None:
    if "timesincestartinms" in head.titles:
        return Source("AndroSensor")
    return Source("MetaMotion") if {"elapsed", "xaxis"} <= set(head.titles) else None
