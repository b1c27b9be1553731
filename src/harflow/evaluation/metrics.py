"""All scores of one cell, derived from its predictions."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from harflow.core.ordering import natural_sort
from harflow.evaluation import scores, statistics
from harflow.evaluation.results import CellResult
from harflow.evaluation.scores import HITS, PREDICTED, TESTED, Measure, ratio

LEAKY, TUNED = "leaky", "tuned on test"
CALIBRATION_BINS = 10


def weighted_f1(counts: np.ndarray) -> np.ndarray:
    tested = counts[..., TESTED, :]
    return ratio((scores.f1(counts) * tested).sum(axis=-1), tested.sum(axis=-1))


def balanced_accuracy(counts: np.ndarray) -> np.ndarray:
    return ratio(recall(counts).sum(axis=-1), (counts[..., TESTED, :] > 0).sum(axis=-1))


def tested_f1(counts: np.ndarray) -> np.ndarray:
    """Macro-F1 for one subject, who may never have done some of the activities."""
    return ratio(scores.f1(counts).sum(axis=-1), (counts[..., TESTED, :] > 0).sum(axis=-1))


def precision(counts: np.ndarray) -> np.ndarray:
    return ratio(counts[..., HITS, :], counts[..., PREDICTED, :])


def recall(counts: np.ndarray) -> np.ndarray:
    return ratio(counts[..., HITS, :], counts[..., TESTED, :])


def spread(values: np.ndarray) -> float:
    """The sample standard deviation; a single value has none."""
    return float(values.std(ddof=1)) if values.size > 1 else np.nan


class Outcome:
    """One column of predictions, tallied by subject and seed."""

    def __init__(self, frame: pd.DataFrame, column: str = "predicted") -> None:
        self.classes, (self.true, self.predicted) = scores.encode(frame["label"], frame[column])
        self.seed, seeds = pd.factorize(frame["seed"], sort=True)
        self.seeds = len(seeds)
        codes, names = pd.factorize(frame["subject"])
        self.subjects = natural_sort(names)
        subject = pd.Index(self.subjects).get_indexer(list(names))[codes]
        self.counts = self.tally(subject * self.seeds + self.seed).reshape(
            len(self.subjects), self.seeds, 3, len(self.classes)
        )
        self.pooled = self.counts.sum(axis=0)
        self.windows = len(frame) // self.seeds

    def tally(self, group: np.ndarray) -> np.ndarray:
        return scores.tally(self.true, self.predicted, group, len(self.classes))

    def score(self, measure: Measure) -> float:
        """Pooled over folds, then averaged over seeds."""
        return float(measure(self.pooled).mean())

    @cached_property
    def accuracy(self) -> float:
        return self.score(scores.accuracy)

    @cached_property
    def subject_accuracy(self) -> np.ndarray:
        return np.asarray(scores.accuracy(self.counts).mean(axis=1))

    def per_subject(self, measure: str) -> np.ndarray:
        """Each subject's "accuracy" or "macro_f1"."""
        if measure == "accuracy":
            return self.subject_accuracy
        return np.asarray(tested_f1(self.counts).mean(axis=1))

    @cached_property
    def resampled_accuracy(self) -> np.ndarray:
        return self.resampled(scores.accuracy, self.counts.sum(axis=-1, keepdims=True))

    def resampled(self, measure: Measure, counts: np.ndarray | None = None) -> np.ndarray:
        """The score in each bootstrap resample of the subjects."""
        weights = statistics.resamples(len(self.subjects))
        pooled = np.tensordot(weights, self.counts if counts is None else counts, axes=1)
        return np.asarray(measure(pooled).mean(axis=1))

    def headline(self) -> dict[str, float]:
        """Accuracy with its interval, and macro-F1."""
        found = statistics.with_interval(
            "accuracy", self.accuracy, self.resampled_accuracy, len(self.subjects)
        )
        return found | {"macro_f1": self.score(scores.macro_f1)}

    def against(self, reference: "Outcome") -> dict[str, float]:
        """These scores, and the change in accuracy from other predictions of the same windows."""
        changes = self.resampled_accuracy - reference.resampled_accuracy
        low, high = statistics.interval(changes, len(self.subjects))
        return {
            "accuracy": self.accuracy,
            "macro_f1": self.score(scores.macro_f1),
            "change": self.accuracy - reference.accuracy,
            "change_low": low,
            "change_high": high,
        }

    def confusion(self) -> np.ndarray:
        """Windows by true (row) and predicted class, summed over seeds."""
        size = len(self.classes)
        pairs = np.bincount(self.true * size + self.predicted, minlength=size * size)
        return pairs.reshape(size, size)


@dataclass(frozen=True, eq=False)
class Scored:
    cell: CellResult

    @cached_property
    def outcome(self) -> Outcome:
        return Outcome(self.cell.predictions)

    @property
    def leaky(self) -> bool:
        return self.cell.tested_on == "window"

    @property
    def caution(self) -> str:
        """Why the score cannot be taken at face value; empty if it can."""
        return ", ".join([LEAKY] * self.leaky + [TUNED] * self.cell.tuned_on_test)

    @property
    def key(self) -> dict[str, Any]:
        """The columns that open a row of any table."""
        return {**self.cell.identity, "caution": self.caution}

    @cached_property
    def folds(self) -> list[dict[str, Any]]:
        return sorted(self.cell.folds, key=lambda fold: (fold["seed"], fold["fold"]))

    def details(self, name: str) -> list[Any]:
        """One fact about the fit, from each fold that states it."""
        return [fold["details"][name] for fold in self.folds if name in fold["details"]]

    def variants(self, kind: str) -> dict[str, Outcome]:
        """The extra predictions of one kind: `robustness` or `export`."""
        prefix, frame = f"predicted:{kind}:", self.cell.predictions
        names = [column for column in frame.columns if column.startswith(prefix)]
        return {name.removeprefix(prefix): Outcome(frame, name) for name in names}

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The cell's row of scores.csv."""
        outcome = self.outcome
        worst = int(outcome.subject_accuracy.argmin())
        tested = outcome.pooled[:, TESTED].sum(axis=0)
        f1 = outcome.score(scores.macro_f1), outcome.resampled(scores.macro_f1)
        return {
            **self.key,
            **outcome.headline(),
            **statistics.with_interval("macro_f1", *f1, len(outcome.subjects)),
            "weighted_f1": outcome.score(weighted_f1),
            "balanced_accuracy": outcome.score(balanced_accuracy),
            **self._over_folds(),
            "accuracy_seed_sd": spread(scores.accuracy(outcome.pooled)),
            "worst_subject": outcome.subjects[worst],
            "worst_subject_accuracy": outcome.subject_accuracy[worst],
            "null_error_rate": 1 - tested.max() / tested.sum(),
            "calibration_error": self._calibration_error(),
            "tested_on": self.cell.tested_on,
            "leaky": self.leaky,
            "tuned_on_test": self.cell.tuned_on_test,
            "shared_samples": np.average(
                [fold["shared_samples"] for fold in self.folds],
                weights=[fold["test_windows"] for fold in self.folds],
            ),
            "subjects": len(outcome.subjects),
            "classes": int((tested > 0).sum()),
            "test_windows": outcome.windows,
            "seeds": outcome.seeds,
            "rate": self.cell.rate,
            # A fold that lacks a class has fewer parameters; the largest is the whole model.
            "feature_count": max(self.details("feature_count"), default=None),
            "parameters": max(self.details("parameters"), default=None),
            "arena_f1": self.arena_f1(outcome),
        }

    @cached_property
    def _fit_of_window(self) -> np.ndarray:
        """Each window's place in `folds`."""
        return np.asarray(self.cell.predictions.groupby(["seed", "fold"]).ngroup())

    def arena_f1(self, outcome: Outcome) -> float:
        """WHAR Arena's score: the mean over folds of the mean F1 of all the dataset's classes.

        A class that a fold lacks counts 0, so a faultless model can score below 1.
        """
        classes = self.cell.dataset_classes or len(outcome.classes)
        return float(scores.f1(outcome.tally(self._fit_of_window)).sum(axis=1).mean() / classes)

    def _over_folds(self) -> dict[str, Any]:
        frame, outcome = self.cell.predictions, self.outcome
        counts = outcome.tally(self._fit_of_window)
        guesses = [fold["majority_label"] for fold in self.folds]
        guessed = np.array(guesses)[:, None] == np.array(outcome.classes)
        found: dict[str, Any] = {
            "folds": len(counts) // outcome.seeds,
            "majority_accuracy": counts[:, TESTED][guessed].sum() / len(frame),
        }
        for name, measure in ("accuracy", scores.accuracy), ("macro_f1", scores.macro_f1):
            per_fold = measure(counts).reshape(outcome.seeds, -1).mean(axis=0)
            found |= {f"{name}_fold_mean": per_fold.mean(), f"{name}_fold_sd": spread(per_fold)}
        return found

    @cached_property
    def reliability(self) -> np.ndarray | None:
        """(3, seeds, bins): the windows, their summed confidence and their hits, by confidence."""
        confidence = self.cell.predictions["confidence"].to_numpy(float)
        if not all(self.details("probabilities")) or not np.isfinite(confidence).all():
            return None
        outcome = self.outcome
        bins = (confidence * CALIBRATION_BINS).astype(int).clip(0, CALIBRATION_BINS - 1)
        group, size = outcome.seed * CALIBRATION_BINS + bins, outcome.seeds * CALIBRATION_BINS
        weights = None, confidence, outcome.true == outcome.predicted
        sums = [np.bincount(group, weight, minlength=size) for weight in weights]
        return np.reshape(sums, (3, outcome.seeds, CALIBRATION_BINS))

    def _calibration_error(self) -> float:
        if self.reliability is None:
            return np.nan
        windows, confidence, hits = self.reliability
        return float((np.abs(confidence - hits).sum(axis=1) / windows.sum(axis=1)).mean())


def score_all(cells: list[CellResult]) -> list[Scored]:
    """In a fixed order, so that no file depends on the order of the grids."""
    return [Scored(cell) for cell in sorted(cells, key=lambda c: tuple(c.identity.values()))]
