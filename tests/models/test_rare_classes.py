import numpy as np
import pytest
from synthetic_signals import learnable_index

from harflow.core.errors import HarflowError
from harflow.evaluation.undersampling import kept_windows
from harflow.features.spec import FeatureSpec
from harflow.models.method import Method
from harflow.models.recommended.class_weights import ClassWeights
from harflow.models.recommended.tiny import Tiny
from harflow.models.spec import ClassifierSpec
from harflow.signals.augmentation import time_scale

INDEX = learnable_index()


def rarity_of(*counts):
    return ClassWeights.of(np.repeat(np.arange(len(counts)), counts))


@pytest.mark.parametrize(
    "counts",
    [
        pytest.param([592, 463, 556, 602, 555, 449, 388], id="watch"),
        pytest.param([1952, 2025, 5221, 4716, 2350, 5275], id="motionsense"),
        pytest.param([1407, 1958, 1801, 1979, 1544, 1722], id="hapt"),
    ],
)
def test_the_frontier_s_datasets_have_no_rare_class(counts):
    rarity = rarity_of(*counts)
    assert not rarity.degree.any() and not rarity.dominance and (rarity.weight == 1).all()
    plain = np.resize(np.random.default_rng(0).permutation(sum(counts)), 30_000)
    np.testing.assert_array_equal(rarity.draw(30_000, np.random.default_rng(0)), plain)


def test_the_remedy_sets_in_gradually_and_ends_at_a_common_class_s_weight():
    totals = np.array([n * rarity_of(1000, 1000, n).weight[2] for n in range(1, 1001)])
    np.testing.assert_allclose(totals[:142], 1000)  # 142 is a fifth of an even share
    np.testing.assert_allclose(totals[307:], np.arange(308, 1001))
    assert np.abs(np.diff(np.log(totals))).max() < 0.02


@pytest.mark.parametrize(("largest", "odds"), [(600, 3), (750, 3.75**0.5), (900, 1)])
def test_a_class_that_dwarfs_the_others_loses_its_lead_gradually(largest, odds):
    counts = np.array([200, largest, 300, 200])
    codes = np.repeat(np.arange(4), counts)
    prior = ClassWeights.of(codes).log_prior(counts / counts.sum())
    np.testing.assert_allclose(np.exp(prior - prior[0]), [1, odds, 1.5, 1])
    plain = ClassWeights.of(codes, balance=False).log_prior(counts / counts.sum())
    np.testing.assert_allclose(np.exp(plain), counts / counts.sum())


def test_tiny_sees_each_class_as_often_and_each_rare_window_too():
    codes = np.repeat([0, 1, 2], [200, 200, 10])
    order = Tiny().epoch_order(codes, 600, np.random.default_rng(0))
    assert np.bincount(order).tolist() == [1] * 400 + [20] * 10
    assert len(set(codes[order[:30]])) == 3
    plain = Tiny(balance=False).epoch_order(codes, 410, np.random.default_rng(0))
    assert sorted(plain) == list(range(410))


def test_accurate_is_unchanged_where_no_class_is_rare():
    def weights(index, balance):
        method = Method(
            FeatureSpec("gravity_frame"), ClassifierSpec("accurate", {"balance": balance})
        )
        return method.fit(index.windows, index.labels, index.units("subject")).classifier.weights_

    mild, thin = (INDEX[kept_windows(INDEX, {"walk": most})] for most in (5, 1))
    np.testing.assert_array_equal(weights(mild, True), weights(mild, False))
    assert not np.allclose(weights(thin, True), weights(thin, False), atol=1e-3)


def test_a_ramp_at_another_pace():
    ramp = np.arange(5.0)[None, :, None].repeat(2, axis=0)
    found = time_scale(ramp, np.array([0.5, 1.5]))[..., 0]
    np.testing.assert_allclose(found, [[1, 1.5, 2, 2.5, 3], [1, 0.5, 2, 3.5, 3]])


def test_thinning_keeps_the_start_of_each_trial_and_names_a_wrong_label():
    table = INDEX[kept_windows(INDEX, {"walk": 2})].table()
    assert table["label"].value_counts().to_dict() == {"run": 110, "still": 110, "walk": 20}
    assert set(table.query("label == 'walk'")["start"]) == {240, 250}
    with pytest.raises(HarflowError, match="walk"):
        kept_windows(INDEX, {"wlak": 2})
