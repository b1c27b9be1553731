import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from phones import ACC, GYRO, LIN, WATCH, read_export, served, swaying, watch_recording
from scipy.signal import resample_poly
from synthetic_bundles import REJECTING_NETWORK, signal, unfamiliar

import harflow
from harflow.signals.channels import Layout
from harflow.signals.derivation import ChannelPicker
from harflow.signals.resampling import resample
from harflow.timing.reported import reported_rows

HELD_OUT = "6"
CUT = """async ([model, kinds, rows]) => {
  const { Windower } = await import("./js/windows.js");
  const windower = new Windower(model, kinds, model.step);
  const windows = [...rows.flatMap((row) => windower.push(row)), ...windower.flush()];
  return windows.map(({ start, values }) => [start, ...values]);
}"""
NO_RELAXED_SIMD = """
const instantiate = WebAssembly.instantiate;
WebAssembly.instantiate = (bytes, ...rest) =>
  bytes.length < 100 ? Promise.reject(new Error("no")) : instantiate(bytes, ...rest);
"""


def recognise(phone, table):
    phone.tap("Start recognising").move(table)
    phone.stop_recognising()
    return pd.read_csv(phone.download("Export timeline"))


def as_a_browser_samples(table):
    """At about 60 Hz, each event up to 2 ms early or late, by a clock that ticks in 0.1 ms."""
    fine = resample_poly(table[ACC + GYRO], 200, 1, padtype="edge")  # 10 kHz
    ticks = np.arange(0, len(fine) - 400, 10_000 / 60)
    ticks[1:] += np.random.default_rng(0).uniform(-20, 20, len(ticks) - 1)
    ticks = ticks.round().astype(int)
    return pd.DataFrame(fine[ticks], columns=ACC + GYRO).assign(time=ticks / 10_000)


@pytest.mark.parametrize(("precision", "jittered"), [("int8", False), ("float32", True)])
def test_a_real_held_out_recording_gets_the_labels_of_harflow_predict(
    phone, watch_page, tmp_path, precision, jittered
):
    assert HELD_OUT not in json.loads((WATCH / "bundle.json").read_bytes())["subjects"]
    table = watch_recording(HELD_OUT).drop(columns="label")
    table = as_a_browser_samples(table) if jittered else table
    table.to_csv(tmp_path / "held_out.csv", index=False)
    command = ["predict", WATCH, "held_out.csv", "--precision", precision, "--windows", "out.csv"]
    subprocess.run([sys.executable, "-m", "harflow", *command], cwd=tmp_path, check=True)
    expected = pd.read_csv(tmp_path / "out.csv")

    phone.open(watch_page, "Recognise").field("Precision").select_option(label=precision)
    found = recognise(phone, table)
    assert len(expected) > 100
    # Resampling may round the last window away, which then counts as a mismatch.
    assert len(expected) - jittered <= len(found) <= len(expected)
    assert expected["activity"].nunique() >= 5
    np.testing.assert_allclose(found["start"], expected["start"][: len(found)], atol=0.02)
    matches = found["activity"].eq(expected["activity"]).sum()
    print(f"{precision}: {matches} of {len(expected)} windows match")
    assert matches >= 0.98 * len(expected)
    assert all(url.startswith((watch_page, "blob:")) for url in phone.requests)


@pytest.mark.parametrize(
    ("rate", "recorded", "wanted", "derived"),
    [
        (50, ACC + LIN + GYRO, ["gyro_z", *ACC], []),
        (20, ACC + LIN + GYRO, ["grav_x", "grav_z", "lin_y"], []),
        (20, ACC, ["hip.grav_x", "hip.grav_z", "hip.lin_y"], []),
        (25, ACC + LIN, LIN, ["lin"]),
        (100, ACC, ACC, []),
    ],
)
def test_windows_are_those_of_the_pipeline(phone, plain_page, rate, recorded, wanted, derived):
    """With a 25 Hz tone, which must not alias at 20 Hz, and a gap, which starts the grid anew."""
    position = wanted[0].rpartition(".")[0]
    model = {"rate": rate, "window": 2 * rate, "step": rate, "channels": wanted, "derived": derived}
    parts = [swaying(15.5, columns=recorded), swaying(5.5, start=20, columns=recorded)]
    starts, expected = [], []
    for part in parts:
        part["acc_x"] += np.sin(2 * np.pi * 25 * part["time"]) * (rate == 20)
        pick = ChannelPicker(
            Layout(tuple(recorded), 60), [n.split(".")[-1] for n in wanted], derived
        )
        signals = resample(pick(part[recorded].to_numpy()), 60, rate)
        for start in range(0, len(signals) - 2 * rate + 1, rate):
            starts.append(part["time"][0] + start / rate)
            expected.append(signals[start : start + 2 * rate].ravel())
    rows = pd.concat(parts)[["time", *recorded]].to_numpy().tolist()
    kinds = [name[:-2] for name in recorded[::3]]
    phone.open(plain_page)
    found = np.array(phone.page.evaluate(CUT, [{**model, "position": position}, kinds, rows]))
    np.testing.assert_allclose(found[:, 0], starts)
    np.testing.assert_allclose(found[:, 1:], expected, atol=0.01)


def test_jitter_and_lost_events_are_bridged_and_a_longer_pause_is_not(phone, plain_page):
    model = {"rate": 50, "window": 100, "step": 100, "channels": ACC, "derived": [], "position": ""}
    heard = swaying(9.5, jitter=0.004, hertz=3).drop([70, 150, 151, *range(292, 300)])
    rows = heard[["time", *ACC]].to_numpy().tolist()
    found = np.array(phone.open(plain_page).page.evaluate(CUT, [model, ["acc"], rows]))
    resumed = heard["time"][300]
    np.testing.assert_allclose(found[:, 0], [0, 2, resumed, resumed + 2])
    truth = [swaying(2, rate=50, start=start, hertz=3)[ACC] for start in found[:, 0]]
    errors = np.abs(found[:, 1:] - np.reshape(truth, (4, -1)))
    assert np.percentile(errors, 99) < 0.06
    assert errors.max() < 0.25  # a straight line across the 50 ms hole would be off by 0.33


def test_the_interval_is_kept_and_the_runtime_for_safari_agrees(phone, watch_page):
    phone.context.add_init_script(NO_RELAXED_SIMD)
    table = watch_recording(HELD_OUT)[:1000]
    phone.open(watch_page, "Recognise").field("Answer every").select_option(label="2 s")
    found = recognise(phone, table)
    assert any(url.endswith("compat_internal.wasm") for url in phone.requests)
    assert found["start"].tolist() == list(range(0, 18, 2))
    windows = [table[ACC + GYRO][start : start + 128] for start in range(0, 900, 100)]
    expected = harflow.load_model(WATCH).predict_proba(np.array(windows)).max(axis=1)
    np.testing.assert_allclose(found["confidence"], expected, atol=1e-4)


def test_a_device_that_cannot_feed_the_model_is_told_why(phone, watch_page):
    phone.open(watch_page, "Recognise").tap("Start recognising").move(swaying(5, columns=ACC))
    phone.expect("#notice").to_contain_text("needs a gyroscope")
    phone.tap("Start recognising").move(swaying(5, rate=20))
    phone.expect("#notice").to_contain_text("gives 20 Hz, and the model takes 50 Hz: too slow")


def test_recording_goes_on_when_the_model_cannot_be_loaded(phone, watch_page):
    phone.page.route("**/*.tflite", lambda route: route.fulfill(status=404))
    phone.page.goto(watch_page)
    phone.expect("#notice").to_contain_text("could not be loaded")
    phone.record(swaying(11))


def test_feedback_is_one_trial_in_which_each_sample_stands_once(phone, watch_page):
    motion = swaying(20)

    def until(seconds):
        nonlocal motion
        phone.move(motion[motion["time"] < seconds])
        motion = motion[motion["time"] >= seconds]

    phone.open(watch_page, "Recognise").tap("Start recognising")
    until(3)  # the window from 0 to 2.56 s
    phone.tap("Right").expect("#notice").to_contain_text("Say whose")
    phone.field("Subject").fill("007")
    first = phone.page.inner_text("#answer")
    phone.tap("Right").tap("Right").expect("#tally").to_contain_text("1 right, 0 wrong")
    until(8.2)  # from 5.12 s
    phone.correct("rest")
    phone.tap("Wrong, it was…")
    until(9.4)  # from 6.4 s, while the question about the one before is open
    phone.field("Another activity").fill("jump")
    phone.tap("Save").expect("#verdict").to_contain_text("Saved 0:05–0:08 as “jump”.")
    phone.correct("jump")
    phone.expect("#tally").to_contain_text("1 right, 2 wrong")
    phone.stop_recognising()

    phone.open(watch_page, "Recognise").expect("#tally").to_contain_text("1 right, 2 wrong")
    table = read_export(phone.export_all())
    assert (set(table["subject"]), table["trial"].nunique()) == ({"007"}, 1)
    assert (table["time"].diff()[1:] > 0).all()
    spans = table.groupby("label", sort=False)["time"].agg(["min", "max"])
    assert spans.index.tolist() == [first, "jump"]
    np.testing.assert_allclose(spans, [[0, 2.66], [5.02, 9.06]], atol=0.02)


def test_a_benchmark_times_every_export_under_the_devices_name(phone, watch_page):
    phone.open(watch_page, "Benchmark").tap("Run benchmark")
    phone.expect("#figures").to_contain_text("Inferences per s")
    phone.field("This device's name").fill("host")
    rows = reported_rows([phone.download("Export result")], WATCH)
    assert [row["precision"] for row in rows] == ["float32", "int8"]
    for row in rows:
        assert (row["target"], row["device"]) == ("host (browser)", "host")
        assert row["runtime"].startswith("LiteRT.js 2.5.3 in Chrome")
        assert row["p50_ms"] <= row["p95_ms"] <= row["p99_ms"]
        assert row["inferences_per_s"] == pytest.approx(1000 / row["p50_ms"], rel=0.01)


def test_unfamiliar_motion_is_unknown_unless_that_is_turned_off(phone, tmp_path):
    signals = np.vstack([signal()[240:], unfamiliar()])
    table = pd.DataFrame(signals, columns=ACC).assign(time=np.arange(len(signals)) / 20)
    with served(tmp_path / "page", REJECTING_NETWORK) as address:
        phone.open(address, "Recognise").field("Precision").select_option(label="int8")
        for reject, choice in (True, "unknown"), (False, "the likeliest activity"):
            phone.field("For unfamiliar motion").select_option(label=choice)
            found = recognise(phone, table)
            expected = harflow.load_model(REJECTING_NETWORK, "int8", reject=reject).predict(signals)
            assert ("unknown" in set(expected["activity"])) == reject
            assert found["activity"].tolist() == expected["activity"].tolist()
            np.testing.assert_allclose(found["confidence"], expected["confidence"], atol=0.03)
