import numpy as np
import pandas as pd
import pytest
from synthetic_bundles import INDEX, TEST, TRAIN, fit
from synthetic_signals import learnable_index, stretch

from harflow.core.errors import HarflowError
from harflow.evaluation.folds import Fold, Side
from harflow.evaluation.results import Evaluation
from harflow.evaluators.personalisation.options import Options
from harflow.evaluators.personalisation.report import score
from harflow.evaluators.personalisation.run import Evaluator
from harflow.evaluators.personalisation.support_query import check_splits, support_query_splits
from harflow.splits.leakage import Overlap, verify


def test_a_person_is_tested_on_other_trials_than_those_given():
    found = list(support_query_splits(INDEX))
    assert len(found) == 10
    for split in found:
        rows, samples = split.support_windows(INDEX, 45, ["run", "walk"])
        assert (len(rows), samples) == (6, 80)  # windows of 20, step 10: three cover 40 samples
        overlap = verify(INDEX[rows], INDEX[split.query], "trial")
        assert overlap == Overlap(shared_subjects=1)
    assert sorted(np.concatenate([each.query for each in found])) == list(range(len(INDEX)))


def test_a_class_with_one_trial_is_tested_and_never_given():
    trials = {"a": "walk", "b": "walk", "c": "run"}
    index = learnable_index(
        [stretch("1", t, label, np.ones((20, 3))) for t, label in trials.items()]
    )
    found = [(list(each.support), each.query.tolist()) for each in support_query_splits(index)]
    assert found == [(["walk"], [1, 2]), (["walk"], [0, 2])]
    with pytest.raises(HarflowError, match="Record each person twice"):
        check_splits(index[1:], ["5s"])
    with pytest.raises(HarflowError, match="at least 1s"):
        check_splits(index, ["0.5s"])


def test_every_window_is_tested_with_all_classes_labelled_and_with_half():
    fold = Fold(0, Side(TRAIN), Side(TEST), Overlap())
    found = Evaluator(Options(adapt="3s"), None).run(fit("summary", "logreg"), fold)["adapted"]
    assert len(found) == 2 * len(TEST) and set(found["given_seconds"]) == {3}
    half = found.query("labelled == 'half' and is_labelled").groupby("turn")["label"].agg(set)
    assert half.tolist() == [{"run", "walk"}, {"still"}]


def test_the_table_equals_a_count_by_hand():
    frame = pd.DataFrame(
        {
            "subject": list("11112222"),
            "label": list("aabbaabb"),
            "before": list("bbbaaabb"),
            "after": list("aabaaaba"),
            "is_labelled": [True, True, False, False] * 2,
        }
    ).assign(seed=0, turn=0, amount="10s", labelled="half", given_seconds=9.0)
    (row,) = score(None, Evaluation(None, {"adapted": frame}))
    expected = {
        "seconds_per_class": 10,
        "accuracy_before": 5 / 8,
        "accuracy": 6 / 8,
        "error_reduction": 1 / 3,
        "worst_subject_before": 1 / 4,
        "worst_subject_after": 3 / 4,
        "unlabelled_before": 3 / 4,
        "unlabelled_after": 2 / 4,
        "subjects_better": 1,
        "subjects_worse": 1,
        "largest_loss": 1 / 4,
    }
    assert {name: row[name] for name in expected} == pytest.approx(expected)
