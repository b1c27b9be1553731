"""robustness.csv and its section."""

from harflow.evaluation.columns import CHANGE
from harflow.evaluation.experiments import Rows
from harflow.evaluation.metrics import Scored
from harflow.evaluation.results import Evaluation, Reporting
from harflow.report.blocks import Block, Column, table
from harflow.report.formatting import CELL, percent
from harflow.report.view import DatasetView

LEAD = (
    "Accuracy of the same fitted models on disturbed test windows. Rotation is in degrees, and "
    "noise in percent of each channel's standard deviation."
)


def score(scored: Scored, found: Evaluation) -> Rows:
    for condition, outcome in scored.variants("robustness").items():
        yield {"condition": condition, **outcome.against(scored.outcome)}


def section(view: DatasetView) -> list[Block]:
    rows = [
        {
            **own[0],
            "as recorded": own[0]["accuracy"] - own[0]["change"],
            **{row["condition"]: row["accuracy"] for row in own},
        }
        for own in view.by_cell("robustness")
    ]
    conditions = ["as recorded", *dict.fromkeys(r["condition"] for r in view.rows("robustness"))]
    columns = [Column(name.replace("_", " ").capitalize(), name, percent) for name in conditions]
    return table(rows, [*CELL, *columns])


REPORTING = Reporting("robustness", ["condition", *CHANGE], score, ("Robustness", section, LEAD))
