from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.signal import resample_poly
from synthetic_signals import ACC, LAYOUT, recordings_of, stretch

from harflow.core.errors import HarflowError
from harflow.datasets.prepare import Selection, prepare
from harflow.signals.derivation import ChannelPicker
from harflow.signals.recordings import Recordings
from harflow.signals.resampling import StreamResampler, resample
from harflow.signals.stretches import ReadReport

ODD_NAMES = ["<b>", "=1+1", "a/b", "NA", "007", "Gehen über"]


def sine(hertz, rate, seconds=20):
    return np.tile(np.sin(2 * np.pi * hertz * np.arange(seconds * rate) / rate)[:, None], 3)


def test_saved_recordings_come_back_whole(tmp_path):
    rng = np.random.default_rng(0)
    saved = recordings_of([stretch(n, n, n, rng.normal(size=(5, 3))) for n in ODD_NAMES])
    saved.save(tmp_path)
    loaded = Recordings.load(tmp_path)
    np.testing.assert_array_equal(loaded.signals, saved.signals)
    assert loaded.layout == LAYOUT
    assert loaded.segments["label"].tolist() == ODD_NAMES
    plain = pd.read_parquet(tmp_path / "recordings.parquet")
    assert list(plain) == ["subject", "trial", "label", *ACC]
    assert plain["subject"].tolist() == np.repeat(ODD_NAMES, 5).tolist()


def test_resampling_keeps_slow_waves_and_removes_those_that_would_alias():
    kept = resample(sine(2, 50) + 9.81, 50, 20)
    np.testing.assert_allclose(kept[20:-20], sine(2, 20)[20:-20] + 9.81, atol=0.01)
    assert np.abs(resample(sine(18, 50), 50, 20)[20:-20]).max() < 0.01


@pytest.mark.parametrize(("rate", "new_rate"), [(50, 20), (20, 50), (400, 50), (99.6, 50)])
@pytest.mark.parametrize("samples", [2, 7, 1001])
def test_resampling_equals_scipy_s_and_a_stream_s(rate, new_rate, samples):
    signals = np.random.default_rng(0).normal(size=(samples, 2)).astype(np.float32)
    whole = resample(signals, rate, new_rate)
    expected = resample_poly(signals, new_rate * 10, round(rate * 10), padtype="edge")
    np.testing.assert_allclose(whole, expected, atol=0.003)  # SciPy's gain at 0 Hz is not quite 1
    stream = StreamResampler(rate, new_rate)
    blocks = [*map(stream, np.array_split(signals, 2)), stream.rest()]
    np.testing.assert_allclose(np.concatenate(blocks), whole, atol=1e-5)


def test_labels_follow_the_resampling():
    labels = np.repeat(["a", "b"], [100, 150])
    segments = recordings_of([stretch(labels=labels, rate=50.0)], rate=20).segments
    assert segments[["label", "start", "length"]].to_numpy().tolist() == [
        ["a", 0, 40],
        ["b", 40, 60],
    ]


def test_labels_are_mapped_merged_and_nulled():
    labels = np.repeat(["up", "down", "sit", ""], 3)
    mapping = {"up": "stairs", "down": "stairs"}
    segments = recordings_of([stretch(labels=labels)], labels=mapping, null_label="other").segments
    assert segments[["label", "length"]].to_numpy().tolist() == [["stairs", 6], ["other", 6]]


def test_gravity_is_derived_alike_from_a_stream_and_a_whole_file():
    acc = np.float32(sine(2, 20) + np.array([0, 0, 9.81]))
    wanted = ["grav_z", "lin_z"]
    whole = ChannelPicker(LAYOUT, wanted)(acc)
    picker = ChannelPicker(LAYOUT, wanted)
    np.testing.assert_array_equal(np.concatenate([picker(b) for b in np.split(acc, 8)]), whole)
    np.testing.assert_allclose(whole[100:, 0], 9.81, atol=0.03)
    np.testing.assert_allclose(whole[100:, 1], sine(2, 20)[100:, 0], atol=0.03)


@pytest.mark.parametrize(
    ("selection", "message"),
    [
        ({"channels": ["gyro"]}, "no channel or sensor 'gyro'"),
        ({"labels": {"wlak": "walk"}}, "Did you mean 'walk'"),
        ({"subjects": ["11"]}, "unknown subject '11'"),
    ],
)
def test_a_selection_of_what_is_not_there_is_refused(selection, message):
    with pytest.raises(HarflowError, match=message):
        recordings_of([stretch(signals=np.ones((9, 3)))], **selection)


def test_mixed_rates_need_a_rate():
    both = [stretch(str(rate), signals=np.ones((50, 3)), rate=rate) for rate in (20.0, 50.0)]
    with pytest.raises(HarflowError, match="Set `rate`"):
        recordings_of(both)
    assert recordings_of(both, rate=20).segments["length"].tolist() == [50, 20]


def test_gravity_is_filtered_alike_in_all_recordings_and_that_is_noted():
    acc, report = sine(2, 20) + np.array([0, 0, 9.81]), ReadReport()
    plain = stretch("1", signals=acc)
    channels = (*ACC, "lin_x", "lin_y", "lin_z")
    with_own = replace(plain, subject="2", signals=np.c_[acc, 0 * acc], channels=channels)
    signals = prepare([plain, with_own], Selection(channels=["lin"]), report).signals
    np.testing.assert_allclose(*np.split(signals, 2), atol=1e-5)
    assert (report.derived, report.warnings) == (["lin"], [])
    prepare([with_own, plain], Selection(channels=["lin"]), report)
    assert report.derived == [] and "gravity is estimated" in report.warnings[0]
