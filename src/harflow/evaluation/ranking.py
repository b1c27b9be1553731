"""Which cells may be compared, which of them is best, and whether the rest are really worse."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from harflow.evaluation import statistics
from harflow.evaluation.grouping import group_by
from harflow.evaluation.metrics import Scored
from harflow.evaluation.scores import TESTED, accuracy, macro_f1

STRICTEST_FIRST = ("subject", "dataset", "trial", "window")
WORSE, BETTER = "worse", "better per subject"
UNDECIDED, UNTESTABLE = "cannot be told apart", "too few subjects"
MEASURES = {"accuracy": accuracy, "macro_f1": macro_f1}
SKEWED = 3  # the largest class has so many times the windows of the smallest


@dataclass(frozen=True, eq=False)
class Ranking:
    """Cells with one dataset, protocol, set of test subjects and set of classes; best first."""

    cells: list[Scored]
    measure: str = "accuracy"  # which orders the cells, and is tested

    @property
    def best(self) -> Scored:
        return self.cells[0]

    @property
    def subjects(self) -> list[str]:
        return self.best.outcome.subjects

    @property
    def ranked(self) -> bool:
        """Leaky and test-tuned cells are listed, but get no rank and no test."""
        return not self.best.caution

    @property
    def testable(self) -> bool:
        return statistics.can_reject(len(self.subjects), len(self.cells) - 1)

    @property
    def skew(self) -> float:
        """How many times as many test windows the largest class has as the smallest."""
        tested = self.best.outcome.pooled[0, TESTED]
        return float(tested.max() / tested[tested > 0].min())

    @property
    def undersampled(self) -> list[str]:
        """The classes that the protocol makes rare in training, however many are tested."""
        return sorted(self.best.cell.settings["protocol"].get("thin") or ())

    def by_leading_measure(self) -> "Ranking":
        """By macro-F1 where classes are skewed, since accuracy then hides the rare ones."""
        if self.skew < SKEWED and not self.undersampled:
            return self
        return Ranking(sorted(self.cells, key=lambda s: -s.summary["macro_f1"]), "macro_f1")

    @cached_property
    def comparisons(self) -> dict[Scored, dict[str, Any]]:
        """Each other cell against the best, paired by subject."""
        others = self.cells[1:] if self.ranked else []
        best = self.best.outcome.per_subject(self.measure)
        rows = compare([scored.outcome.per_subject(self.measure) - best for scored in others])
        return dict(zip(others, rows, strict=True))

    def score_of_choosing(self) -> float:
        """What picking the best cell earns on a subject who had no say in the pick."""
        if len(self.cells) < 2 or len(self.subjects) < statistics.SUBJECTS_FOR_INTERVAL:
            return np.nan
        classes = sorted({label for scored in self.cells for label in scored.outcome.classes})
        counts = np.zeros((len(self.cells), len(self.subjects), 3, len(classes)))
        for tallies, scored in zip(counts, self.cells, strict=True):
            own = np.isin(classes, scored.outcome.classes)
            tallies[..., own] = scored.outcome.counts.mean(axis=1)
        return statistics.score_of_choosing(counts, MEASURES[self.measure])


def compare(differences: list[np.ndarray]) -> list[dict[str, Any]]:
    """The rows of comparisons.csv, from each rival's score minus the best's, per subject."""
    tests = statistics.paired_tests(differences)
    adjusted = statistics.holm(np.array([test.p for test in tests]))
    rows = []
    for gaps, test, p_holm in zip(differences, tests, adjusted, strict=True):
        testable = statistics.can_reject(len(gaps), len(tests))
        found = (WORSE if test.difference < 0 else BETTER) if test.significant else UNDECIDED
        rows.append(
            {
                "subjects": len(gaps),
                "difference": test.difference,
                "difference_low": test.low,
                "difference_high": test.high,
                "wins": test.wins,
                "losses": test.losses,
                "effect_size": test.effect_size,
                "p": test.p,
                "p_holm": p_holm if testable else np.nan,
                "verdict": found if testable else UNTESTABLE,
                "interval_level": test.level if testable else np.nan,
            }
        )
    return rows


def rankings(cells: list[Scored]) -> list[Ranking]:
    """By dataset; within it the strictest kind of test first, and of those the largest ranking."""

    def test_side(scored: Scored) -> tuple[Any, ...]:
        cell, outcome = scored.cell, scored.outcome
        tested = np.array(outcome.classes)[outcome.pooled[0, TESTED] > 0]
        return cell.dataset, cell.protocol, scored.caution, tuple(outcome.subjects), tuple(tested)

    def merit(scored: Scored) -> tuple[float, float]:
        return -scored.summary["accuracy"], -scored.summary["macro_f1"]

    def place(ranking: Ranking) -> tuple[Any, ...]:
        cell, summary = ranking.best.cell, ranking.best.summary
        strictness = STRICTEST_FIRST.index(cell.tested_on)
        sizes = len(ranking.cells), summary["subjects"], summary["classes"], summary["folds"]
        return cell.dataset, not ranking.ranked, strictness, [-n for n in sizes], cell.protocol

    groups = group_by(cells, test_side).values()
    return sorted((Ranking(sorted(group, key=merit)) for group in groups), key=place)
