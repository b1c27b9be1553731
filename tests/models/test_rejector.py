from dataclasses import replace

import numpy as np
import pytest
from synthetic_signals import ACC, recordings_of, stretch

from harflow.core.errors import HarflowError
from harflow.export.litert import LiteModel
from harflow.export.rejection import rejector_alone
from harflow.models.postprocessing import Postprocessor
from harflow.models.rejection.moments import Moments
from harflow.models.rejection.rejector import Rejector
from harflow.models.smoothing import Smoother
from harflow.signals.channels import Layout, axes_of, kind_of
from harflow.signals.index import WindowIndex
from harflow.signals.rotation import rotated
from harflow.signals.windows import Windows

IMU = (*ACC, *axes_of("gyro"))
HERTZ = {"slow": 0.8, "fast": 2.0}
LAYOUTS = [
    (ACC, 20, 20),
    (IMU, 50, 128),
    (axes_of("gyro"), 100, 50),
    ((*axes_of("lin"), *axes_of("grav"), "pressure"), 25, 40),
    (tuple(f"{at}.{c}" for c in (*IMU, "raw_x") for at in ("hip", "wrist")), 32, 64),
]


def people(count, channels=IMU, rate=50, length=100, hertz=HERTZ, seed=0, windows=30):
    """Each has a strength and a tilt of their own."""
    rng, time = np.random.default_rng(seed), np.arange(windows * length)[:, None] / rate
    level = [9.8 * (kind_of(c) in ("acc", "grav") and c.endswith("z")) for c in channels]
    stretches = []
    for subject in range(count):
        strength, tilt = rng.lognormal(0, 0.2, len(channels)), rng.normal(0, 0.3, len(channels))
        for label, pace in hertz.items():
            wave = strength * pace * np.sin(2 * np.pi * pace * time + np.arange(len(channels)))
            signals = level + tilt + wave + rng.normal(0, 0.1, wave.shape)
            stretches.append(stretch(str(subject), label, label, signals, rate, channels))
    return WindowIndex.within_segments(recordings_of(stretches), length, length)


def rejected(rejector, windows):
    return float(np.mean(rejector.score(windows) > 0.5))


def resting(like, sd):
    """White noise, in any pose."""
    rng, layout = np.random.default_rng(1), like.layout
    x = sd * rng.normal(size=(300, like.length, len(layout.channels)))
    for axes in (layout.of_kind("acc") | layout.of_kind("grav")).values():
        up = np.vstack([rng.normal(size=(150, 3)), [[0, 0, 1]] * 150])
        x[..., axes] += 9.8 * (up / np.linalg.norm(up, axis=1, keepdims=True))[:, None]
    return Windows.from_array(x, layout)


def test_moments_are_those_worked_out_by_hand():
    acc = [[0, 1, 10], [0, 3, 12], [0, -1, 10], [0, -3, 8]]
    gyro = [[0, 0, 0], [0, 0, 2], [0, 0, 4], [0, 0, 6]]
    layout = Layout(IMU, 20)
    values = Moments(layout, 4).of(Windows.from_array(np.hstack([acc, gyro])[None], layout))
    means, variances = [0, 0, 10, 0, 0, 3], [0, 5, 2, 0, 0, 5]
    changes, along_gravity = [0, 8, 4, 0, 0, 4, 0, 20, 8, 0, 0, 16], [2, 5]
    lever = [2 * (1 + 3 - 1) / 3 / np.sqrt(7 * 4), 0, 0]
    expected = means + variances + changes + along_gravity + lever
    np.testing.assert_allclose(values, [expected], rtol=1e-3)


@pytest.mark.parametrize("share", [0.05, 0.2])
def test_about_the_share_of_new_people_s_windows_is_lost(share):
    new = people(200, seed=99, windows=5).windows
    fits = (Rejector.fit(people(100, seed=seed, windows=5), share) for seed in range(3))
    assert np.mean([rejected(fit, new) for fit in fits]) == pytest.approx(share, rel=0.3)


@pytest.mark.parametrize("subjects", [1, 2, 6])
@pytest.mark.parametrize(("channels", "rate", "length"), LAYOUTS)
def test_rest_and_noise_of_any_size_are_caught(channels, rate, length, subjects):
    train = people(subjects, channels, rate, length)
    rejector = Rejector.fit(train, 0.05)
    assert rejector.subjects == (subjects if subjects > 1 else 0)
    assert rejected(rejector, train.windows) < 0.05
    for sd in (0, 0.003, 0.03, 0.3, 1, 3, 30):
        assert rejected(rejector, resting(train.windows, sd)) >= 0.99, sd


def test_a_still_device_passes_where_a_class_is_rest():
    rejector = Rejector.fit(people(30, hertz={**HERTZ, "rest": 0}, windows=5), 0.05)
    assert rejected(rejector, people(10, hertz={"rest": 0}, seed=1).windows) < 0.2


@pytest.mark.parametrize(("channels", "rate", "length"), LAYOUTS)
def test_the_file_and_the_stored_state_give_the_trained_scores(channels, rate, length):
    rejector = Rejector.fit(people(4, channels, rate, length), 0.05)
    paces = {str(pace): pace for pace in np.linspace(0.1, 3, 30)}
    new = people(2, channels, rate, length, paces, seed=1, windows=2).windows
    arrays = [new.array(), *(resting(new, sd)[::30].array() for sd in (0, 0.1, 2))]
    windows = Windows.from_array(np.concatenate(arrays), new.layout)
    expected = rejector.score(windows)
    assert ((expected > 0.1) & (expected < 0.9)).any()
    found = LiteModel(rejector_alone(rejector)).outputs(windows.array())[:, 0]
    np.testing.assert_allclose(found, expected, atol=1e-3)
    np.testing.assert_array_equal(Rejector.from_state(rejector.state()).score(windows), expected)


def test_widening_accepts_the_wearer_and_rejects_nothing_more():
    rejector, wearer = Rejector.fit(people(6), 0.05), people(1, hertz={"fast": 4}, seed=1)
    widened = rejector.widened(wearer.windows[:10], wearer.labels[:10])
    assert (rejected(rejector, wearer.windows), rejected(widened, wearer.windows[10:])) == (1, 0)
    others = people(10, seed=2).windows
    assert (widened.score(others) <= rejector.score(others) + 1e-6).all()
    assert rejected(widened, resting(others, 0.01)) == 1


def test_a_dataset_s_own_unknown_is_not_learnt_as_known():
    index = people(6, hertz={**HERTZ, "unknown": 4})
    assert rejected(Rejector.fit(index, 0.05), index[index.labels == "unknown"].windows) == 1
    postprocessor = Postprocessor(("unknown", "walk"), Smoother(np.eye(2), 1), rejects=True)
    best, confidence = postprocessor.decide(
        np.array([[0.2, 0.8, 0.9], [0.7, 0.3, 0], [0.2, 0.8, 0.5]])
    )
    assert postprocessor.activities == ("unknown", "walk")
    assert (best.tolist(), confidence.tolist()) == ([0, 0, 1], [0.9, 0.7, 0.8])


def test_smoothing_overrules_one_odd_window_but_not_a_run():
    smoother = Smoother(np.array([[0.99, 0.01], [0.01, 0.99]]), 1.0)
    postprocessor = Postprocessor(("sit", "walk"), smoother, rejects=True)
    scores = [0.02] * 4 + [0.8] + [0.02] * 4 + [1] * 4
    outputs = np.array([[0.1, 0.9, score] for score in scores])

    def answers(smoothing):
        return "".join(
            "sw?"[best]
            for best in postprocessor.decide(postprocessor.smoothed(outputs, smoothing))[0]
        )

    assert answers("none") == "wwww?wwww????"
    assert answers("causal") == "wwwwwwwwww???"
    assert answers("offline") == "wwwwwwwww????"


@pytest.mark.parametrize(
    ("index", "remedy"),
    [(people(1, windows=1), "Record for longer"), (people(3, length=3), "longer")],
)
def test_too_little_data_is_refused_in_words(index, remedy):
    with pytest.raises(HarflowError, match=remedy):
        Rejector.fit(index, 0.05)


@pytest.mark.parametrize(("channels", "rate", "length"), LAYOUTS[:2] + LAYOUTS[3:4])
def test_for_any_orientation_a_turn_changes_no_score(channels, rate, length):
    rejector = Rejector.fit(people(6, channels, rate, length), 0.05, any_orientation=True)
    new = people(2, channels, rate, length, hertz={**HERTZ, "new": 5}, seed=1)
    layout, expected = new.windows.layout, rejector.score(new.windows)
    assert (expected[new.labels == "new"] > 0.5).all()
    turned = rotated(120, new.windows.array(), layout, np.random.default_rng(0))
    restored = Rejector.from_state(rejector.state())
    for found in (
        restored.score(Windows.from_array(turned, layout)),
        LiteModel(rejector_alone(rejector)).outputs(turned)[:, 0],
    ):
        np.testing.assert_allclose(found, expected, atol=2e-3)


def test_a_broad_class_does_not_bear_all_of_the_loss():
    def with_broad_rest(seed):
        index = people(
            60, hertz={"a": 0.8, "b": 1.3, "c": 2, "d": 3, "rest": 0.4}, seed=seed, windows=5
        )
        x, is_rest = index.windows.array(), index.labels == "rest"
        x[is_rest] *= np.random.default_rng(seed).lognormal(0, 0.5, (is_rest.sum(), 1, 6))
        return replace(index, windows=Windows.from_array(x, index.windows.layout))

    rejector, new = Rejector.fit(with_broad_rest(0), 0.05), with_broad_rest(1)
    assert rejected(rejector, new.windows) == pytest.approx(0.05, abs=0.03)
    assert rejected(rejector, new[new.labels == "rest"].windows) < 0.16  # 0.25 if it bore it all


def test_with_several_datasets_the_threshold_is_set_on_datasets():
    index = people(9)
    segments = index.recordings.segments
    combined = replace(index.recordings, segments=segments.assign(dataset=segments.index // 6))
    assert Rejector.fit(index, 0.05).subjects == 9
    assert Rejector.fit(replace(index, recordings=combined), 0.05).subjects == 3
