"""Methods across a study's datasets: their mean rank, mean score and size."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from harflow.evaluation.grouping import group_by, grouped_rows
from harflow.evaluation.metrics import Outcome, Scored
from harflow.evaluation.ranking import Ranking
from harflow.evaluation.scores import macro_f1

BYTES_PER_PARAMETER = 4
METHOD = ["features", "classifier"]
AS_TRAINED = ""
# fmt: off
ACROSS_COLUMNS = [
    *METHOD, "precision", "measure", "datasets", "mean_rank", "worst_rank", "mean_score", "bytes",
]
# fmt: on


def measure_of(published: list[dict[str, Any]]) -> str:
    """A study that cites WHAR Arena is summed up in Arena's score."""
    return "arena_f1" if any(entry["measure"] == "arena_f1" for entry in published) else "macro_f1"


def by_dataset(rankings: list[Ranking], measure: str) -> pd.DataFrame:
    """`score` and `bytes` by method, precision and dataset, for the methods that all datasets ran.

    Each dataset gives its first ranking. Windows are averaged: taking the best would be a choice
    made on test scores.
    """
    first = group_by((r for r in rankings if r.ranked), lambda r: r.best.cell.dataset).values()
    rows = [row for ranking, *_ in first for s in ranking.cells for row in _forms(s, measure)]
    keys = [*METHOD, "precision"]
    complete = [
        row
        for form in grouped_rows(rows, keys)
        if len({row["dataset"] for row in form}) == len(first) > 1
        for row in form
    ]
    table = pd.DataFrame(complete, columns=[*keys, "dataset", "score", "bytes"])
    return table.groupby([*keys, "dataset"]).mean()


def _forms(scored: Scored, measure: str) -> Iterator[dict[str, Any]]:
    """The cell as it was trained, and as each of its exported files."""

    def form(precision: str, outcome: Outcome, size: float) -> dict[str, Any]:
        score = scored.arena_f1(outcome) if measure == "arena_f1" else outcome.score(macro_f1)
        return {**scored.key, "precision": precision, "score": score, "bytes": size}

    parameters = scored.summary["parameters"] or np.nan
    yield form(AS_TRAINED, scored.outcome, BYTES_PER_PARAMETER * parameters)
    for precision, outcome in scored.variants("export").items():
        sizes = scored.cell.evaluations["exported"].tables["bytes"]
        yield form(precision, outcome, sizes[precision].max())


def across_datasets(rankings: list[Ranking], measure: str) -> Iterator[dict[str, Any]]:
    """Best first. An exported file follows its method, and takes no rank from the others."""
    found = by_dataset(rankings, measure)
    if found.empty:
        return
    scores, sizes = found["score"].unstack(), found["bytes"].unstack()
    ranks = scores.xs(AS_TRAINED, level="precision").round(12).rank(ascending=False)
    order = ranks.mean(axis=1).sort_values(kind="stable")
    for method, mean_rank in order.items():
        for precision, row in scores.loc[method].iterrows():
            is_trained = precision == AS_TRAINED
            yield {
                **dict(zip(METHOD, method, strict=True)),
                "precision": precision,
                "measure": measure,
                "datasets": len(row),
                "mean_rank": mean_rank if is_trained else np.nan,
                "worst_rank": ranks.loc[method].max() if is_trained else np.nan,
                "mean_score": row.mean(),
                "bytes": np.round(sizes.loc[(*method, precision)].median()),
            }
