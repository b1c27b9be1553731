from dataclasses import replace

import numpy as np
import pytest
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.metrics import f1_score
from sklearn.model_selection import PredefinedSplit, cross_val_predict
from sklearn.neighbors import KNeighborsClassifier
from synthetic_signals import learnable_index, learnable_stretches

from harflow.core.errors import HarflowError
from harflow.evaluation import nested_cv
from harflow.evaluation.folds import Folds, Side
from harflow.features.spec import FeatureSpec
from harflow.models.candidates import candidates
from harflow.models.spec import ClassifierSpec
from harflow.splits.spec import ProtocolSpec

RAW = FeatureSpec("none")
NEIGHBOURS = [1, 9, 45]
KNN = ClassifierSpec.parse({"from": "knn", "scale": False, "tune": {"n_neighbors": NEIGHBOURS}})
PROTOCOLS = [
    ProtocolSpec("loso"),
    ProtocolSpec("subject_kfold", 2),
    ProtocolSpec("holdout", test_subjects=["2"]),
    ProtocolSpec("holdout", test_trials=["b"]),
    ProtocolSpec("trial_kfold", 3),
]


class Fragile(ClassifierMixin, BaseEstimator):
    def __init__(self, fails=False):
        self.fails = fails

    def fit(self, X, y):
        if self.fails:
            raise ValueError("it diverged")
        return self

    def predict(self, X):
        return np.zeros(len(X), int)


def noisy_stretches(subjects=5):
    """Hard enough for the candidates to score differently."""
    rng = np.random.default_rng(1)
    return [
        replace(s, signals=np.float32(s.signals + rng.normal(0, 4, s.signals.shape)))
        for s in learnable_stretches(subjects)
    ]


def first_fold(stretches, protocol):
    return Folds(Side(learnable_index(stretches)), protocol)[0]


@pytest.mark.parametrize("protocol", PROTOCOLS, ids=lambda p: f"{p.kind}-{p.unit}")
def test_no_test_recording_can_affect_the_choice(protocol):
    """Other signals and labels on the test side change no score. On the training side they do."""
    features = FeatureSpec("summary", normalise="zscore")
    stretches = noisy_stretches()
    tested = first_fold(stretches, protocol).test.index.table()
    tested = set(zip(tested["subject"], tested["trial"], strict=True))
    rotated = {"run": "still", "still": "walk", "walk": "run"}

    def search(changed=lambda trial: False):
        altered = [
            replace(s, signals=s.signals[::-1] * 7, labels=rotated[s.labels])
            if changed((s.subject, s.trial))
            else s
            for s in stretches
        ]
        train = first_fold(altered, protocol).train
        return nested_cv.choose(features, KNN, train, protocol, 0).search

    assert search(lambda trial: trial in tested) == search()
    one_trained = min({(s.subject, s.trial) for s in stretches} - tested)
    assert search(lambda trial: trial == one_trained) != search()


@pytest.mark.parametrize("protocol", [*PROTOCOLS, ProtocolSpec("shuffled_kfold")], ids=str)
def test_the_inner_split_holds_out_what_the_outer_one_does(protocol):
    train = first_fold(noisy_stretches(), protocol).train
    inner = list(nested_cv.split_again(train, protocol, 3))
    held = np.concatenate([fold.test.index.windows.rows for fold in inner])
    assert sorted(held) == sorted(train.index.windows.rows)
    for fold in inner:
        sides = (set(side.index.units(protocol.unit)) for side in (fold.train, fold.test))
        assert not set.intersection(*sides)
    assert any(fold.overlap.shared_samples for fold in inner) == (protocol.unit == "window")


def test_the_scores_and_the_choice_are_those_of_scikit_learn():
    protocol = ProtocolSpec("loso")
    train = first_fold(noisy_stretches(), protocol).train
    X, y = train.index.windows.array().reshape(len(train.index), -1), train.index.labels
    split = PredefinedSplit((train.index.subjects.astype(int) - 2) % 3)
    expected = [
        f1_score(y, cross_val_predict(KNeighborsClassifier(k), X, y, cv=split), average="macro")
        for k in NEIGHBOURS
    ]
    choice = nested_cv.choose(RAW, KNN, train, protocol, 0)
    assert [row["inner_macro_f1"] for row in choice.search] == pytest.approx(expected)
    assert len(set(expected)) == 3
    assert choice.spec.settings == {"scale": False, "n_neighbors": NEIGHBOURS[np.argmax(expected)]}


def test_a_search_resumes(tmp_path, monkeypatch):
    protocol = ProtocolSpec("loso")
    train = first_fold(noisy_stretches(), protocol).train
    first = nested_cv.choose(RAW, KNN, train, protocol, 0, tmp_path)
    monkeypatch.setattr(nested_cv, "fit", None)
    assert nested_cv.choose(RAW, KNN, train, protocol, 0, tmp_path)[:2] == first[:2]


def test_a_candidate_that_fails_is_passed_over_unless_all_do():
    protocol = ProtocolSpec("loso")
    train = first_fold(noisy_stretches(), protocol).train

    def choose(*values):
        spec = ClassifierSpec(f"{__name__}.Fragile", {"tune": {"fails": list(values)}})
        return nested_cv.choose(RAW, spec, train, protocol, 0)

    failed, chosen = choose(True, False).search
    assert "diverged" in failed["error"] and (failed["chosen"], chosen["chosen"]) == (False, True)
    with pytest.raises(HarflowError, match=r"every combination .* fails=true: .*diverged"):
        choose(True)


def test_one_training_subject_is_too_few():
    protocol = ProtocolSpec("loso")
    with pytest.raises(HarflowError, match="holds out a subject of the training side"):
        nested_cv.choose(RAW, KNN, first_fold(noisy_stretches(2), protocol).train, protocol, 0)


def test_the_settings_of_stages_are_searched_together():
    second = {"moving": {"from": "svm", "tune": {"C": [1, 10]}}, "still": {"from": "tree"}}
    spec = ClassifierSpec.parse({"from": "two_stage", "second": second, "tune": {"groups": [2, 3]}})
    found = candidates(spec)
    assert [name for name, _ in found][:2] == [f"groups=2, second.moving.C={c}" for c in (1, 10)]
    assert len(found) == 4
    assert found[1].spec.settings["second"]["moving"] == {"from": "svm", "C": 10}
    assert "tune" in second["moving"]


@pytest.mark.parametrize(
    ("tune", "message"),
    [
        ([1, 2], "gives each setting a list"),
        ({"C": 1}, "needs a list of values for `C`"),
        ({"C": []}, "needs a list of values for `C`"),
        ({"C": [1, 1]}, "twice"),
        ({"tune_on": ["test"]}, "cannot be tuned"),
        ({name: list(range(8)) for name in "abc"}, "512 combinations"),
    ],
)
def test_a_malformed_search_is_refused(tune, message):
    with pytest.raises(HarflowError, match=message):
        candidates(ClassifierSpec("svm", {"tune": tune}))
