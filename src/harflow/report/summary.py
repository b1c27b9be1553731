"""What the page opens with, as plain lines for a console."""

from harflow.evaluation.across import METHOD
from harflow.evaluation.grouping import grouped
from harflow.evaluation.results import StudyResults
from harflow.evaluation.tables import Analysis
from harflow.report import answer, formatting
from harflow.report.view import DatasetView, dataset_views

LEADERS = 3


def summary(results: StudyResults, analysis: Analysis) -> dict[str, list[str]]:
    views = dataset_views(results, analysis)
    return {
        "lines": [line for view in views for line in _leaders(view)],
        "warnings": answer.warnings(results, views),
    }


def _leaders(view: DatasetView) -> list[str]:
    """Each method once, by its best cell."""
    ranking, opening = view.rankings[0], answer.answer(view)
    lines = [f"{view.name} · {opening.heading}"]
    for scored, *_ in grouped(ranking.cells if ranking.ranked else (), METHOD)[:LEADERS]:
        row = scored.summary
        accuracy, f1 = formatting.percent(row["accuracy"]), formatting.score(row["macro_f1"])
        lines.append(f"  {accuracy:>6}  macro-F1 {f1}  {formatting.described(row)}")
    return lines
