"""GENEActiv: CSV with 100 lines of preamble and no header, and .bin files through actfast."""

import math
import re
from collections.abc import Iterator
from typing import IO, Any

from harflow.reading import binary
from harflow.reading.archives import Member
from harflow.reading.source import EPOCH_COUNTS, Beside, Source
from harflow.reading.tables.cells import Cells, Sheet
from harflow.reading.tables.typed import from_columns

COLUMNS = ("time", "acc_x", "acc_y", "acc_z", "light", "button", "temperature")
PAGE, PAGE_SAMPLES = b"Recorded Data", 300  # what starts a page, and its length


def describe(head: Cells, beside: Beside) -> Source | None:
    if "geneactiv" not in head.preamble.lower():
        return None
    if not head.header and len(head.columns) > len(COLUMNS):  # sums and deviations follow
        return Source("GENEActiv", refusal=EPOCH_COUNTS)
    titles = () if head.header else COLUMNS[: len(head.columns)]
    return Source("GENEActiv", titles=titles, units={"acc": "g"}, has_local_clock=True)


def read_binary(member: Member, start: bytes) -> Sheet | None:
    if not (start.startswith(b"Device Identity") and PAGE in start):
        return None

    warnings: list[str] = []
    stated = re.search(rb"Number of Pages: *(\d+)", start)

    def read() -> Iterator[dict[str, Any]]:
        total = count = 0
        for part, tables in binary.read_in_parts(member, "GENEActiv", _parts):
            samples = tables["high_frequency"]
            total, count = total + part.count(PAGE), count + len(samples["datetime"])
            yield {"time (s)": samples["datetime"] / 1e9, **binary.motion_columns(samples)}
        is_cut = bool(stated and int(stated[1]) > total)
        warnings[:] = binary.damage(total - math.ceil(count / PAGE_SAMPLES), total, "pages", is_cut)

    return from_columns(member.name, read, binary.logger("GENEActiv", warnings))


def _parts(stream: IO[bytes]) -> Iterator[bytes]:
    header, mark, pages = stream.read(binary.PART_BYTES).partition(PAGE)
    pages = mark + pages
    while more := stream.read(binary.PART_BYTES):
        if (last := pages.rfind(PAGE)) > 0:
            yield header + pages[:last]
        pages = pages[max(0, last) :] + more
    yield header + pages
