"""smoothing.csv and its section."""

from harflow.evaluation.columns import CHANGE
from harflow.evaluation.experiments import Rows
from harflow.evaluation.metrics import Outcome, Scored
from harflow.evaluation.results import Evaluation, Reporting
from harflow.evaluation.trials import SMOOTHINGS
from harflow.report import formatting
from harflow.report.blocks import Block, Column, table
from harflow.report.formatting import ACCURACY, CELL, CHANGE_INTERVAL, MACRO_F1, NO_CHANGE
from harflow.report.view import DatasetView

LEAD = (
    "Scored on whole trials, including windows that span a change of activity, so compare these "
    "figures only with each other. Causal smoothing sees the past only; offline smoothing sees the "
    "whole trial."
)


def score(scored: Scored, found: Evaluation) -> Rows:
    windows = found.tables["smoothed"]
    outcomes = {name: Outcome(windows, name) for name in SMOOTHINGS if len(windows)}
    for name, outcome in outcomes.items():
        change = outcome.against(outcomes["unsmoothed"])
        yield {"smoothing": name, "windows": outcome.windows, **change}


def section(view: DatasetView) -> list[Block]:
    columns = [*CELL, Column("Smoothing", "smoothing"), ACCURACY, MACRO_F1, formatting.CHANGE]
    rows = [r | NO_CHANGE if r["smoothing"] == "unsmoothed" else r for r in view.rows("smoothing")]
    return table(rows, [*columns, CHANGE_INTERVAL])


REPORTING = Reporting(
    "smoothing",
    ["smoothing", "windows", *CHANGE],
    score,
    ("Smoothing", section, LEAD),
    lambda row: (["whole_trials", row["smoothing"]], ["accuracy"]),
    {"smoothed": SMOOTHINGS},
)
