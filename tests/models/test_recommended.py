import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from synthetic_signals import ACC, LAYOUT, learnable_index

from harflow.core.errors import HarflowError
from harflow.export.litert import LiteModel
from harflow.export.tflite import convert
from harflow.features.base import extract
from harflow.features.gravity_frame import gravity_frame, upright
from harflow.features.orientation import attitude, lever
from harflow.features.spec import FeatureSpec
from harflow.models.base import Examples
from harflow.models.method import Method
from harflow.models.recommended.accurate import Accurate
from harflow.models.recommended.mirroring import find_mirror, mirror_signs
from harflow.models.recommended.teacher import Teacher
from harflow.models.recommended.tiny import Tiny
from harflow.models.spec import ClassifierSpec
from harflow.signals.augmentation import augment
from harflow.signals.channels import Layout, axes_of
from harflow.signals.rotation import rotated
from harflow.signals.windows import Windows

IMU = Layout((*ACC, "gyro_x", "gyro_y", "gyro_z"), 50.0)
TIME = np.arange(200) / 50
SWING = 0.6 * np.sin(2 * np.pi * TIME)  # a pendulum's angle about z, with y up


def pendulum(length=0.5):
    """What a sensor at its end reads, from the mechanics."""
    speed, change = 1.2 * np.pi * np.cos(2 * np.pi * TIME), -4 * np.pi**2 * SWING
    linear = length * np.c_[change, speed**2, 0 * TIME]
    gravity = 9.81 * np.c_[np.sin(SWING), np.cos(SWING), 0 * TIME]
    return linear, gravity, np.c_[0 * TIME, 0 * TIME, speed]


def features_of(window, layout=IMU):
    table = extract(gravity_frame, Windows.from_array(window[None], layout))
    return table, dict(zip(table.names, table.values[0], strict=True))


def test_attitude_equals_a_loop_of_small_turns():
    gyro = np.random.default_rng(0).normal(size=(37, 3))
    turned, expected = Rotation.identity(), []
    for step in gyro / 50:
        turned = turned * Rotation.from_rotvec(step)
        expected.append(turned.as_quat(scalar_first=True))
    scalar, vector = attitude(gyro.T[:, None], 50)
    np.testing.assert_allclose(np.c_[scalar[0], vector[:, 0].T], expected, atol=1e-4)


def test_a_pendulum_shows_its_arm_its_swing_and_gravity():
    linear, gravity, gyro = pendulum()
    arm = lever(gyro.T[:, None], linear.T[:, None], 50).ravel()
    np.testing.assert_allclose(arm, [0, -0.5, 0], atol=0.025)

    _, values = features_of(np.c_[linear + gravity, gyro])
    assert values["angle_z.q100"] == pytest.approx(0.6, abs=0.01)
    assert np.exp(values["gravity_x.log_sd"]) == pytest.approx(gravity[:, 0].std(), rel=0.02)
    assert values["pitch.autocorrelation_1.0s"] == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("channels", [3, 6])
def test_upright_features_do_not_depend_on_how_the_sensor_is_worn(channels):
    window = np.random.default_rng(0).gamma(1, size=(128, 6)) * [1, 2, 3, 0.2, 0.5, 1]
    window += [0, 9, 0, -0.2, -0.5, -1]
    turned = Rotation.from_rotvec([1, 2, -0.5]).apply(window.reshape(-1, 3)).reshape(-1, 6)
    layout = Layout(IMU.channels[:channels], 50.0)
    before, after = (features_of(x[:, :channels], layout)[0] for x in (window, turned))
    upright = np.array(before.groups) == "upright"
    np.testing.assert_allclose(after.values[0, upright], before.values[0, upright], atol=0.01)
    assert not np.allclose(after.values[0, ~upright], before.values[0, ~upright], atol=0.01)


def test_accurate_takes_other_features_only_without_copies():
    index = learnable_index()
    examples = Examples(index.windows, np.ones((len(index), 12), np.float32))
    Accurate(copies=0).check(examples, np.unique(index.labels))
    with pytest.raises(HarflowError, match="copies: 0"):
        Accurate().check(examples, np.unique(index.labels))


def test_variation_turns_a_position_s_sensors_together_and_no_other_channel():
    layout, degrees = Layout((*IMU.channels, "pulse"), 50.0), np.repeat([0, 30], 500)
    window = np.tile(np.float32([0, 0, 1, 0, 0, 2, 60]), (1000, 8, 1))
    found = augment(window, layout, np.random.default_rng(0), degrees, speed_sd=0.15)
    np.testing.assert_allclose(found[..., 3:6], 2 * found[..., :3], atol=1e-4)
    np.testing.assert_allclose(np.linalg.norm(found[..., :3], axis=-1), 1, atol=1e-4)
    np.testing.assert_allclose(found[..., 6], 60, atol=1e-3)
    np.testing.assert_allclose(found[:500], window[:500], atol=1e-4)
    tilt = np.degrees(np.arccos(found[500:, 0, 2]))
    assert np.sqrt(np.mean(tilt**2)) == pytest.approx(30 * np.sqrt(2 / 3), rel=0.1)


def test_the_teacher_softens_its_answer_and_leaves_an_unseen_class_to_the_label():
    index = learnable_index()
    codes = 1 + np.unique(index.labels, return_inverse=True)[1]
    teacher = Teacher(Accurate(copies=0), Examples(index.windows, np.empty((len(index), 0))), codes)
    windows = index.windows[::40]
    sure = teacher.model.predict_proba(Examples(windows, extract(gravity_frame, windows).values))
    soft = np.sqrt(sure) / np.sqrt(sure).sum(axis=1, keepdims=True)
    found = teacher.targets(windows, np.eye(4)[[0] * len(windows)])
    np.testing.assert_allclose(found, np.c_[np.full(len(soft), 0.2), 0.8 * soft], atol=1e-6)


def test_tiny_s_teacher_never_sees_the_validation_subjects(monkeypatch):
    index, taught, fit = learnable_index(), [], Accurate.fit
    monkeypatch.setattr(Accurate, "fit", lambda self, X, y: taught.append(X) or fit(self, X, y))
    examples = Examples(
        index.windows, np.empty((len(index), 0), np.float32), index.units("subject")
    )
    Tiny(epochs=1, min_steps=0, validation=0.3).fit(examples, index.labels)
    fitting, held = examples.hold_out(0.3, 0)
    assert len(held) and taught[0].windows.rows.tolist() == index.windows.rows[fitting].tolist()


@pytest.mark.parametrize("length", [16, 19])
def test_a_merged_convolution_trains_on_the_values_of_the_separable_one(length):
    from harflow.models.networks.merged import MergedSeparableConv2D

    x = np.random.default_rng(0).normal(size=(3, 1, length, 4)).astype(np.float32)
    layer = MergedSeparableConv2D(6, 5, 2, "separable")
    np.testing.assert_allclose(layer(x, training=True), layer(x), atol=1e-5)


@pytest.mark.parametrize(("rate", "channels"), [(20.0, 3), (100.0, 6)])
def test_tiny_exports_to_at_most_50_kb(rate, channels):
    from harflow.export.tflite import convert

    layout = Layout(IMU.channels[:channels], rate)
    x = np.random.default_rng(0).normal(size=(24, round(2.56 * rate), channels))
    windows, labels = Windows.from_array(x, layout), np.array(list("abcdefghijkl") * 2)
    spec = ClassifierSpec("tiny", {"epochs": 1, "min_steps": 0})
    method = Method(FeatureSpec("none"), spec).fit(windows, labels, np.arange(24))
    assert len(convert(method, "float32", windows)) <= 50_000


def test_tiny_s_front_end_equals_a_plain_loop():
    from harflow.models.networks.runtime import tf

    channels = ("pulse", *axes_of("hip.gyro"), *axes_of("foot.gyro"), *axes_of("hip.acc"))
    network = Tiny()
    network.layout_, network.length_ = Layout(channels, 50.0), 8
    network.offset_, network.scale_ = (
        np.float32([60] + [0] * 9),
        np.float32([5] + [1] * 6 + [3] * 3),
    )
    x = np.random.default_rng(0).normal(3, 1, (2, 8, 10)).astype(np.float32)
    for window, result in zip(x, network.front_end(tf.constant(x)), strict=True):
        gravity = window[:, 7:].mean(axis=0)
        up, linear = gravity / np.linalg.norm(gravity), (window[:, 7:] - gravity) / 3
        motion = np.c_[
            (window[:, 0] - 60) / 5, window[:, 1:7], linear, window[:, 1:4] @ up, linear @ up
        ]
        expected = np.c_[motion / np.sqrt(np.abs(motion) + 0.02), np.tile(2 * up, (8, 1))]
        np.testing.assert_allclose(result, expected, atol=1e-3)


def test_a_mirrored_pendulum_is_a_pendulum_swinging_the_other_way():
    linear, gravity, gyro = pendulum()
    half_a_period_later = np.roll(np.c_[linear + gravity, gyro], 25, axis=0)
    mirrored = np.c_[linear + gravity, gyro] * mirror_signs(IMU, 0)
    np.testing.assert_allclose(mirrored, half_a_period_later, atol=1e-9)


@pytest.mark.parametrize(
    ("leaning", "found"),
    [
        ({"a": [(4, 4, 0), (-4, 4, 0)], "b": [(0, 0, 4)], "c": [(0, -4, -4)]}, [-1, 1, 1]),
        ({"a": [(4, 4, 0), (4, -4, 0)], "b": [(0, 0, 4)], "c": [(-4, 0, -4)]}, [1, -1, 1]),
        # Every mirror would turn one class into another.
        ({"left": [(4, 0, 0)], "right": [(-4, 0, 0)]}
         | {f"{y}{z}": [(0, y, z)] for y in (-9, -3, 3, 9) for z in (-9, -3, 3, 9)}, None),
    ],
)  # fmt: skip
def test_a_mirror_is_used_only_where_it_keeps_every_label(leaning, found):
    rng, labels = np.random.default_rng(0), np.repeat(list(leaning), 80)
    means = np.array([rng.choice(leaning[label]) for label in labels])
    windows = Windows.from_array(rng.normal(means[:, None], 0.3, (len(means), 16, 3)), LAYOUT)
    examples = Examples(windows, extract(gravity_frame, windows).values, np.arange(len(means)) % 4)
    signs = find_mirror(examples, labels, 0, gravity_frame)
    assert (signs if signs is None else signs.tolist()) == found


def swings(count, layout, rng):
    """Two kinds of lopsided swing, each tilted its own way."""
    labels = np.arange(count) % 2
    phase = (1 + labels)[:, None, None] * 6 * TIME[:64, None] + rng.uniform(0, 6, (count, 1, 1))
    shifted = phase + np.arange(len(layout.channels))
    x = (np.sin(shifted) + 0.5 * np.cos(2 * shifted)) * (1 + np.arange(len(layout.channels)) % 3)
    x[np.arange(count), :, labels] += 9.8
    return (x + rng.normal(0, 0.1, x.shape)).astype(np.float32), labels.astype(str)


def test_turning_the_sensors_changes_no_upright_feature():
    layout = Layout((*IMU.channels, *axes_of("mag"), "pulse", *axes_of("foot.acc")), 50.0)
    rng = np.random.default_rng(0)
    x = swings(20, layout, rng)[0] + 9.8 * (np.array(layout.channels) == "foot.acc_y")
    before, after = (
        extract(upright, Windows.from_array(each, layout)).values
        for each in (x, rotated(rng.uniform(0, 180, 20), x, layout, rng))
    )
    np.testing.assert_allclose(before, after, atol=0.02)


@pytest.mark.parametrize(
    "classifier",
    [
        {"from": "accurate", "orientation": "any"},
        {"from": "tiny", "orientation": "any", "min_steps": 80, "epochs": 1},
        {"from": "general", "min_steps": 30, "epochs": 1, "batch_size": 32, "gaits": ["0"]},
    ],
    ids=lambda classifier: classifier["from"],
)
def test_a_model_for_any_orientation_and_its_export_ignore_every_turn(classifier):
    rng, spec = np.random.default_rng(0), ClassifierSpec.parse(classifier)
    x, labels = swings(60, IMU, rng)
    train, test = Windows.from_array(x[:40], IMU), x[40:]
    method = Method(FeatureSpec(spec.features), spec).fit(train, labels[:40], np.arange(40) % 4)
    expected = method.predict_proba(Windows.from_array(test, IMU))
    assert np.mean(method.classes[expected.argmax(axis=1)] == labels[40:]) >= 0.9
    turned = rotated(rng.uniform(0, 180, 20), test, IMU, rng)
    exported = LiteModel(convert(method, "float32", train))
    for found in (
        method.predict_proba(Windows.from_array(turned, IMU)),
        exported.predict_proba(turned),
    ):
        np.testing.assert_allclose(found, expected, atol=0.01)
