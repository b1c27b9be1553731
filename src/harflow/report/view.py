"""One dataset's share of a study, which is what most sections describe."""

from dataclasses import dataclass
from typing import Any

from harflow.evaluation.metrics import Scored
from harflow.evaluation.ranking import Ranking
from harflow.evaluation.results import DatasetResult, StudyResults
from harflow.evaluation.tables import Analysis


@dataclass(frozen=True)
class DatasetView:
    name: str
    data: DatasetResult
    rankings: list[Ranking]  # the one that answers the study's question comes first
    analysis: Analysis

    @property
    def cells(self) -> list[Scored]:
        """The most trustworthy and best first."""
        return [scored for ranking in self.rankings for scored in ranking.cells]

    def rows(self, table: str) -> list[dict[str, Any]]:
        """This dataset's rows of a table, with leaky and test-tuned ones last."""
        found = self.analysis.tables[table]
        rows = found[found["dataset"] == self.name].to_dict("records")
        return sorted(rows, key=lambda row: bool(row.get("caution")))

    def evaluated(self, evaluator: str) -> list[Scored]:
        return [scored for scored in self.cells if evaluator in scored.cell.evaluations]

    def rows_of(self, scored: Scored, table: str) -> list[dict[str, Any]]:
        return _of_cell(scored, self.rows(table))

    def by_cell(self, table: str) -> list[list[dict[str, Any]]]:
        """The rows of each cell that has some, in the order of `cells`."""
        rows = self.rows(table)
        return [own for scored in self.cells if (own := _of_cell(scored, rows))]


def _of_cell(scored: Scored, rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    return [row for row in rows if scored.key.items() <= row.items()]


def dataset_views(results: StudyResults, analysis: Analysis) -> list[DatasetView]:
    """Those of the datasets that have cells, in the study's order."""
    names = dict.fromkeys(cell.dataset for cell in results.cells)
    return [
        DatasetView(
            name,
            results.datasets[name],
            [ranking for ranking in analysis.rankings if ranking.best.cell.dataset == name],
            analysis,
        )
        for name in names
    ]
