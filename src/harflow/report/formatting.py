"""Numbers and cells, as the report writes them."""

import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import pandas as pd

from harflow.report.blocks import Column, Row

TESTED_ON = {
    "subject": "unseen subjects",
    "dataset": "an unseen dataset",
    "trial": "unseen trials of known subjects",
    "window": "shuffled windows",
}


def percent(share: float) -> str:
    text = f"{100 * share:.1f}%"
    return ">99.9%" if text == "100.0%" and share < 1 - 1e-9 else text


def points(change: float) -> str:
    rounded = round(100 * change, 1)
    return f"{rounded:+.1f}".replace("-", "−") if rounded else "0.0"


def score(value: float) -> str:
    return f"{value:.3f}".replace("-", "−")


def whole(count: float) -> str:
    return f"{count:,.0f}"


def number(value: float) -> str:
    return whole(value) if abs(value) >= 100 else f"{value:.3g}"


def size(count: float) -> str:
    unit, factor = ("MB", 1e6) if count >= 1e6 else ("kB", 1e3) if count >= 1e3 else ("B", 1)
    return f"{number(count / factor)} {unit}"


def p_value(p: float) -> str:
    return "<0.001" if p < 0.001 else f"{p:.3f}"


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def span(row: Row, name: str, format: Callable[[float], str] = percent) -> str | None:
    """The interval that stands in `<name>_low` and `<name>_high`."""
    low, high = row[f"{name}_low"], row[f"{name}_high"]
    return None if pd.isna(low) else f"{format(low).removesuffix('%')} to {format(high)}"


def interval(
    name: str, format: Callable[[float], str] = percent, heading: str = "95% interval"
) -> Column:
    return Column(heading, lambda row: span(row, name, format), str)


def method(row: Row) -> str:
    features, classifier = row["features"], row["classifier"]
    return str(classifier if features in ("none", classifier) else f"{features} + {classifier}")


def window(row: Row) -> str:
    return f"{row['window']}/{row['step']}"


def target(row: Row) -> str:
    """Where a model was timed, so that a computer's figure cannot pass for a phone's."""
    if pd.notna(row.get("runtime")):
        return f"{row['device']} ({row['runtime']})"
    name = "host (a computer, not a phone)" if row["target"] == "host" else row["target"]
    return str(name if pd.isna(row.get("device")) else f"{name}: {row['device']}")


def described(row: Row) -> str:
    """A cell in full, but for its dataset."""
    return marked(f"{method(row)}, window {window(row)}, {row['protocol']}", row)


def marked(text: str, row: Row) -> str:
    return f"{text} ({row['caution']})" if row.get("caution") else text


def short_method(row: Row) -> str:
    features = re.sub(r"\+.*\+.*\+", "+…+", row["features"])  # the middle of an ablation step
    return method(
        {"features": shortened(features, 28), "classifier": shortened(row["classifier"], 25)}
    )


def short_names(rows: Sequence[Row], name: Callable[[Row], str] = short_method) -> list[str]:
    """Names in which window and protocol appear only where they differ."""
    extras: list[Callable[[Row], Any]] = [window, lambda row: row.get("protocol")]
    telling = [extra for extra in extras if len(set(map(extra, rows))) > 1]
    return [marked(", ".join([name(row), *(extra(row) for extra in telling)]), row) for row in rows]


def shortened(text: str, limit: int = 34) -> str:
    """Fit for an axis: one line, and no character that SVG forbids."""
    plain = "".join(character if character.isprintable() else " " for character in text)
    return plain if len(plain) <= limit else f"{plain[: limit // 2 - 1]}…{plain[-limit // 2 :]}"


def tick_labels(names: Sequence[str], limit: int) -> list[str]:
    """Shortened, and numbered if that makes two of them alike."""
    short = [shortened(name, limit) for name in names]
    if len(set(short)) == len(short):
        return short
    return [f"{place}. {name}" for place, name in enumerate(short, 1)]


class Measure(NamedTuple):
    key: str
    name: str
    format: Callable[[float], str]

    @property
    def heading(self) -> str:
        return self.name[0].upper() + self.name[1:]


MEASURES = {
    "accuracy": Measure("accuracy", "accuracy", percent),
    "macro_f1": Measure("macro_f1", "macro-F1", score),
}
METHOD = Column("Method", method)
WINDOW = Column("Window/step", window, str, is_context=True)
CELL = [METHOD, WINDOW, Column("Protocol", "protocol", is_context=True)]
ACCURACY = Column("Accuracy", "accuracy", percent)
INTERVAL = interval("accuracy")
MACRO_F1 = Column("Macro-F1", "macro_f1", score)
CHANGE = Column("Change, points", "change", points)
NO_CHANGE = {"change": None, "change_low": None}  # for the row that the others are compared with
CHANGE_INTERVAL = interval("change", points)
