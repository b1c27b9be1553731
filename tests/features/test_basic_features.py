import numpy as np
import pytest
from scipy import stats
from synthetic_signals import ACC, LAYOUT

from harflow.features.base import extract
from harflow.features.kwapisz import kwapisz
from harflow.features.moments import moments
from harflow.features.spec import FeatureSpec
from harflow.features.summary import summary
from harflow.models.preprocessing import Preprocessor
from harflow.signals.channels import Layout
from harflow.signals.windows import Windows

BY_HAND = Windows.from_array(np.array([[[0, 3, 2], [0, 3, 2], [4, 3, 1], [12, 3, 4]]]), LAYOUT)


def named(function, windows):
    table = extract(function, windows)
    return dict(zip(table.names, table.values[0].tolist(), strict=True))


def random_windows(count=30, length=50, layout=LAYOUT):
    shape = count, length, len(layout.channels)
    return Windows.from_array(np.random.default_rng(1).gamma(2, size=shape) + 9, layout)


def test_kwapisz_by_hand():
    values = named(kwapisz, BY_HAND)
    assert len(values) == 40
    assert values["acc_x.mean"] == 4
    assert values["acc_x.std"] == pytest.approx((96 / 4) ** 0.5)
    assert values["acc_x.abs_diff"] == 4
    assert values["acc.resultant"] == pytest.approx((2 * 13**0.5 + 26**0.5 + 13) / 4)
    assert [values[f"acc_x.bin{i}"] for i in range(10)] == [0.5, 0, 0, 0.25, 0, 0, 0, 0, 0, 0.25]
    assert [values[f"acc_y.bin{i}"] for i in range(10)] == [1] + [0] * 9


def test_kwapisz_has_the_ablation_s_groups_for_each_sensor():
    windows = random_windows(layout=Layout((*ACC, "gyro_x", "gyro_y", "gyro_z", "pulse"), 20))
    table = extract(kwapisz, windows)
    sizes = {group: table.groups.count(group) for group in table.groups}
    assert sizes == {"mean": 6, "std": 6, "abs_diff": 6, "resultant": 2, "histogram": 60}
    expected = [np.histogram(window[:, 4], 10)[0] / 50 for window in windows.array()]
    first = table.names.index("gyro_y.bin0")
    np.testing.assert_allclose(table.values[:, first : first + 10], expected)


def test_summary_by_hand():
    values = named(summary, BY_HAND)
    expected = [2.25, pytest.approx(1.1875**0.5), 1, 4]
    assert [values[f"acc_z.{name}"] for name in ("mean", "std", "min", "max")] == expected


@pytest.mark.parametrize("length", [49, 50])
def test_moments_equal_scipy_s(length):
    windows = random_windows(length=length)
    functions = np.mean, np.std, np.min, np.max, np.median, stats.skew, stats.kurtosis
    expected = np.hstack([f(np.float64(windows.array()), axis=1) for f in functions])
    np.testing.assert_allclose(extract(moments, windows).values, expected, rtol=1e-4, atol=1e-5)


def test_normalisation_and_pca_follow_their_definitions():
    windows = random_windows()
    raw = np.float64(extract(summary, windows).values)

    def prepared(**steps):
        preprocessor = Preprocessor(FeatureSpec("summary", **steps))
        return preprocessor.fit_transform(windows), preprocessor

    np.testing.assert_allclose(prepared(normalise="zscore")[0], stats.zscore(raw), atol=1e-3)
    unit = raw / np.linalg.norm(raw, axis=1, keepdims=True)
    np.testing.assert_allclose(prepared(normalise="unit_length")[0], unit, atol=1e-6)
    np.testing.assert_array_equal(prepared(groups=["max", "mean"])[0], raw[:, [0, 1, 2, 9, 10, 11]])

    reduced, preprocessor = prepared(pca=2)
    left, singular, _ = np.linalg.svd(raw - raw.mean(axis=0), full_matrices=False)
    np.testing.assert_allclose(np.abs(reduced), np.abs(left * singular)[:, :2], atol=1e-3)
    np.testing.assert_allclose(preprocessor.explained, (singular**2 / sum(singular**2))[:2], 1e-4)
