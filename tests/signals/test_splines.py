import numpy as np
import pytest
from scipy.interpolate import CubicSpline, PchipInterpolator

from harflow.signals.splines import Cubic


@pytest.mark.parametrize("reference", [CubicSpline, PchipInterpolator])
@pytest.mark.parametrize("count", [2, 3, 4, 64, 65, 66, 1000])
def test_the_curves_are_scipy_s(reference, count):
    random = np.random.default_rng(count)
    time = np.cumsum(random.uniform(0.05, 5, count))
    values = random.normal(size=(20, count)).round()  # with plateaus
    times = np.sort(np.r_[time, random.uniform(-1, time[-1] + 1, 4 * count)])
    expected = reference(time, values, axis=1)(np.clip(times, time[0], time[-1]))
    found = Cubic(time, values, is_spline=reference is CubicSpline)(times)
    np.testing.assert_allclose(found, expected, atol=1e-9)
