import numpy as np
import pytest
from scipy.special import softmax
from synthetic_signals import LAYOUT

from harflow.models.base import Examples
from harflow.models.recommended import accurate, discriminant
from harflow.models.recommended.accurate import Accurate
from harflow.signals.windows import Windows


def classes_apart(counts, distance):
    rng, codes = np.random.default_rng(0), np.repeat(np.arange(len(counts)), counts)
    noise = rng.uniform(size=(len(codes), 12)) @ rng.normal(size=(12, 12))
    features = (noise + distance * rng.normal(size=(len(counts), 12))[codes]).astype(np.float32)
    windows = Windows.from_array(np.zeros((len(codes), 4, 3)), LAYOUT)
    return Examples(windows, features), codes


def textbook(features, codes, weights):
    """Minus half the squared Mahalanobis distance to each class's mean, and the classes' shares."""
    z = np.clip((features - features.mean(axis=0)) / features.std(axis=0), -5, 5).astype(float)
    means = np.array([z[codes == code].mean(axis=0) for code in np.unique(codes)])
    within = np.cov((z - means[codes]).T, aweights=weights, ddof=0)
    between = np.cov(means[codes].T, aweights=weights, ddof=0)
    variance = np.diag(within) + 0.02
    inverse = np.linalg.inv(within + 0.02 * between + np.diag(0.3 * variance / np.median(variance)))
    scores = [[-(row - mean) @ inverse @ (row - mean) / 2 for mean in means] for row in z]
    return np.array(scores), np.bincount(codes, weights) / weights.sum()


@pytest.mark.parametrize(
    ("counts", "weights", "head_start"),
    [([100, 150, 80], [1, 1, 1], 0), ([160, 160, 10], [1, 1, 16], [0, 0, 1])],
)
def test_accurate_without_copies_is_a_shrunk_discriminant(counts, weights, head_start):
    examples, codes = classes_apart(counts, distance=0.2)
    scores, shares = textbook(examples.features, codes, np.array(weights)[codes])
    found = Accurate(copies=0).fit(examples, codes.astype(str)).predict_proba(examples)
    np.testing.assert_allclose(found, softmax(scores + np.log(shares) + head_start, 1), atol=1e-4)


def test_classes_far_apart_do_not_make_it_surer_than_the_usual_margin():
    examples, codes = classes_apart([101, 101, 101], distance=5)
    found = Accurate(copies=0).fit(examples, codes.astype(str)).predict_proba(examples)
    second, first = np.log(np.sort(found)[:, -2:]).T
    assert np.median(first - second) == pytest.approx(8, abs=1e-3)


def test_a_sample_for_the_covariance_gives_nearly_the_same_model(monkeypatch):
    examples, codes = classes_apart([3000, 1800, 200], distance=0.3)
    whole = Accurate(copies=0).fit(examples, codes.astype(str)).predict_proba(examples)
    monkeypatch.setattr(accurate, "SAMPLED_WINDOWS", 2000)
    sampled = Accurate(copies=0).fit(examples, codes.astype(str)).predict_proba(examples)
    assert 0 < np.abs(sampled - whole).mean() < 0.02


@pytest.mark.parametrize("widest", [30, 16, 7])
def test_solving_by_blocks_equals_solving_at_once(monkeypatch, widest):
    monkeypatch.setattr(discriminant, "WIDEST_BLOCK", widest)
    monkeypatch.setattr(discriminant, "MOST_STEPS", 30)
    rng = np.random.default_rng(0)
    rows = (rng.normal(size=(200, 30)) + rng.normal(size=(200, 1))).astype(np.float32)
    diagonal, targets = rng.uniform(20, 60, 30), np.c_[rng.normal(size=(30, 2)), np.zeros(30)]
    expected = np.linalg.solve(rows.T @ rows + np.diag(diagonal), targets)
    found = discriminant.solve([rows[:150], rows[150:]], diagonal, targets)
    np.testing.assert_allclose(found, expected, atol=1e-6)
