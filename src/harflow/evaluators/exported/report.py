"""exported.csv. The report shows it under "Size and speed"."""

from harflow.evaluation.columns import CHANGE
from harflow.evaluation.experiments import Rows
from harflow.evaluation.metrics import Scored
from harflow.evaluation.results import Evaluation, Reporting


def score(scored: Scored, found: Evaluation) -> Rows:
    frame = scored.cell.predictions
    for precision, outcome in scored.variants("export").items():
        yield {
            "precision": precision,
            "bytes": found.tables["bytes"][precision].max(),
            "agreement": (frame["predicted"] == frame[f"predicted:export:{precision}"]).mean(),
            "arena_f1": scored.arena_f1(outcome),
            **outcome.against(scored.outcome),
        }


REPORTING = Reporting(
    "exported",
    ["precision", "bytes", "agreement", *CHANGE, "arena_f1"],
    score,
    metrics=lambda row: (["exported", row["precision"]], ["accuracy", "bytes"]),
)
