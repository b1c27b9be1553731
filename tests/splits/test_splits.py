from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from synthetic_signals import learnable_index, learnable_stretches, recordings_of, stretch

from harflow.core.errors import HarflowError
from harflow.evaluation import folds as folds_module
from harflow.evaluation.folds import Folds, Side, evaluate
from harflow.features.spec import FeatureSpec
from harflow.models.method import Method
from harflow.models.spec import ClassifierSpec
from harflow.signals.index import WindowIndex
from harflow.splits.leakage import LeakageError, verify
from harflow.splits.spec import ProtocolSpec

HOLD_OUT_5 = ProtocolSpec("holdout", test_subjects=["5"])
segments = st.tuples(st.sampled_from("12345"), st.sampled_from("abc"), st.integers(1, 30))


def samples_of(side):
    windows = side.index.windows
    return {row + offset for row in windows.rows for offset in range(windows.length)}


def names_of(side, columns):
    return set(map(tuple, side.index.table()[columns].to_numpy()))


@given(
    st.lists(segments, max_size=10),
    st.sampled_from(["subject_kfold", "loso", "trial_kfold", "loto", "shuffled_kfold"]),
    st.integers(1, 6),
)
def test_each_window_is_tested_once_and_overlap_is_as_counted(made, kind, step):
    made = [*made, ("1", "a", 9), ("2", "a", 9), ("3", "b", 9)]
    stretches = [stretch(subject, trial, np.full(n, "walk")) for subject, trial, n in made]
    index = WindowIndex.within_segments(recordings_of(stretches), 4, step)
    protocol = ProtocolSpec(kind, folds=3)
    tested = []
    for fold in Folds(Side(index), protocol):
        tested += fold.test.index.windows.rows.tolist()
        assert len(fold.train.index) + len(fold.test.index) == len(index)
        shared = samples_of(fold.train) & samples_of(fold.test)
        assert fold.overlap.shared_samples == len(shared) / len(samples_of(fold.test))
        if kind != "shuffled_kfold":
            unit = ["subject"] if protocol.unit == "subject" else ["subject", "trial"]
            assert not shared and not names_of(fold.train, unit) & names_of(fold.test, unit)
            assert len(names_of(fold.test, unit)) == 1 or kind.endswith("kfold")
    assert sorted(tested) == index.windows.rows.tolist()


def test_subjects_are_dealt_in_natural_order():
    folds = Folds(Side(learnable_index(learnable_stretches(11))), ProtocolSpec("subject_kfold", 5))
    assert set(folds[0].test.index.subjects) == {"1", "6", "11"}


def test_holdout_takes_trials_by_either_spelling():
    [fold] = Folds(Side(learnable_index()), ProtocolSpec("holdout", test_trials=["b", "2/a"]))
    assert names_of(fold.test, ["subject", "trial"]) == {("2", "a"), *((s, "b") for s in "12345")}


@pytest.mark.parametrize(
    ("protocol", "message"),
    [
        (ProtocolSpec("subject_kfold", 6), "Use `folds: 5` or fewer"),
        (ProtocolSpec("holdout", test_subjects=["55"]), "Did you mean '5'"),
        (ProtocolSpec("holdout", test_subjects=list("12345")), "nothing to train on"),
    ],
)
def test_impossible_protocols_name_the_remedy(protocol, message):
    with pytest.raises(HarflowError, match=message):
        Folds(Side(learnable_index()), protocol)


@pytest.mark.parametrize("kind", ["loso", "loto"])
def test_the_check_fires_when_a_protocol_misplaces_one_window(kind, monkeypatch):
    assign = folds_module.assign_folds
    monkeypatch.setattr(folds_module, "assign_folds", lambda *a: np.r_[1, assign(*a)[1:]])
    with pytest.raises(LeakageError, match="share 1 subjects, 1 trials"):
        Folds(Side(learnable_index()), ProtocolSpec(kind))[0]


def test_the_check_fires_on_a_shared_subject_alone_and_on_one_shared_sample():
    index = learnable_index()
    first_trial = index.units("trial") == 0
    verify(index[~first_trial], index[first_trial], "trial")
    with pytest.raises(LeakageError):
        verify(index[~first_trial], index[first_trial], "subject")

    train, test = index[index.subjects == "1"], index[index.subjects == "2"]
    verify(train, test, "subject")
    shifted = replace(test, windows=replace(test.windows, rows=test.windows.rows - 1))
    with pytest.raises(LeakageError):
        verify(train, shifted, "subject")


def test_a_class_that_training_lacks_is_reported_and_counts_as_wrong():
    stretches = [s for s in learnable_stretches() if s.labels != "run" or s.subject == "5"]
    [fold] = Folds(Side(learnable_index(stretches)), HOLD_OUT_5)
    method = Method(FeatureSpec("summary"), ClassifierSpec.parse("logreg"))
    predictions, facts = evaluate(method, fold, "subject")
    assert facts["missing_classes"] == ["run"]
    assert (predictions["label"] == predictions["predicted"]).mean() == pytest.approx(2 / 3)
