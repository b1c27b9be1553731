"""sensors.csv and its section."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.figure import Figure as Drawing

from harflow.evaluation.columns import CHANGE
from harflow.evaluation.experiments import Rows
from harflow.evaluation.metrics import Outcome, Scored
from harflow.evaluation.ranking import compare
from harflow.evaluation.results import Evaluation, Reporting
from harflow.report import drawing, formatting
from harflow.report.blocks import Blocks, Column, Figure, Row, table
from harflow.report.formatting import ACCURACY, INTERVAL, MACRO_F1, NO_CHANGE, points, whole
from harflow.report.view import DatasetView

LEAD = (
    "The method is trained again on each set of sensors, with the same windows and folds. Each set "
    "is compared with all channels together, and is tested against the best set by flipping the "
    "signs of each subject's difference, with Holm's correction at 5%."
)
ALL, MOST_DRAWN = "(all)", 4
# fmt: off
COLUMNS = [
    "sensors", "channels", *CHANGE, "accuracy_low", "accuracy_high", "best_sensors", "subjects",
    "difference", "difference_low", "difference_high", "wins", "losses", "p", "p_holm", "verdict",
]
# fmt: on
SHOWN = [
    Column("Sensors", "sensors"),
    Column("Channels", "channels", whole),
    ACCURACY,
    INTERVAL,
    MACRO_F1,
    Column("Against all, points", "change", points),
    formatting.CHANGE_INTERVAL,
    Column("Against the best set, points", "difference", points),
    formatting.interval("difference", points, "Interval"),
    Column("p (Holm)", "p_holm", formatting.p_value),
    Column("Among the sets", "verdict"),
]


def score(scored: Scored, found: Evaluation) -> Rows:
    """All channels first, unless a set has them all; then the sets, best first."""
    answers = found.tables["answers"]
    sets = {name: Outcome(own) for name, own in answers.groupby("sensors", sort=False)}
    best, *others = sorted(sets, key=lambda name: -sets[name].accuracy)
    gaps = [sets[name].subject_accuracy - sets[best].subject_accuracy for name in others]
    tests = {best: {"verdict": "best"}} | dict(zip(others, compare(gaps), strict=True))
    channels = answers.groupby("sensors")["channels"].first().to_dict()
    if (total := answers["of"].iloc[0]) not in channels.values():
        sets[ALL], channels[ALL], tests = scored.outcome, total, {ALL: {}} | tests
    for name, test in tests.items():
        outcome = sets[name]
        yield {
            "sensors": name,
            "channels": channels[name],
            **outcome.against(scored.outcome),
            **outcome.headline(),
            "best_sensors": best,
            **test,
            "subjects": len(outcome.subjects),
        }


def section(view: DatasetView) -> Blocks:
    cells = view.by_cell("sensors")
    caption = "Accuracy with each set of sensors, and its 95% interval."
    if len(cells) > MOST_DRAWN:
        caption += f" The first {MOST_DRAWN} of {len(cells)} cells are shown."
    yield Figure(partial(_figure, cells[:MOST_DRAWN]), caption)
    for own in cells:
        rows = [row | NO_CHANGE if row["sensors"] == ALL else row for row in own]
        yield from table(rows, SHOWN, f"{formatting.described(own[0])}.")


def _figure(cells: Sequence[Sequence[Row]]) -> Drawing:
    names = list(dict.fromkeys(row["sensors"] for own in cells for row in own))
    figure, axes = drawing.canvas(0.75 + len(names) * (0.16 + 0.11 * len(cells)))
    handles, shifts = [], np.linspace(-0.4, 0.4, len(cells) + 2)[1:-1]
    for own, shift, (colour, marker) in zip(cells, shifts, drawing.SERIES, strict=False):
        places = [names.index(row["sensors"]) + shift for row in own]
        low, middle, high = ([r[f"accuracy{end}"] for r in own] for end in ("_low", "", "_high"))
        axes.hlines(places, low, high, color=colour, lw=1.6)
        handles += axes.plot(middle, places, marker, color=colour)
    drawing.name_rows(axes, names)
    drawing.as_percent(axes.xaxis)
    drawing.legend(figure, handles, formatting.short_names([own[0] for own in cells]))
    return figure


REPORTING = Reporting(
    "sensors",
    COLUMNS,
    score,
    ("Sensors", section, LEAD),
    lambda row: (["sensors", row["sensors"]], ["accuracy"]),
)
