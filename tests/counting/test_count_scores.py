"""The evaluator `counts`, against scores worked by hand."""

import numpy as np
import pandas as pd
import pytest

from harflow.core.errors import HarflowError
from harflow.datasets.prepare import Selection, prepare
from harflow.evaluation.folds import Folds, Side, fit
from harflow.evaluation.results import Evaluation
from harflow.evaluators.counts.options import Options
from harflow.evaluators.counts.run import Evaluator, end_to_end
from harflow.evaluators.counts.scoring import count_rows
from harflow.features.spec import FeatureSpec
from harflow.models.method import Method
from harflow.models.spec import ClassifierSpec
from harflow.signals.channels import axes_of
from harflow.signals.index import WindowIndex
from harflow.signals.stretches import ReadReport, Stretch
from harflow.splits.spec import ProtocolSpec

RATE = 20


def timeline(rows):
    return pd.DataFrame(rows, columns=["start", "end", "label", "counted", "count"])


def test_a_set_must_be_found_and_named_while_steps_are_shared_out_by_time():
    true = timeline(
        [
            (0, 100, "curl", "repetitions", 10),
            (100, 200, "squat", "repetitions", 10),
            (200, 300, "curl", "repetitions", 10),
            (300, 400, "walking", "steps", 50),
            (400, 500, "sitting", "steps", 0),
        ]
    )
    predicted = timeline(
        [
            (10, 100, "curl", "repetitions", 9),
            (100, 200, "curl", "repetitions", 10),
            (200, 240, "curl", "repetitions", 4),
            (240, 300, "squat", "repetitions", 0),
            (300, 340, "running", "steps", 21),
            (340, 420, "walking", "steps", 40),
            (420, 500, "sitting", None, 0),
        ]
    )
    scored, is_false = end_to_end(true, predicted)
    assert scored["count"].tolist() == [9, 0, 0, 21 + 30, 10]
    assert scored["found"].tolist() == [1, 0, 0, 1, 1]
    assert np.flatnonzero(is_false).tolist() == [1, 2]


def workout(subject, curls, stated=True):
    """Rest, curls of 2 s, rest, 30 s of walking at 2 Hz, and sitting."""
    parts = [("", 10, 0, 0), ("curl", 2 * curls, 0.5, 0), ("", 10, 0, 0), ("walking", 30, 2, 2)]
    signals, labels, counts = [], [], {}
    for label, seconds, hertz, axis in [*parts, ("sitting", 18, 0, 0)]:
        acc = np.tile([0, 5.0 * (label == "sitting"), 9.81], (seconds * RATE, 1))
        acc[:, axis] += 3 * np.sin(2 * np.pi * hertz * np.arange(len(acc)) / RATE)
        if label and stated:
            counts[len(labels) + len(acc) // 2] = round(seconds * hertz)
        signals.append(acc)
        labels += [label] * len(acc)
    signals = np.vstack(signals) + np.random.default_rng(0).normal(0, 0.02, (len(labels), 3))
    return Stretch(subject, "1", signals, axes_of("acc"), RATE, np.array(labels), counts=counts)


def evaluator(stretches):
    recordings = prepare(stretches, Selection(rate=25, null_label="rest"), ReadReport())
    protocol = ProtocolSpec("holdout", test_subjects=["c", "d", "e"])
    folds = Folds(Side(WindowIndex.cut(recordings, "2s", "0.4s")), protocol)
    return Evaluator(Options(counts=True, null_label="rest"), folds)


def test_true_counts_pass_through_resampling_and_are_scored():
    counts = evaluator(list(map(workout, "abcde", [6, 6, 6, 9, 9])))
    counts.check()
    model = Method(FeatureSpec("summary"), ClassifierSpec("forest", {"n_estimators": 10}))
    tables = counts.run(fit(model, counts.folds[0].train, "subject"), counts.folds[0])
    found = Evaluation(counts.options, {name: t.assign(seed=0) for name, t in tables.items()})
    rows = pd.DataFrame(count_rows(None, found))
    rows = rows[rows["label"].isna()].set_index(["counted", "source", "subset"])

    # The guess is the training side's 6, although most test sets have 9.
    assert rows.loc[("repetitions", "constant", "all"), "mean_absolute_error"] == 2
    assert rows.loc[("repetitions", "constant", "all"), "within_one"] == pytest.approx(1 / 3)
    assert rows.loc[("repetitions", "constant", "unusual"), "bouts"] == 2
    assert rows.loc[("repetitions", "true_bouts", "all"), "counted_total"] == 6 + 9 + 9
    assert rows.loc[("repetitions", "offline", "all"), "within_one"] == 1
    assert rows.loc[("steps", "true_bouts", "all"), "counted_total"] == 3 * 60
    assert rows.loc[("steps", "offline", "all"), "mean_absolute_share"] < 0.05
    assert rows.loc[("steps", "true_bouts", "no_steps"), "hours"] == pytest.approx(3 * 18 / 3600)
    assert rows.loc[("steps", "true_bouts", "no_steps"), "false_per_hour"] == 0


def test_a_dataset_without_true_counts_is_refused_before_any_fit():
    with pytest.raises(HarflowError, match="needs true steps or repetitions"):
        evaluator([workout(subject, 5, stated=False) for subject in "abcde"]).check()
