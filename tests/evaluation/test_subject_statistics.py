import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from synthetic_results import LABELS, made_cell

from harflow.evaluation import statistics
from harflow.evaluation.metrics import score_all
from harflow.evaluation.ranking import UNDECIDED, compare, rankings
from harflow.evaluation.scores import accuracy


def p_by_flipping(values):
    signs = np.array(list(itertools.product([-1, 1], repeat=len(values))))
    return np.mean(abs(signs @ values) >= abs(sum(values)) - 1e-9)


@given(st.lists(st.integers(-3, 3), min_size=6, max_size=9))
def test_the_paired_test_and_its_interval_equal_trying_every_sign(values):
    values = np.array(values) / 10
    test = statistics.paired_test(values)
    assert test.p == pytest.approx(p_by_flipping(values))
    for edge, outward in (test.low, -1e-4), (test.high, 1e-4):
        assert p_by_flipping(values - edge - outward) <= 0.05 < p_by_flipping(values - edge)


def test_darwins_maize_gives_fishers_p():
    eighths_of_an_inch = [49, -67, 8, 16, 6, 23, 28, 41, 14, 29, 56, 24, 75, 60, -48]
    assert statistics.paired_test(np.array(eighths_of_an_inch)).p == 2 * 863 / 2**15


def test_with_many_subjects_the_paired_test_agrees_with_students():
    differences = np.random.default_rng(0).normal(0.1, 1, 120)
    test, student = statistics.paired_test(differences), stats.ttest_1samp(differences, 0)
    assert test.p == pytest.approx(student.pvalue, abs=0.005)
    assert (test.low, test.high) == pytest.approx(student.confidence_interval(), abs=0.005)


@given(st.lists(st.lists(st.integers(-9, 2), min_size=9, max_size=9), min_size=1, max_size=6))
def test_an_interval_excludes_zero_exactly_where_the_corrected_test_rejects(rivals):
    for row in compare([np.array(gaps) / 100 for gaps in rivals]):
        excludes_zero = not row["difference_low"] <= 0 <= row["difference_high"]
        assert excludes_zero == (row["p_holm"] <= 0.05) == (row["verdict"] != UNDECIDED)


def test_effect_size_is_the_balance_of_ranks():
    test = statistics.paired_test(np.array([1.0, -2, -3, -4, 0, 0]))
    assert (test.wins, test.losses, test.effect_size) == (1, 3, -0.8)


def test_holm():
    adjusted = statistics.holm(np.array([0.01, 0.04, 0.03, 0.005, 0.9]))
    assert adjusted == pytest.approx([0.04, 0.09, 0.09, 0.025, 0.9])


@pytest.mark.parametrize("subjects", [5, 9, 24])
@pytest.mark.parametrize("shape", [(8, 2), (8, 0.5)])
def test_intervals_cover_the_true_mean_even_near_the_ceiling(shape, subjects):
    covered = []
    for scores in np.random.default_rng(1).beta(*shape, (1000, subjects)):
        plain = statistics.interval(statistics.resamples(subjects) @ scores / subjects, subjects)
        low, high = statistics.below_the_ceiling(scores.mean(), *plain)
        covered.append(low <= shape[0] / sum(shape) <= high)
    assert 0.93 <= np.mean(covered) <= 0.98


def test_a_perfect_upper_end_doubles_the_odds_of_an_error_at_most():
    assert statistics.below_the_ceiling(0.95, 0.9, 1.0) == pytest.approx((9 / 11, 1))


def test_choosing_gains_nothing_from_one_lucky_subject():
    hits, tested = np.array([[10, 5, 5], [6, 6, 6]]), np.full((2, 3), 10)
    counts = np.stack([hits, tested, tested], axis=-1)[..., None]
    # The first cell is chosen only where its lucky subject has a say.
    assert statistics.score_of_choosing(counts, accuracy) == pytest.approx((6 + 5 + 5) / 30)


def test_only_cells_tested_alike_are_ranked_together_and_doubtful_ones_come_last():
    cells = [
        made_cell(0.99, classifier="leaky", protocol="shuffled_kfold"),
        made_cell(0.99, classifier="tuned", tuned_on_test=True),
        made_cell(0.95, classifier="known_people", protocol="trial_kfold"),
        made_cell(0.95, classifier="fewer_people", subjects=7),
        made_cell(0.95, classifier="fewer_classes", labels=LABELS[:3]),
        made_cell(0.6, classifier="a_weak"),
        made_cell(0.8, classifier="strong"),
    ]
    found = rankings(score_all(cells))
    assert [[scored.cell.classifier for scored in ranking.cells] for ranking in found] == [
        ["strong", "a_weak"],
        ["fewer_classes"],
        ["fewer_people"],
        ["known_people"],
        ["tuned"],
        ["leaky"],
    ]


def test_verdicts():
    cells = [made_cell(a, classifier=name) for name, a in {"a": 0.9, "b": 0.9, "c": 0.5}.items()]
    close, far = rankings(score_all(cells))[0].comparisons.values()
    assert close["verdict"] == "cannot be told apart"
    assert (far["verdict"], far["losses"], far["effect_size"]) == ("worse", 10, -1)
    assert far["p_holm"] == pytest.approx(2 * 2 / 2**10)


@pytest.mark.parametrize(
    ("subjects", "others", "verdict"),
    [(5, 1, "too few subjects"), (6, 1, "worse"), (6, 2, "too few subjects"), (7, 2, "worse")],
)
def test_no_p_value_where_no_result_could_be_significant(subjects, others, verdict):
    cells = [made_cell(0.4, subjects, classifier=str(number)) for number in range(others)]
    (ranking,) = rankings(score_all([made_cell(0.99, subjects), *cells]))
    for row in ranking.comparisons.values():
        assert row["verdict"] == verdict
        assert np.isnan(row["p_holm"]) == (verdict == "too few subjects")
