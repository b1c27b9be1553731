import json
import logging
import shutil
import subprocess
import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from synthetic_bundles import HERTZ, NETWORK, STORED, signal
from synthetic_signals import ACC

import harflow
from harflow.core.errors import HarflowError
from harflow.core.files import read_json, write_json
from harflow.inference.timeline import Span, minutes, spans


def streamed(model, signals, cuts=(), **options):
    stream = model.stream(**options)
    answers = [span for block in np.split(signals, sorted(cuts)) for span in stream.push(block)]
    return answers + stream.close()


def as_spans(table):
    return [Span(*row) for row in table[list(Span._fields)].itertuples(index=False)]


@pytest.fixture(scope="module")
def model():
    return harflow.load_model(NETWORK)


def test_windows_are_cut_as_by_hand(model):
    signals = signal()
    table = model.predict(signals)
    starts = range(0, 341, 10)
    by_hand = model.predict_proba([signals[start : start + 20] for start in starts])
    assert table["sample"].tolist() == list(starts)
    assert table[["start", "end"]].values.tolist() == [[s / 20, s / 20 + 1] for s in starts]
    assert table["activity"].tolist() == [model.labels[index] for index in by_hand.argmax(1)]
    np.testing.assert_array_equal(table["confidence"], by_hand.max(1))


def test_the_timeline_follows_the_activities(model):
    timeline = model.timeline(model.predict(signal(), smoothing="offline"))
    assert timeline["activity"].tolist() == list(HERTZ)
    np.testing.assert_allclose(timeline[["start", "end"]], [[0, 6], [6, 12], [12, 18]], atol=0.8)


def test_spans_change_midway_between_windows_middles():
    windows = [Span(0, 4, "a", 0.5), Span(1, 5, "a", 1), Span(2, 6, "b", 0.6), Span(3, 7, "a", 0.8)]
    joined = list(spans(windows))
    assert joined == [(0, 3.5, "a", 0.75), (3.5, 4.5, "b", 0.6), (4.5, 7, "a", 0.8)]
    assert list(minutes(joined).items()) == [("a", 6 / 60), ("b", 1 / 60)]


@given(st.lists(st.integers(0, 360)), st.sampled_from(["none", "causal"]), st.integers(1, 45))
def test_a_stream_equals_the_batch_however_it_is_cut(cuts, smoothing, step):
    model = harflow.load_model(NETWORK)
    model.step = step
    expected = as_spans(model.predict(signal(), smoothing=smoothing))
    assert streamed(model, signal(), cuts, smoothing=smoothing) == expected


@pytest.mark.parametrize("rate", [18, 50, 100])
def test_other_rates_are_resampled_alike_in_batches_and_streams(model, rate):
    batch = model.predict(signal(rate), rate=rate)
    assert np.mean(batch["activity"] == model.predict(signal())["activity"]) > 0.85
    live = streamed(model, signal(rate), range(18 * rate), rate=rate)
    assert [span[:3] for span in live] == [span[:3] for span in as_spans(batch)]
    differences = abs(batch["confidence"] - [span.confidence for span in live])
    assert differences.quantile(0.75) < 0.002  # in the rest, a sample changed its histogram bin


def test_channels_are_found_by_name_and_derived(model):
    gravity = np.tile([0, 0, 9.8], (360, 1))
    signals = np.c_[gravity, np.ones(360), (signal() - gravity)[:, ::-1]]
    names = ["grav_x", "grav_y", "grav_z", "heart", "lin_z", "lin_y", "lin_x"]
    expected = model.predict(signal())["activity"].tolist()
    assert model.predict(signals, channels=names)["activity"].tolist() == expected
    assert [span.activity for span in streamed(model, signals, channels=names)] == expected


def test_a_stream_keeps_nothing_that_grows(model):
    stream, block = model.stream(rate=50, smoothing="causal"), signal(50)
    tracemalloc.start()
    sizes = []
    for _ in range(40):
        stream.push(block)
        sizes.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert sizes[-1] - sizes[19] < 20_000  # those samples take 216 kB, and their answers 100 kB


def test_turning_the_sensor_over_at_the_start_is_not_a_lack_of_gravity(model):
    signals = signal()
    signals[:10] *= -1
    assert streamed(model, signals, range(360)) == as_spans(model.predict(signals))


@pytest.mark.parametrize(
    "run", [lambda m, x, **o: m.predict(x, **o), streamed], ids=["all", "live"]
)
@pytest.mark.parametrize(
    ("signals", "options", "message"),
    [
        (signal() - [0, 0, 9.8], {}, "gravity was removed"),
        ((signal() - [0, 0, 9.8])[:25], {}, "gravity was removed"),
        (signal() / 9.8, {}, "unit is not m/s²"),
        (signal() * 100, {}, "unit is not m/s²"),
        (signal(), {"rate": 5}, "5 Hz, and the model at 20 Hz"),
        (signal(), {"rate": 0}, "above 0"),
        (signal(), {"channels": ["gyro_x", "gyro_y", "gyro_z"]}, "also needs acc"),
        (signal(), {"channels": ["lin_x", "lin_y", "lin_z"]}, "gravity removed"),
        (signal()[:, :2], {"channels": ACC[:2]}, "acc_z"),
        (signal().T, {}, "a row per sample"),
        (signal() * [1, np.nan, 1], {}, "not finite"),
        (signal(), {"smoothing": "casual"}, "Did you mean 'causal'"),
    ],
)
def test_input_that_does_not_fit_is_refused(model, run, signals, options, message):
    with pytest.raises(HarflowError, match=message):
        run(model, signals, **options)


def test_too_little_input_is_refused_and_a_lower_rate_warns(model, caplog):
    with pytest.raises(HarflowError, match=r"needs 1 s .* lasts 0\.95 s"):
        model.predict(signal()[:19])
    model.predict(signal(12), rate=12)
    assert "Expect lower accuracy" in caplog.text


@pytest.mark.parametrize(
    ("name", "file", "change", "message"),
    [
        ("network", "model.float32.tflite", lambda old: old[:-1], "not the file"),
        ("forest", "state/estimators.skops", lambda old: old[:99], "not the file"),
        ("network", "bundle.json", lambda old: old[:99], "damaged"),
        ("network", "bundle.json", lambda old: b"[]", "no format"),
        ("network", "bundle.json", {"format": 99}, "Upgrade"),
        ("network", "bundle.json", {"rate": "20"}, "`rate`"),
        ("network", "bundle.json", {"window": 21}, "not those of the TFLite file"),
        ("network", "bundle.json", {"labels": ["run"]}, "`labels`"),
        ("forest", "bundle.json", {"takes_signals": False}, "came with its dataset"),
    ],
)
def test_a_damaged_bundle_is_named(name, file, change, message, tmp_path):
    path = shutil.copytree(STORED / "v1" / name, tmp_path / name) / file
    old = path.read_bytes()
    path.write_bytes(
        change(old) if callable(change) else json.dumps(json.loads(old) | change).encode()
    )
    with pytest.raises(HarflowError, match=message):
        harflow.load_model(tmp_path / name)


def test_a_near_miss_for_a_bundle_gets_a_hint():
    for path in (NETWORK.parent, NETWORK / "model.int8.tflite"):
        with pytest.raises(HarflowError, match=r"Did you mean .*network"):
            harflow.load_model(path)
    with pytest.raises(HarflowError, match="no int8 export"):
        harflow.load_model(STORED / "v1/forest", "int8")


def on_linear_acceleration(tmp_path, derived):
    bundle = shutil.copytree(NETWORK, tmp_path / "bundle")
    changes = {"channels": ["lin_x", "lin_y", "lin_z"], "derived": derived, "gravity": {}}
    write_json(bundle / "bundle.json", read_json(bundle / "bundle.json") | changes)
    return harflow.load_model(bundle)


def test_a_model_of_filtered_gravity_ignores_the_device_s_own(tmp_path):
    model = on_linear_acceleration(tmp_path, ["lin"])
    both = np.c_[signal(), np.zeros((360, 3))]
    pd.testing.assert_frame_equal(
        model.predict(both, channels=[*ACC, *model.channels]), model.predict(signal(), channels=ACC)
    )


def test_a_model_of_the_device_s_gravity_warns_of_an_estimate(tmp_path, caplog, monkeypatch):
    monkeypatch.setattr(logging.getLogger("harflow"), "propagate", True)
    on_linear_acceleration(tmp_path, []).predict(signal(), channels=ACC)
    assert "has no lin, so it is estimated" in caplog.text


def test_a_wrong_unit_is_found_also_in_what_a_channel_is_derived_from(tmp_path):
    model = on_linear_acceleration(tmp_path, ["lin"])
    with pytest.raises(HarflowError, match="unit is not m/s²"):
        model.predict(signal() / 9.81, channels=ACC)
    with pytest.raises(HarflowError, match="unit is not m/s²"):
        model.stream(channels=ACC).push(signal() / 9.81)


def test_a_gyroscope_in_degrees_is_refused():
    model = harflow.load_model(Path(__file__).parents[1] / "app/bundle")
    samples = np.c_[signal(50), 57.3 * (signal(50) - np.array([0, 0, 9.8]))]
    for use in (model.predict, model.stream().push):
        with pytest.raises(HarflowError, match="faster than a body turns"):
            use(samples)


def test_named_columns_go_by_their_names():
    model = harflow.load_model(NETWORK)
    table = pd.DataFrame(signal(), columns=ACC).assign(label="x").iloc[:, ::-1]
    expected = model.predict(signal())
    pd.testing.assert_frame_equal(model.predict(table), expected)
    stream = model.stream()
    found = [span.activity for row in table.to_dict("records") for span in stream.push(row)]
    assert found == expected["activity"].tolist()


def test_a_timeline_covers_only_the_rows_that_it_is_given():
    model = harflow.load_model(NETWORK)
    windows = model.predict(signal()).assign(activity="same")
    ends = model.timeline(windows[(windows["start"] < 2) | (windows["start"] > 15)])
    assert ends[["start", "end"]].to_numpy().tolist() == [[0, 2.5], [15.5, 18]]
    twice = model.timeline(pd.concat([windows, windows]))
    assert twice[["start", "end"]].to_numpy().tolist() == [[0, 18], [0, 18]]


@pytest.mark.parametrize(
    "call",
    [
        lambda model: model.predict([["a", "b", "c"]]),
        lambda model: model.predict([[1, 2, 3], [1]]),
        lambda model: model.predict_proba([[[1, 2, 3]], [[1]]]),
        lambda model: model.predict(signal(), rate="50"),
        lambda model: model.predict(signal(), rate=1e6),
        lambda model: model.stream().push("1,2,3"),
        lambda model: model.stream().push({"x": 1}),
    ],
)
def test_input_of_the_wrong_kind_is_refused_in_words(call):
    with pytest.raises(HarflowError):
        call(harflow.load_model(NETWORK))


def test_a_shortest_bout_gives_a_stream_and_a_recording_one_timeline(model):
    signals = np.delete(signal(), slice(160, 240), axis=0)  # two seconds of "still" are left
    windows = model.predict(signals, smoothing="causal")
    assert "still" in model.timeline(windows)["activity"].tolist()
    timeline = model.timeline(windows, shortest_bout=4)
    assert timeline["activity"].tolist() == ["run", "walk"]
    live = spans(streamed(model, signals, [50, 133], smoothing="causal", shortest_bout=4))
    assert [span[:3] for span in live] == [span[:3] for span in as_spans(timeline)]


def test_loading_a_model_prints_nothing():
    code = f"import harflow; harflow.load_model({str(NETWORK)!r})"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True)
    assert (done.stdout, done.stderr) == (b"", b"")
