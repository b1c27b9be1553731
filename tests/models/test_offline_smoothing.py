import numpy as np
import pytest

from harflow.models.smoothing import Smoother


@pytest.mark.parametrize("count", [0, 1, 2, 3, 9, 10, 11, 500])
def test_it_equals_the_plain_forward_backward_loop(count):
    rng = np.random.default_rng(count)
    smoother = Smoother(rng.dirichlet([0.5] * 3, 3), evidence=1)
    probabilities = rng.dirichlet([0.1] * 3, count)
    expected, future = smoother.causal(probabilities), np.ones(3)
    for at in reversed(range(count)):
        expected[at] *= future / (expected[at] @ future)
        future = smoother.transitions @ ((0.95 * probabilities[at] + 0.05 / 3) * future)
        future /= future.sum()
    np.testing.assert_allclose(smoother.offline(probabilities), expected, atol=1e-12)
