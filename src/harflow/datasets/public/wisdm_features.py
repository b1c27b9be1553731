"""WISDM v1.1's own table of 43 features, one row per 10 seconds. It has no signals."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from harflow.datasets.lines import Lines, read_lines
from harflow.datasets.public.wisdm import CITATION, LABELS, TERMS
from harflow.datasets.public.wisdm_clock import RATE
from harflow.datasets.published import Files, compare_counts
from harflow.signals.stretches import ReadReport, Stretch

PUBLISHED = {"subjects": 36, "rows": 5_424}

WINDOW = 200
GROUPS = {  # by how a name ends; named like those of the `kwapisz` features
    "AVG": "mean",
    "PEAK": "peak",
    "ABSOLDEV": "abs_diff",
    "STANDDEV": "std",
}
COLUMNS = [
    *((f"{axis}{bin}", "histogram") for axis in "XYZ" for bin in range(10)),
    *((f"{axis}{ending}", group) for ending, group in GROUPS.items() for axis in "XYZ"),
    ("RESULTANT", "resultant"),
]


def read(raw: Path, options: Mapping[str, Any], report: ReadReport) -> Iterator[Stretch]:
    report.citation, report.terms = CITATION, TERMS
    report.provided_columns = list(COLUMNS)
    member = Files(raw).named("WISDM_ar_v1.1_transformed.arff")
    attributes, rows = _sections(read_lines(member))
    fields = rows.split(len(attributes), ",")
    features = fields.floats([attributes.index(name) for name, _ in COLUMNS], missing=True)
    users = fields.integers(attributes.index("USER"))
    no_signals = np.empty((WINDOW, 0), np.float32)
    for row, name in enumerate(fields.text(attributes.index("CLASS")).to_pylist()):
        if (label := LABELS.get(name.lower())) is None:
            raise rows.error(row, f"{name[:40]!r} is not one of {', '.join(LABELS)}")
        subject = str(users[row])
        yield Stretch(subject, "1", no_signals, (), RATE, label, member.name, features[row])

    if incomplete := np.isnan(features).any(axis=1).sum():
        report.notes.append(f"{incomplete:,} rows lack some features. They are kept as missing.")
    compare_counts(report, {"subjects": len(set(users)), "rows": len(rows)}, PUBLISHED)


def _sections(lines: Lines) -> tuple[list[str], Lines]:
    """The attributes' names in upper case, and the data.

    General ARFF parsers refuse this file for its last attribute, `class{`, which lacks a space.
    """
    lines = lines[~lines.matching("^%")]
    markers = np.flatnonzero(lines.matching("(?i)^@data$"))
    if not len(markers):
        raise lines.error(-1, "the file ends with no @data line")
    header = "\n".join(lines.text[: markers[0]].to_pylist()).upper()
    attributes = re.findall(r"^@ATTRIBUTE\s+[\"']?(\w+)", header, re.MULTILINE)
    for name in ("USER", "CLASS", *(name for name, _ in COLUMNS)):
        if name not in attributes:
            raise lines.error(markers[0], f"no attribute '{name}' is declared before this line")
    return attributes, lines[markers[0] + 1 :]
