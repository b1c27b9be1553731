from itertools import product

import numpy as np
import pytest
from synthetic_signals import ACC, LAYOUT, learnable_index

from harflow.evaluation.folds import Folds, Side, fit
from harflow.evaluators.robustness.run import rounded, slowed
from harflow.evaluators.smoothing.run import Evaluator
from harflow.features.spec import FeatureSpec
from harflow.models.method import Method
from harflow.models.smoothing import DOUBT, Smoother
from harflow.models.spec import ClassifierSpec
from harflow.signals.channels import Layout
from harflow.signals.rotation import rotated
from harflow.splits.spec import ProtocolSpec


def test_transitions_by_hand():
    smoother = Smoother.fit([np.array([0, 0, 0, 1]), np.array([1, 1])], 3, length=128, step=32)
    expected = [[3 / 5, 1 / 5, 1 / 5], [1 / 6, 2 / 3, 1 / 6], [1 / 4, 1 / 4, 1 / 2]]
    np.testing.assert_allclose(smoother.transitions, expected)
    assert smoother.evidence == 0.75


def test_beliefs_equal_a_sum_over_all_paths():
    rng = np.random.default_rng(0)
    smoother = Smoother(rng.dirichlet([1, 1, 1], 3), 0.5)
    probabilities = rng.dirichlet([1, 1, 1], 5)
    likelihood = ((1 - DOUBT) * probabilities + DOUBT / 3) ** 0.5

    def marginals(steps):
        total = np.zeros((steps, 3))
        for path in map(list, product(range(3), repeat=steps)):
            moves = smoother.transitions[path[:-1], path[1:]]
            total[range(steps), path] += likelihood[range(steps), path].prod() * moves.prod()
        return total / total.sum(axis=1, keepdims=True)

    np.testing.assert_allclose(smoother.offline(probabilities), marginals(5))
    causal = [marginals(steps)[-1] for steps in range(1, 6)]
    np.testing.assert_allclose(smoother.causal(probabilities), causal)


def test_smoothing_is_not_told_where_a_label_changes():
    [fold] = Folds(Side(learnable_index()), ProtocolSpec("holdout", test_subjects=["5"]))
    method = fit(Method(FeatureSpec("summary"), ClassifierSpec.parse("knn")), fold.train, "subject")
    table = Evaluator(None, None).run(method, fold)["smoothed"]
    assert set(table["subject"]) == {"5"}
    assert (table["unsmoothed"] == table["label"]).all()
    assert (table["causal"] == table["label"]).all()

    # A hesitant classifier, once smoothed causally, must lag at the start of each new activity.
    confident = method.predict_proba
    method.predict_proba = lambda windows: 0.4 * confident(windows) + 0.2
    table = Evaluator(None, None).run(method, fold)["smoothed"]
    assert set(table.loc[table["causal"] != table["label"], "start"]) == {120, 240}


def test_sensors_at_one_position_turn_together_by_the_angle():
    layout = Layout((*ACC, "gyro_x", "gyro_y", "gyro_z"), 20)
    basis = np.tile(np.eye(3), (4, 1, 2))
    turned = rotated(45, basis, layout, np.random.default_rng(0))
    np.testing.assert_array_equal(turned[..., :3], turned[..., 3:])
    traces = np.trace(turned[..., :3], axis1=1, axis2=2)
    assert traces == pytest.approx(1 + 2 * np.cos(np.pi / 4))


def test_a_lower_rate_loses_only_the_fast_part():
    time = np.arange(200)[None, :, None] / 20
    slow, fast = np.sin(2 * np.pi * time), np.sin(2 * np.pi * 8 * time)
    left = slowed(2, slow + fast, LAYOUT, None)
    np.testing.assert_allclose(left[:, 30:-30], slow[:, 30:-30], atol=0.02)


def test_chrome_rounds_each_motion_sensor_to_its_own_step():
    layout = Layout(("wrist.acc_x", "lin_y", "gyro_z", "pulse"), 50)
    x = np.array([[[9.84, -0.26, np.radians(1.27), 61.234]]], np.float32)
    expected = [[[9.8, -0.3, np.radians(1.3), 61.234]]]
    np.testing.assert_allclose(rounded(x, layout, None), expected, rtol=1e-6)
    assert x[0, 0, 0] == np.float32(9.84)
