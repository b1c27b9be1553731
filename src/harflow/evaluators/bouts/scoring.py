"""A cell's bouts, counted by trial and activity, and the rows of bouts.csv."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from harflow.evaluation import statistics
from harflow.evaluation.metrics import Scored
from harflow.evaluation.results import CellResult, Evaluation
from harflow.evaluation.scores import ratio
from harflow.evaluators.bouts import matching, timelines
from harflow.evaluators.bouts.matching import FALSE, MISSED, OVERLAP
from harflow.evaluators.bouts.timelines import Decoding
from harflow.models.rejection.answer import UNKNOWN
from harflow.models.shortest_bout import windows_in
from harflow.signals.stretches import UNLABELLED

TRIAL = ["subject", "trial"]
KEYS = ["seed", *TRIAL, "label"]
SPAN = ["start", "end", "label", "stretch"]
TRUE_KINDS = ["whole", MISSED, "split", "merged", "split_and_merged"]
PREDICTED_KINDS = [FALSE, "splitting", "merging", "splitting_and_merging"]
# fmt: off
BOUT_COLUMNS = [
    *Decoding._fields, "label", "overlap", "true_bouts", "predicted_bouts", "matched", "precision",
    "recall", "f1", "f1_low", "f1_high", *TRUE_KINDS, *PREDICTED_KINDS, "hours", "false_per_hour",
    "delay_median_s", "delay_p90_s", "true_minutes", "predicted_minutes", "minutes_error",
    "minutes_off",
]
# fmt: on


@dataclass(frozen=True, eq=False)
class Bouts:
    """One cell's true and predicted bouts, under one decoding of its answers, for all seeds."""

    decoding: Decoding
    true: pd.DataFrame
    predicted: pd.DataFrame
    scored_time: pd.DataFrame
    rate: float

    @cached_property
    def seeds(self) -> int:
        return int(self.scored_time["seed"].nunique())

    @cached_property
    def counts(self) -> pd.DataFrame:
        """By seed, subject, trial and label. Like tallies of windows, these add up."""
        parts = []
        for side, kinds in ("true", TRUE_KINDS), ("predicted", PREDICTED_KINDS):
            bouts = getattr(self, side)
            columns = {
                f"{side}_bouts": bouts["kind"] != "",
                f"{side}_minutes": (bouts["end"] - bouts["start"]) / self.rate / 60,
                **{kind: bouts["kind"] == kind for kind in kinds},
            }
            parts.append(bouts.assign(**columns).filter([*KEYS, "matched", *columns]))
        flat = pd.concat(parts).set_index(KEYS).astype(float)
        counts = flat.groupby(level=KEYS).sum()
        error = counts["predicted_minutes"] - counts["true_minutes"]
        return counts.assign(minutes_error=error, minutes_off=error.abs())

    def rows(self) -> Iterator[dict[str, Any]]:
        """All activities together, and then each."""
        yield self._row(None, self.counts, self.true)
        for label, counts in self.counts.groupby(level="label"):
            yield self._row(label, counts, self.true[self.true["label"] == label])

    def _row(self, label: str | None, counts: pd.DataFrame, true: pd.DataFrame) -> dict[str, Any]:
        total = counts.sum() / self.seeds
        samples = (self.scored_time["end"] - self.scored_time["start"]).sum() / self.seeds
        hours = samples / self.rate / 3600
        by_subject = counts.groupby(level="subject").sum()
        resampled = np.zeros((1, len(counts.columns)))
        if len(by_subject):
            resampled = statistics.resamples(len(by_subject)) @ by_subject.to_numpy()
        scores = f1(pd.DataFrame(resampled, columns=counts.columns))
        # Offline smoothing knows the future, so its timeline has no delay to speak of.
        delays = true["delay"] / self.rate * (np.nan if self.decoding.smoothing == "offline" else 1)
        return {
            **self.decoding._asdict(),
            **total,
            "label": label,
            "overlap": OVERLAP,
            "precision": float(ratio(total["matched"], total["predicted_bouts"])),
            "recall": float(ratio(total["matched"], total["true_bouts"])),
            **statistics.with_interval("f1", float(f1(total)), scores, len(by_subject)),
            "hours": hours,
            "false_per_hour": total[FALSE] / hours,
            "delay_median_s": delays.quantile(0.5),
            "delay_p90_s": delays.quantile(0.9),
        }


def f1(counts: pd.DataFrame | pd.Series) -> np.ndarray:
    return ratio(2 * counts["matched"], counts["true_bouts"] + counts["predicted_bouts"])


def score_bouts(cell: CellResult, decoding: Decoding) -> Bouts:
    options, tables = cell.evaluations["bouts"]
    no_activity = [UNLABELLED, UNKNOWN, options.null_label or UNLABELLED]
    shortest = windows_in(decoding.shortest_s, cell.step / cell.rate)
    by_seed = []
    for seed, segments in tables["segments"].groupby("seed"):
        windows = tables["windows"].query(f"seed == {seed}")
        moments = timelines.moments(windows, decoding.column, cell.window, cell.step, shortest)
        labelled = timelines.truth(segments)
        scored_time = timelines.scored_time(labelled, options.fully_labelled)
        true, predicted = (
            timeline.loc[~timeline["label"].isin(no_activity), SPAN]
            for timeline in (labelled, timelines.joined(moments))
        )
        true, predicted = matching.match(true, matching.clipped(predicted, scored_time))
        true["delay"] = _delays(true, moments)
        whose = labelled.groupby("stretch")[TRIAL].first().assign(seed=seed)
        by_seed.append([part.join(whose, on="stretch") for part in (true, predicted, scored_time)])
    true, predicted, scored_time = (
        pd.concat(parts, ignore_index=True) for parts in zip(*by_seed, strict=True)
    )
    return Bouts(decoding, true, predicted, scored_time, cell.rate)


def _delays(true: pd.DataFrame, moments: pd.DataFrame) -> np.ndarray:
    """From each bout's start until a stream has given a right answer for some of it, in samples."""
    i, j = matching.agreeing(true, moments)
    said = np.full(len(true), np.nan)
    np.fmin.at(said, i, moments["said"].to_numpy()[j])
    return np.asarray(said - true["start"].to_numpy())


def bout_rows(scored: Scored, found: Evaluation) -> Iterator[dict[str, Any]]:
    for decoding in timelines.decodings(found.options, scored.cell.rate):
        yield from score_bouts(scored.cell, decoding).rows()
