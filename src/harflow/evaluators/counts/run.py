"""Each test bout's count: in its true limits, and as `harflow predict --count` would give it."""

import numpy as np
import pandas as pd

from harflow.core.errors import HarflowError
from harflow.counting.bouts import count_bout, counted_columns
from harflow.counting.labels import Counted, default_count
from harflow.evaluation.folds import Fold
from harflow.evaluation.trials import SMOOTHINGS
from harflow.evaluators.bouts import matching, options, run, timelines
from harflow.evaluators.counts.options import CONSTANT, TRUE_BOUTS
from harflow.evaluators.run import BaseEvaluator, Tables
from harflow.models.method import Method
from harflow.signals.index import WindowIndex


class Evaluator(BaseEvaluator):
    def check(self) -> None:
        recordings = self.folds.data.index.recordings
        counted_columns(recordings.layout)
        if "count" not in recordings.segments:
            raise HarflowError(
                "`counts` needs true steps or repetitions, and this dataset has none. Use one that "
                "has, such as ulift, or give your table of `intervals` a column `count`."
            )

    def run(self, model: Method, fold: Fold) -> Tables:
        """`bouts` has a row for each true bout with a known count, and each `source` of a count.

        `false_sets` has the predicted bouts with repetitions that match no true bout.
        """
        test, rate = fold.test.index, fold.test.index.recordings.layout.rate
        whole = run.Evaluator(options.Options(), self.folds).run(model, fold)
        true = timelines.truth(whole["segments"])
        # A bout in which nothing is to be counted, and whose count is 0, shows false steps.
        kinds = [
            self._kind(label) or ("repetitions" if count else "steps")
            for label, count in zip(true["label"], true["count"], strict=True)
        ]
        true = true.assign(counted=kinds, seconds=true["length"] / rate, true=true["count"])
        known, usual = true["true"].notna(), _usual_repetitions(fold.train.index)
        answers = {
            CONSTANT: true[true["counted"] == "repetitions"].assign(count=usual),
            TRUE_BOUTS: true[known].assign(count=_counts(true[known], test)),
        }
        scored_time, false_sets = timelines.scored_time(true, self.options.fully_labelled), {}
        whose = true.groupby("stretch")[["subject", "trial"]].first()
        for name in SMOOTHINGS:
            moments = timelines.moments(whole["windows"], name, test.windows.length, test.step, 1)
            predicted = timelines.joined(moments)
            predicted = predicted.assign(counted=predicted["label"].map(self._kind))
            predicted = predicted.assign(count=_counts(predicted, test))
            answers[name], is_false = end_to_end(true, predicted)
            is_scored = np.isin(range(len(predicted)), matching.overlaps(predicted, scored_time)[0])
            false_sets[name] = predicted[is_false & is_scored].join(whose, on="stretch")
        columns = ["source", "subject", "trial", "row", "seconds", "label", "counted", "true"]
        bouts = _stacked(answers).dropna(subset=["true", "count"])[[*columns, "count", "found"]]
        return {
            "bouts": bouts.assign(usual=usual),
            "false_sets": _stacked(false_sets)[["source", "subject", "trial", "label", "count"]],
        }

    def _kind(self, label: str) -> Counted | None:
        return None if label in ("", self.options.null_label) else default_count(label)


def end_to_end(true: pd.DataFrame, predicted: pd.DataFrame) -> tuple[pd.DataFrame, np.ndarray]:
    """The true bouts with their predicted `count`, and which predicted ones are false sets.

    A set counts only if it is `found`: one bout of its label shares half of their union. Steps
    count however the walk is cut and whichever gait it is called, shared out by time.
    """
    i, j = matching.overlaps(true, predicted)
    own, other = true.iloc[i].reset_index(), predicted.iloc[j].reset_index()
    shared = np.minimum(own["end"], other["end"]) - np.maximum(own["start"], other["start"])
    union = np.maximum(own["end"], other["end"]) - np.minimum(own["start"], other["start"])
    matched = (own["label"] == other["label"]) & (shared >= matching.OVERLAP * union)
    part = np.where(own["counted"] == "steps", shared / (other["end"] - other["start"]), matched)
    given = (part * other["count"]).where(own["counted"] == other["counted"], 0)
    scored = true.assign(
        count=np.bincount(i, given, len(true)).round(),
        found=np.bincount(i, matched, len(true)).clip(max=1),
    )
    is_set = (predicted["counted"] == "repetitions") & (predicted["count"] > 0)
    return scored, is_set.to_numpy() & ~np.isin(range(len(predicted)), j[matched])


def _counts(bouts: pd.DataFrame, index: WindowIndex) -> np.ndarray:
    signals, layout = index.recordings.signals, index.recordings.layout
    counts = [
        count_bout(kind, signals[round(start) : round(end)], layout) if pd.notna(kind) else 0
        for kind, start, end in zip(bouts["counted"], bouts["start"], bouts["end"], strict=True)
    ]
    return np.array(counts, float)


def _usual_repetitions(train: WindowIndex) -> float:
    """The commonest length of the training side's sets, which is the rival to beat."""
    segments = train.recordings.segments.iloc[np.unique(train.segment)]
    sets = segments[segments["label"].map(default_count) == "repetitions"]
    return float(sets["count"].mode().min()) if "count" in sets else np.nan


def _stacked(tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    return pd.concat([t.assign(source=name) for name, t in tables.items()], ignore_index=True)
