"""The section on `tune`: what each fold chose, and how the other candidates did."""

import pandas as pd

from harflow.evaluation.results import CELL_ID
from harflow.report import formatting
from harflow.report.blocks import Blocks, Column, Note, Row, folded, table
from harflow.report.formatting import percent, score, whole
from harflow.report.view import DatasetView

LEAD = (
    "Each fold split its own training side again, in the way of its protocol, and chose the "
    "settings with the best macro-F1 there. The test side had no part in it. Inner scores come "
    "from less training data, and the winner's is flattered by winning: quote the leaderboard's."
)
SETTINGS = Column("Settings", "settings")
INNER = [
    Column("Inner macro-F1", "inner_macro_f1", score),
    Column("Inner accuracy", "inner_accuracy", percent),
]


def tuning(view: DatasetView) -> Blocks:
    rows = view.rows("tuning")
    for _, search in pd.DataFrame(rows).groupby(CELL_ID, sort=False) if rows else ():
        cell = search.iloc[0].to_dict()
        means = [_summary(each) for _, each in search.groupby("settings", sort=False)]
        means.sort(key=lambda row: (-row["wins"], -row["rank"]))
        fits = int(search["chosen"].sum())
        columns = [SETTINGS, Column(f"Chosen, of {fits}", "wins", whole), *INNER]
        caption = f"{formatting.described(cell)}. Inner scores are means over its folds and seeds."
        yield from table(means, [*columns, Column("Failed", "failed", whole)], caption)
        for row in search.dropna(subset="error").drop_duplicates("settings").to_dict("records"):
            yield Note(f"{row['settings']} failed: {row['error']}")
        fold = [Column("Seed", "seed", str, is_context=True), Column("Fold", "fold", str)]
        choices = table(search[search["chosen"]].to_dict("records"), [*fold, SETTINGS, *INNER])
        yield from folded("What each fold chose", choices, cell["caution"])


def _summary(candidate: pd.DataFrame) -> Row:
    means = candidate[["inner_macro_f1", "inner_accuracy"]].astype(float).mean()
    return {
        **candidate.iloc[0].to_dict(),
        **means.to_dict(),
        "rank": means.fillna(-1)["inner_macro_f1"],
        "wins": candidate["chosen"].sum(),
        "failed": candidate["error"].count() or None,
    }
