"""The public estimators, as scikit-learn and its users handle them."""

import pickle
import warnings
from functools import cache

import numpy as np
import pytest
from sklearn.base import clone
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV, GroupKFold, cross_val_predict, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.utils import estimator_checks
from synthetic_signals import ACC, learnable_index

import harflow
from harflow.library.arrays import WindowArray
from harflow.models.base import Examples
from harflow.models.factory import make_classifier
from harflow.models.registry import CLASSIFIERS
from harflow.models.spec import ClassifierSpec
from harflow.signals.channels import Layout

X = WindowArray(learnable_index())
y, ARRAY = X.window_index.labels, np.asarray(X)
PLAIN = {"rate": 20, "channels": ["acc"]}
ROUNDING = {"check_methods_subset_invariance": "it allows 1e-7, which is float32's own rounding"}
BY_SUBJECT = {"groups": X.subjects, "cv": GroupKFold(2)}


def logreg(**settings):
    return harflow.make_estimator("logreg", features="summary", **settings)


class TestX:
    def test_it_holds_the_recordings_samples_and_no_copy_of_them(self):
        signals = X.window_index.recordings.signals
        assert X.shape == ARRAY.shape == (330, 20, 3)
        assert (X.rate, X.channels) == (20, ACC)
        assert np.array_equal(ARRAY[1], signals[10:30])
        assert X[::2].window_index.windows.signals is signals

    @pytest.mark.parametrize(
        "key",
        [
            *(3, -1, np.int64(2), np.s_[5:9], [4, 1], y == "run", np.s_[[4, 1], ...], np.s_[...]),
            *(
                np.s_[2, 3],
                np.s_[2, :, 1],
                np.s_[:, :, 0],
                np.s_[..., 0],
                np.s_[[1, 2], [3, 4]],
                [],
            ),
        ],
    )
    def test_it_is_indexed_as_its_array_is(self, key):
        assert np.array_equal(np.asarray(X[key]), ARRAY[key])

    def test_chosen_windows_keep_their_subjects(self):
        assert X[[0, 329, 70]].subjects.tolist() == ["1", "5", "2"]


@pytest.mark.parametrize("name", ["accurate", "tiny"])
def test_parameters_and_their_documentation_are_in_step_with_the_classifier(name):
    public = getattr(harflow, name.title())
    inner = make_classifier(ClassifierSpec.parse(name), 0).get_params()
    assert public().get_params() == inner | {"rate": None, "channels": None}
    heads = [line.split(" : ")[0].strip() for line in public.__doc__.splitlines()]
    assert set(public().get_params()) <= {each for head in heads for each in head.split(", ")}


@pytest.mark.parametrize("name", sorted(set(CLASSIFIERS) - {"minirocket"}))
def test_every_method_is_cloned_and_set_as_scikit_learn_expects(name):
    estimator = harflow.make_estimator(name)
    for check in ("no_attributes_set_in_init", "get_params_invariance", "set_params"):
        getattr(estimator_checks, f"check_{check}")(name, estimator)
    copy = pickle.loads(pickle.dumps(clone(estimator.set_params(seed=4))))
    assert copy.get_params() == estimator.get_params()


class AccurateOnRows(harflow.Accurate):
    """The checks pass tables. Here each row becomes a window in which all three axes follow it."""

    def _wrapped(self, X, layout, reset):
        rows = super()._wrapped(X, layout, reset)
        array = np.repeat(np.asarray(rows), 8, axis=1) + np.float32([0, 0, 9.8])
        return WindowArray.of(array, Layout(ACC, layout.rate))

    def _windows(self, X):
        return self._wrapped(X, Layout(tuple(self.channels), self.rate), reset=False).window_index


@pytest.mark.filterwarnings("ignore")
@estimator_checks.parametrize_with_checks(
    [
        logreg(rate=20, channels=["pulse"]).set_params(features=None),
        harflow.Features("summary", rate=20, channels=["pulse"], normalise="zscore"),
        AccurateOnRows(rate=20, channels=["pulse"], copies=0),
    ],
    expected_failed_checks=lambda estimator: (
        ROUNDING if isinstance(estimator, AccurateOnRows) else {}
    ),
    xfail_strict=False,
)
def test_scikit_learn_s_checks(estimator, check):
    """They pass tables, which are windows of one channel."""
    check(estimator)


@cache
def reference():
    return cross_val_predict(logreg(), X, y, method="predict_proba", **BY_SUBJECT)


def test_a_plain_array_and_a_pipeline_give_what_x_gives():
    plain = cross_val_predict(logreg(**PLAIN), ARRAY, y, method="predict_proba", **BY_SUBJECT)
    assert np.array_equal(plain, reference())
    pipeline = make_pipeline(
        harflow.Features("summary", normalise="zscore"),
        LogisticRegression(solver="newton-cg", tol=1e-6),
    )
    piped = cross_val_predict(pipeline, X, y, method="predict_proba", **BY_SUBJECT)
    np.testing.assert_allclose(piped, reference(), atol=1e-3)


def test_numbers_as_labels_come_back_as_numbers_in_their_own_order():
    numbers = np.select([y == "run", y == "still"], [10, 2], 9)
    model = logreg(class_weight={10: 2}).fit(X, numbers)
    assert model.classes_.tolist() == [2, 9, 10]
    assert np.array_equal(model.predict(X), numbers)
    assert model.predict_proba(X[y == "run"])[:, 2].min() > 0.5


def test_a_search_in_two_processes_varies_settings_and_features():
    forest = harflow.make_estimator("forest", harflow.Features("summary"), n_estimators=3)
    grid = {"max_depth": np.array([1, 5]), "features__pca": np.array([2])}
    search = GridSearchCV(forest, grid, cv=GroupKFold(2), n_jobs=2, error_score="raise")
    best = search.fit(X, y, groups=X.subjects).best_estimator_
    assert best.method_.classifier.estimator_.max_depth == search.best_params_["max_depth"] == 5
    assert best.method_.feature_count == 2
    alone = cross_val_score(best, X, y, **BY_SUBJECT)
    assert alone.mean() == search.best_score_
    assert "max_depth" not in forest.get_params()


def test_validation_data_is_held_out_by_subject_or_else_with_a_warning(monkeypatch):
    held, hold_out = [], Examples.hold_out

    def spy(self, share, seed):
        sides = hold_out(self, share, seed)
        held.append([set(X.subjects[side]) for side in sides])
        return sides

    monkeypatch.setattr(Examples, "hold_out", spy)
    model = harflow.make_estimator("two_stage", "summary", **PLAIN)
    with warnings.catch_warnings(action="error", category=UserWarning):
        model.fit(X, y).fit(ARRAY, y, subjects=X.subjects.astype(int))
    assert held[0] == held[1]
    assert held[0][0].isdisjoint(held[0][1])
    with pytest.warns(UserWarning, match="Pass `subjects` to `fit`"):
        model.fit(ARRAY, y)


def test_features_name_their_columns():
    table = (
        harflow.Features("summary", groups="std").set_output(transform="pandas").fit_transform(X)
    )
    np.testing.assert_allclose(table["acc_y.std"], ARRAY[:, :, 1].std(axis=1), rtol=1e-4)


def test_an_array_in_g_is_warned_of():
    with pytest.warns(UserWarning, match="the unit is not m/s²"):
        logreg(**PLAIN).fit(ARRAY / 9.81, y)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: harflow.Accurate().fit(ARRAY, y), "Give the estimator its `rate` and `channels`"),
        (lambda: logreg(**PLAIN).fit(ARRAY.transpose(0, 2, 1), y), r"X.transpose\(0, 2, 1\)"),
        (lambda: logreg(rate=50).fit(X, y), "at 20 Hz.* but the estimator takes .* at 50 Hz"),
        (lambda: logreg(rate=0, channels="acc").fit(ARRAY, y), "`rate` must be"),
        (lambda: logreg().fit(X, y[1:]), "inconsistent numbers"),
        (lambda: logreg().fit(X[:0], y[:0]), "no windows"),
        (lambda: logreg().fit(X, y).predict(ARRAY[:, 1:]), "windows have 19 samples"),
        (lambda: logreg(c=1), "Did you mean 'C'"),
        (lambda: logreg(tune={"C": [1, 2]}), "Use GridSearchCV"),
        (lambda: harflow.make_estimator("tiny", "summary"), "brings its own features"),
        (lambda: harflow.make_estimator("forrest"), "Did you mean 'forest'"),
        (lambda: harflow.Features("kwapis").fit(X), "Did you mean 'kwapisz'"),
        (lambda: harflow.Features("summary", pcaa=2).fit(X), "Did you mean 'pca'"),
        (lambda: harflow.make_estimator("knn", np.mean), "names no feature set"),
        (lambda: harflow.Accurate(seed=None).fit(X, y), "`seed` must be"),
        (lambda: harflow.Accurate(penalty=-1).fit(X, y), "`penalty` must be above 0"),
    ],
)
def test_mistakes_are_refused_in_words(attempt, message):
    with pytest.raises(harflow.HarflowError, match=message):
        attempt()
