"""Counts of synthetic gaits and sets, whose truth is their frequency times their length."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from harflow.core.errors import HarflowError
from harflow.counting.bouts import count_bout
from harflow.counting.labels import default_count
from harflow.counting.repetitions import RepetitionCounter, count_repetitions
from harflow.counting.samples import BoxResampler
from harflow.counting.steps import StepCounter, count_steps, steps_per_second
from harflow.signals.channels import Layout, axes_of

G = 9.81


def still(seconds, rate=50):
    return np.random.default_rng(0).normal([0, 0, G], 0.05, (round(seconds * rate), 3))


def gait(seconds, cadence, rate=50, bounce=3.0, swing=1.0):
    """The body bounces at each step, and the arm swings at every other."""
    acc = still(seconds, rate)
    phase = 2 * np.pi * cadence * np.arange(len(acc)) / rate
    acc[:, 2] += bounce * np.sin(phase) + swing * np.sin(phase / 2)
    acc[:, 0] += swing * np.cos(phase / 2)
    return acc


def exercise(periods, rate=50):
    """A repetition for each period, in seconds."""
    phase = np.concatenate([np.arange(0, 1, 1 / (period * rate)) for period in periods]) * 2 * np.pi
    movement = np.column_stack([3 * np.cos(phase), np.sin(2 * phase), np.sin(phase)])
    return still(len(phase) / rate, rate) + movement


@pytest.mark.parametrize("rate", [12.5, 25, 85.7, 400])
@pytest.mark.parametrize(
    ("cadence", "bounce", "swing"),
    [(1.23, 0.8, 0.3), (1.87, 3, 1), (2.0, 2, 3), (2.82, 8, 3)],
    ids=["gentle", "usual", "arm swinging", "running"],
)
def test_a_gait_gives_its_steps_at_any_rate(rate, cadence, bounce, swing):
    acc = Rotation.random(rng=1).apply(gait(100, cadence, rate, bounce, swing))
    assert count_steps(acc, rate) == pytest.approx(100 * cadence, rel=0.02)


def test_steps_fall_in_the_seconds_of_walking():
    acc = np.vstack([still(30), gait(20, 2), still(40), gait(30.5, 1.5)])
    steps = steps_per_second(acc, 50)
    assert len(steps) == 121
    assert not np.r_[steps[:30], steps[50:90]].any()
    assert (steps[30:50].sum(), steps[90:].sum()) == pytest.approx((40, 45.75), abs=0.5)


def test_a_long_walk_is_counted_in_bounded_memory():
    counter, taken = StepCounter(20), 0
    for _ in range(25):
        counter.push(gait(60, 2, 20))
        taken += len(counter.take())
    assert taken >= 900
    assert counter.close() == 3000


@pytest.mark.parametrize(
    "acc",
    [
        still(0),
        still(0.02),
        np.zeros((500, 3)),
        still(60) + np.random.default_rng(1).normal(0, 2, (3000, 3)),
        np.vstack([still(9), gait(1.5, 2), still(9)]),
        gait(60, 3.4, bounce=1.5, swing=0),
    ],
    ids=["empty", "one sample", "zeros", "jolts", "three steps", "brushing teeth"],
)
def test_what_is_no_walk_has_no_steps(acc):
    assert count_steps(acc, 50) == 0


@pytest.mark.parametrize("period", [0.8, 2.5, 6])
@pytest.mark.parametrize("repetitions", [2, 3, 7, 13, 40])
def test_a_set_gives_its_repetitions(period, repetitions):
    assert count_repetitions(exercise([period] * repetitions), 50) == repetitions


def test_repetitions_may_slow_down_pause_and_have_rest_around_them():
    tiring = exercise(np.linspace(2, 3, 8))
    assert count_repetitions(tiring, 50) == count_repetitions(tiring[:, 0], 50) == 8
    pause = still(4) + np.array([3, 0, 0])
    assert (
        count_repetitions(np.vstack([pause, tiring, pause, exercise([2.5] * 4), pause]), 50) == 12
    )
    assert count_repetitions(exercise([3]), 50) == 1
    assert count_repetitions(still(20), 50) == count_repetitions(still(0), 50) == 0


MIXED = np.vstack([still(7), gait(21.3, 1.7), exercise([2] * 40), gait(9, 2.1)])


@given(st.lists(st.integers(0, len(MIXED)), max_size=12), st.sampled_from([50, 44.1]))
def test_a_stream_counts_as_the_whole_does(cuts, rate):
    steps, repetitions, seconds = StepCounter(rate), RepetitionCounter(rate), []
    for block in np.split(MIXED, sorted(cuts)):
        steps.push(block)
        repetitions.push(block)
        seconds += steps.take().tolist()
    assert steps.close() == count_steps(MIXED, rate) > 50
    assert [*seconds, *steps.take()] == steps_per_second(MIXED, rate).tolist()
    assert repetitions.close() == count_repetitions(MIXED, rate) > 30


def test_resampling_averages_over_each_period():
    resample = BoxResampler(25, 10)
    given = np.array([[1.0], [2], [4], [8], [16], [32]])
    made = np.vstack([resample(given[:2]), resample(given[2:])])
    assert made[:, 0] == pytest.approx([(1 + 2 + 4 / 2) / 2.5, (4 / 2 + 8 + 16) / 2.5])


@pytest.mark.parametrize(
    ("acc", "rate", "message"),
    [
        (gait(10, 2) / G, 50, "in m/s², with gravity"),
        (gait(10, 2) * 100, 50, "in m/s², with gravity"),
        (gait(10, 2).T, 50, r"as \(samples, 3\), not \(3, 500\)"),
        (gait(10, 2) * np.nan, 50, "not finite"),
        (gait(10, 2), 0.02, "a rate of 8 Hz or more"),
        ("walk.csv", 50, "an array of numbers"),
    ],
)
def test_bad_input_is_refused(acc, rate, message):
    with pytest.raises(HarflowError, match=message):
        count_steps(acc, rate)


def test_a_bout_is_counted_on_its_accelerometer():
    layout = Layout(axes_of("gyro") + axes_of("wrist.acc"), 50)
    signals = np.hstack([np.zeros((1000, 3)), gait(20, 2)])
    assert count_bout("steps", signals, layout) == 40
    assert count_bout(None, signals, layout) is None


@pytest.mark.parametrize(
    ("kind", "labels"),
    [
        ("steps", "walking, WALKING_UPSTAIRS, Jogging, run, stairs, treadmill flat, NordicWalking"),
        (
            "repetitions",
            "squat, walking lunge, sit-ups, standing row, bench press, PEN, trunk twist",
        ),
        (None, "sitting, LyingDown, standing in a lift, rest, still, other, unknown"),
    ],
)
def test_a_label_says_what_is_counted(kind, labels):
    assert {default_count(label) for label in labels.split(", ")} == {kind}
