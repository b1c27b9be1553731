"""transfer.csv and its section."""

import pandas as pd

from harflow.evaluation import scores
from harflow.evaluation.experiments import Rows
from harflow.evaluation.metrics import Outcome, Scored, balanced_accuracy, tested_f1
from harflow.evaluation.results import Evaluation, Reporting
from harflow.report import formatting
from harflow.report.blocks import Blocks, Column, table
from harflow.report.formatting import percent, whole
from harflow.report.view import DatasetView

LEAD = (
    "Each dataset is scored by a model that never saw it, and by models that were trained on half "
    "of its own subjects and tested on the other half. Mean recall and macro-F1 are over the "
    "classes that the dataset has. One with a single subject or class is not trained on itself, "
    "and is left out of that mean."
)
MEASURES = {"accuracy": scores.accuracy, "mean_recall": balanced_accuracy, "macro_f1": tested_f1}
SCORES = [*MEASURES, *(f"within_{name}" for name in MEASURES)]
SHOWN = [
    Column("Tested on", lambda row: row["member"] or f"The {row['summary']}"),
    Column("Subjects", "subjects", whole),
    Column("Classes", "classes", whole),
    Column("Mean recall, unseen", "mean_recall", percent),
    Column("Trained on itself", "within_mean_recall", percent),
    Column("Accuracy, unseen", "accuracy", percent),
    Column("Trained on itself", "within_accuracy", percent),
    Column("Macro-F1, unseen", "macro_f1", formatting.score),
    Column("Trained on itself", "within_macro_f1", formatting.score),
]


def score(scored: Scored, found: Evaluation) -> Rows:
    rows = []
    for member, own in scored.cell.predictions.groupby("member", sort=False):
        counts = {"subjects": own["subject"].nunique(), "classes": own["label"].nunique()}
        row = {"member": member, "summary": "", **counts}
        for column, prefix in ("predicted", ""), ("within", "within_"):
            if own[column].notna().all():
                outcome = Outcome(own, column)
                row |= {prefix + name: outcome.score(each) for name, each in MEASURES.items()}
        rows.append(row)
    yield from rows
    found_scores = pd.DataFrame(rows, columns=SCORES).astype(float)
    yield {"member": "", "summary": "mean", **found_scores.mean()}
    yield {"member": "", "summary": "worst", **found_scores.min()}


def section(view: DatasetView) -> Blocks:
    for own in view.by_cell("transfer"):
        yield from table(own, SHOWN, f"{formatting.described(own[0])}.")


REPORTING = Reporting(
    "transfer",
    ["member", "summary", "subjects", "classes", *SCORES],
    score,
    ("Unseen datasets", section, LEAD),
    lambda row: (["transfer", row["member"] or f"({row['summary']})"], ["accuracy", "mean_recall"]),
)
