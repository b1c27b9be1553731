import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn import metrics
from synthetic_results import cell_of, made_cell

from harflow.evaluation.columns import COLUMNS
from harflow.evaluation.metrics import Scored
from harflow.evaluation.scores import headline
from harflow.evaluation.tables import per_class

# Cho and Yoon 2018, Tables 5 and 7.
OPPORTUNITY = [[5210, 116, 0, 0], [655, 3230, 0, 0], [0, 0, 3460, 0], [0, 0, 0, 793]]
UCI_HAR = [
    [491, 2, 3, 0, 0, 0],
    [3, 464, 4, 0, 0, 0],
    [1, 5, 414, 0, 0, 0],
    [0, 0, 0, 454, 37, 0],
    [0, 0, 0, 14, 518, 0],
    [0, 0, 0, 1, 0, 536],
]


def scored_from(matrix):
    true, predicted = np.indices(np.shape(matrix)).reshape(2, -1).repeat(np.ravel(matrix), axis=1)
    return Scored(cell_of({"label": true.astype(str), "predicted": predicted.astype(str)}))


def summary_of(label, predicted, details=None, **columns):
    frame = {"label": list(label), "predicted": list(predicted), **columns}
    return Scored(cell_of(frame, details)).summary


@pytest.mark.parametrize(
    ("matrix", "accuracy", "precision", "recall"),
    [
        (OPPORTUNITY, 94.27, [88.83, 96.53, 100, 100], [97.82, 83.14, 100, 100]),
        (
            UCI_HAR,
            97.62,
            [99.19, 98.51, 98.34, 96.80, 93.33, 100],
            [98.99, 98.51, 98.57, 92.46, 97.37, 99.81],
        ),
    ],
)
def test_cho_confusion_matrices_give_the_published_scores(matrix, accuracy, precision, recall):
    scored = scored_from(matrix)
    assert round(100 * scored.summary["accuracy"], 2) == accuracy
    assert [round(100 * row["precision"], 2) for row in per_class(scored)] == precision
    assert [round(100 * row["recall"], 2) for row in per_class(scored)] == recall
    assert scored.outcome.confusion().tolist() == matrix


def test_cho_weighted_f1():
    assert round(100 * scored_from(OPPORTUNITY).summary["weighted_f1"], 1) == 94.2


@pytest.mark.filterwarnings("ignore::UserWarning")
@given(st.lists(st.tuples(*[st.sampled_from("abcd")] * 4), min_size=1, max_size=30))
def test_scores_are_scikit_learns_averaged_over_seeds(windows):
    subjects, true, *by_seed = map(list, zip(*windows, strict=True))
    frame = {"subject": subjects * 2, "label": true * 2, "predicted": by_seed[0] + by_seed[1]}
    cell = cell_of(frame | {"seed": np.repeat([7, 3], len(true))})
    references = {
        "accuracy": metrics.accuracy_score,
        "balanced_accuracy": metrics.balanced_accuracy_score,
        "macro_f1": lambda *pair: metrics.f1_score(*pair, average="macro"),
        "weighted_f1": lambda *pair: metrics.f1_score(*pair, average="weighted"),
    }
    expected = {name: np.mean([f(true, p) for p in by_seed]) for name, f in references.items()}
    summary = Scored(cell).summary
    assert {name: summary[name] for name in expected} == pytest.approx(expected)
    assert headline(cell.predictions) == pytest.approx(
        {name: expected[name] for name in ("accuracy", "macro_f1")}
    )


def test_the_summary_has_every_column_of_the_scores_table():
    assert {*Scored(made_cell(0.8)).summary, "rank"} == set(COLUMNS["scores"])


def test_pooled_score_weighs_windows_and_fold_mean_weighs_folds():
    row = summary_of("aaab", "aaaa", fold=[0, 0, 0, 1], subject=["10", "10", "10", "2"])
    assert row["accuracy"] == 0.75
    assert row["accuracy_fold_mean"] == 0.5
    assert row["accuracy_fold_sd"] == pytest.approx(0.5**0.5)
    assert (row["worst_subject"], row["worst_subject_accuracy"]) == ("2", 0)


def test_arena_f1_counts_a_class_that_a_fold_lacks_as_zero():
    frame = {"label": list("aabbaa"), "predicted": list("aabaaa"), "fold": [0, 0, 0, 0, 1, 1]}
    row = Scored(cell_of(frame, dataset_classes=3)).summary
    assert row["arena_f1"] == pytest.approx(((4 / 5 + 2 / 3 + 0) / 3 + (1 + 0 + 0) / 3) / 2)


def test_baseline_names_the_training_sides_majority_not_the_test_sides():
    cell = cell_of({"label": list("aaabb"), "predicted": list("aaabb"), "fold": [0, 0, 0, 0, 1]})
    cell.folds[0]["majority_label"], cell.folds[1]["majority_label"] = "b", "never tested"
    assert Scored(cell).summary["majority_accuracy"] == pytest.approx(1 / 5)
    assert Scored(cell).summary["null_error_rate"] == pytest.approx(2 / 5)


def test_calibration_error():
    confidence = [1.0, 0.9, 0.55, 0.55]
    # The top bin states 0.95 and earns 0.5; the other states 0.55 and earns 1.
    assert summary_of("aaaa", "abaa", confidence=confidence)["calibration_error"] == pytest.approx(
        0.45
    )
    ranks_only = summary_of("aaaa", "abaa", {"probabilities": False}, confidence=confidence)
    assert np.isnan(ranks_only["calibration_error"])


def test_more_windows_of_the_same_people_do_not_narrow_the_interval():
    once = made_cell(0.8)
    repeated = cell_of(once.predictions.loc[once.predictions.index.repeat(9)])
    for name in "accuracy_low", "accuracy_high", "macro_f1_low":
        assert Scored(repeated).summary[name] == pytest.approx(Scored(once).summary[name])
    row = Scored(once).summary
    assert row["accuracy_low"] < row["accuracy"] < row["accuracy_high"]


def test_four_subjects_give_no_interval():
    assert np.isnan(Scored(made_cell(0.8, subjects=4)).summary["accuracy_low"])
