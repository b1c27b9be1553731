"""Intervals and tests in which the subject, never the window, is the unit."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import special, stats

from harflow.evaluation.scores import TESTED, Measure

ALPHA = 0.05
RESAMPLES = 4000
SUBJECTS_FOR_INTERVAL = 5
SUBJECTS_FOR_TEST = 6  # with five, even five wins in five have p = 0.0625
EXACT_UP_TO = 16  # subjects; with more, a test tries as many sign patterns as these have
MOST_WIDENING = np.log(2)  # in log odds; without a limit, a few perfect subjects would give 0


@cache
def resamples(subjects: int) -> np.ndarray:
    """How often each subject is drawn in each resample. All cells share it, so they stay paired."""
    draws = np.random.default_rng(0).integers(subjects, size=(RESAMPLES, subjects))
    draws += subjects * np.arange(RESAMPLES)[:, None]
    return np.bincount(draws.ravel(), minlength=draws.size).reshape(draws.shape).astype(float)


@cache
def _tail(subjects: int) -> float:
    # Plain percentiles are too narrow in small samples, by the ratio of z to Student's t and by
    # the bootstrap's dividing by n. This tail widens them by both.
    t = stats.t.ppf(ALPHA / 2, subjects - 1)
    return float(stats.norm.cdf(t * np.sqrt(subjects / (subjects - 1))))


def interval(resampled: np.ndarray, subjects: int) -> tuple[float, float]:
    """The 95% interval of a statistic, from its value in each of `resamples(subjects)`."""
    if subjects < SUBJECTS_FOR_INTERVAL:
        return np.nan, np.nan
    low, high = np.quantile(resampled, [_tail(subjects), 1 - _tail(subjects)])
    return float(low), float(high)


def below_the_ceiling(score: float, low: float, high: float) -> tuple[float, float]:
    """The interval of a score from 0 to 1, made to reach as far down in log odds as it does up.

    Near 1, most errors come from the rare person for whom a model fails. A small sample often has
    no such person, and then no resample has one either.
    """
    if not 0 < low < score < 1:
        return low, high
    odds_low, odds, odds_high = special.logit([low, score, min(high, 1)])
    widened = np.clip(2 * odds - odds_high, odds_low - MOST_WIDENING, odds_low)
    return float(special.expit(widened)), high


def with_interval(
    name: str, score: float, resampled: np.ndarray, subjects: int
) -> dict[str, float]:
    """A score from 0 to 1 and its interval, as the three columns of a table."""
    low, high = below_the_ceiling(score, *interval(resampled, subjects))
    return {name: score, f"{name}_low": low, f"{name}_high": high}


@dataclass(frozen=True)
class PairedTest:
    """`low` to `high` are the differences that the test does not reject; NaN if that is all."""

    difference: float  # the mean over subjects
    low: float
    high: float
    level: float  # of the interval: 0.95, or more where it is one of several
    p: float
    wins: int
    losses: int
    effect_size: float  # rank-biserial correlation: -1 if every subject loses, 1 if all win

    @property
    def significant(self) -> bool:
        return self.low > 0 or self.high < 0


def paired_test(differences: np.ndarray, alpha: float = ALPHA) -> PairedTest:
    """Fisher's two-sided sign-flip test of the mean of one difference per subject.

    Flipping the signs of some subjects raises the mean exactly if their own mean is below 0. So
    the means of all subsets give both the p-value and the interval, which cannot disagree.
    """
    differences = np.asarray(differences, float).round(12)  # equal scores tie, however summed
    signed = differences[differences != 0]
    wins, losses = int((signed > 0).sum()), int((signed < 0).sum())
    low = high = p = effect_size = np.nan
    if len(differences) >= SUBJECTS_FOR_TEST:
        members, sizes = _subsets(len(differences))
        means = np.sort((np.einsum("ij,j", members, differences) / sizes).round(10))
        patterns = len(means) + 1  # flipping nobody is one too
        p = min(1.0, 2 * (1 + min((means <= 0).sum(), (means >= 0).sum())) / patterns)
        if outside := int(alpha / 2 * patterns):
            low, high = means[outside - 1], means[-outside]
        ranks = stats.rankdata(np.abs(signed))
        effect_size = ranks @ np.sign(signed) / max(ranks.sum(), 1)
    mean = float(differences.mean())
    return PairedTest(
        mean, float(low), float(high), 1 - alpha, float(p), wins, losses, float(effect_size)
    )


@cache
def _subsets(subjects: int) -> tuple[np.ndarray, np.ndarray]:
    """Who is in each subset that is not empty, and how many are: all subsets, or a seeded draw."""
    if subjects <= EXACT_UP_TO:
        members = (np.arange(1, 2**subjects)[:, None] >> np.arange(subjects) & 1).astype(bool)
    else:
        members = np.random.default_rng(0).integers(2, size=(2**EXACT_UP_TO, subjects), dtype=bool)
        members = members[members.any(axis=1)]
    return members, members.sum(axis=1)


def paired_tests(differences: Sequence[np.ndarray]) -> list[PairedTest]:
    """Several tests under Holm's correction. Each interval has the level at which it was judged."""
    p = np.array([paired_test(each).p for each in differences])
    step = np.argsort(np.argsort(p, kind="stable"))
    # The steps end at the first test that fails, so all later ones are held to its level.
    rivals = len(p) - np.minimum(step, (holm(p) <= ALPHA).sum())
    return [paired_test(d, ALPHA / count) for d, count in zip(differences, rivals, strict=True)]


def holm(p: np.ndarray) -> np.ndarray:
    """Holm's adjusted p-values, in the order given."""
    order = np.argsort(p, kind="stable")
    adjusted = np.empty(len(p))
    adjusted[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1))
    return np.minimum(adjusted, 1)


def can_reject(subjects: int, comparisons: int) -> bool:
    """Whether losing on every subject would be significant after Holm's correction."""
    least_p = 2.0 ** (1 - min(subjects, EXACT_UP_TO))
    return subjects >= SUBJECTS_FOR_TEST and comparisons * least_p <= ALPHA


def score_of_choosing(counts: np.ndarray, measure: Measure) -> float:
    """Score each subject with the cell that is best on all other subjects, and pool.

    `counts` are tallies by (cell, subject). Subjects weigh as they do in the first cell.
    """
    best = measure(counts.sum(axis=1, keepdims=True) - counts).argmax(axis=0)
    chosen = counts[best, np.arange(counts.shape[1])]
    weights = counts[0, :, TESTED].sum(axis=-1) / chosen[:, TESTED].sum(axis=-1)
    return float(measure(np.tensordot(weights, chosen, axes=1)))
