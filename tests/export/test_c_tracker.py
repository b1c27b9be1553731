"""The tracker in C, against a Python stream."""

import io
import json
import shutil
import subprocess
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from compiled import build, manifest_of, needs_cc, rejecting_network
from synthetic_bundles import NETWORK
from typer.testing import CliRunner

from harflow import load_model
from harflow.bundles.built_in import FOLDER
from harflow.cli.main import cli
from harflow.datasets.public import ulift
from harflow.export.c.folder import write_sources
from harflow.export.c.sources import c_sources
from harflow.export.litert import LiteModel
from harflow.inference.timeline import Span, spans
from harflow.signals.stretches import ReadReport

pytestmark = needs_cc
EVERYDAY = FOLDER / "everyday"
DRIVER = Path(__file__).with_name("track.c")
COLUMNS = ["kind", "start", "end", "label", "confidence", "count"]


def harflow(*arguments):
    return CliRunner().invoke(cli, list(map(str, arguments)), catch_exceptions=False)


class Pair:
    """One model in Python and in C."""

    def __init__(self, folder, bundle, content=None, **changes):
        manifest = manifest_of(bundle, name="model", **changes)
        shutil.copytree(bundle, folder / "bundle")
        (folder / "bundle/bundle.json").write_text(json.dumps(manifest))
        self.model = model = load_model(folder / "bundle", "float32")
        if content:
            model._run = LiteModel(content).outputs
            model._decider = type(model._decider)(model.labels, model._decider.smoother, True)
            model.activities = model._decider.activities
        content = content or (bundle / "model.float32.tflite").read_bytes()
        write_sources(folder, c_sources(manifest | {"counts": model.counts}, "float32", content))
        files = DRIVER, "model.c", "model_tracker.c"
        self.program = build(folder, "-I.", "-fsanitize=address", *files)

    def in_c(self, samples, rate, smooth=True, shortest=0, wait=600):
        command = [self.program, *map(str, (rate, int(smooth), shortest, wait))]
        printed = subprocess.check_output(command, input=np.asarray(samples, "f4").tobytes())
        rows = pd.read_csv(io.BytesIO(printed), sep=" ", names=COLUMNS)
        rows["activity"] = np.array([*self.model.labels, "unknown"])[rows["label"]]
        return rows[rows["kind"] == 0], rows[rows["kind"] == 1], rows["count"].iloc[-1]

    def check(self, samples, rate, smooth, shortest):
        """Returns the bouts."""
        windows, bouts, overruns = self.in_c(samples, rate, smooth, shortest)
        smoothing = "causal" if smooth else "none"
        stream = self.model.stream(
            rate=rate, smoothing=smoothing, shortest_bout=shortest, count=True
        )
        expected = pd.DataFrame(stream.push(np.asarray(samples, "f4")) + stream.close())
        assert windows["count"].tolist() == expected["count"].fillna(-1).tolist()
        runs = (expected["start"].diff() > 1.01 * self.model.step / self.model.rate).cumsum()
        joined = [
            span
            for _, run in expected[list(Span._fields)].groupby(runs)
            for span in spans(map(Span._make, run.to_numpy()))
        ]
        for found, wanted in (windows, expected), (bouts, pd.DataFrame(joined)):
            assert found["activity"].tolist() == wanted["activity"].tolist()
            np.testing.assert_allclose(found[["start", "end"]], wanted[["start", "end"]], atol=1e-6)
            np.testing.assert_allclose(found["confidence"], wanted["confidence"], atol=2e-3)
        totals = bouts[bouts["count"] > 0].groupby("activity")["count"].sum()
        assert (Counter(totals.to_dict()), overruns) == (stream.counts, 0)
        return bouts


@pytest.fixture(scope="module")
def rejecting(tmp_path_factory):
    counts = dict(zip(manifest_of(NETWORK)["labels"], ["steps", "repetitions", None], strict=True))
    content = rejecting_network("float32")[0]
    return Pair(tmp_path_factory.mktemp("c"), NETWORK, content, counts=counts)


def restless(rate, seed=0):
    """The stored network's activities in bouts of a few seconds. Some are too strong to know."""
    noise, windows = np.random.default_rng(seed), rejecting_network("float32")[1][:-1]
    firsts = noise.integers(0, len(windows), 40)
    at_20_hz = np.concatenate([windows[n : n + noise.integers(1, 14) : 2] for n in firsts])
    at_20_hz = at_20_hz.reshape(-1, 3)
    places = np.arange(0, len(at_20_hz) - 1, 20 / rate)
    return np.column_stack([np.interp(places, range(len(at_20_hz)), x) for x in at_20_hz.T])


@pytest.mark.parametrize(
    ("rate", "smooth", "shortest"),
    [(20, False, 0), (20, True, 2), (104, True, 3), (99.84, False, 1.5), (12.5, True, 1000)],
)
def test_it_gives_a_streams_answers(rejecting, rate, smooth, shortest):
    samples = restless(rate)
    samples[len(samples) // 2 :][: round(2 * rate)] = 0  # a dead sensor makes a gap
    if shortest == 1000:  # nothing lasts, so each side of the gap goes to its commonest answer
        samples, shortest = samples[len(samples) // 2 - 200 :][:400], 100
    bouts = rejecting.check(samples, rate, smooth, shortest)
    if shortest < 100:
        assert bouts["activity"].nunique() >= 3 and "unknown" in set(bouts["activity"])
    else:
        assert len(bouts) == 2


def test_with_too_little_memory_it_says_so_and_loses_no_window(rejecting):
    samples = restless(104)
    enough, _, _ = rejecting.in_c(samples, 104, False, 4)
    windows, bouts, overruns = rejecting.in_c(samples, 104, False, 4, wait=4)
    assert overruns > 0
    assert windows["start"].tolist() == enough["start"].tolist()
    assert bouts["start"].tolist()[1:] == bouts["end"].tolist()[:-1]
    for rate, shortest in (104, 30), (104, -1), (5, 0), (104, "nan"):
        windows, _, overruns = rejecting.in_c(samples, rate, shortest=shortest, wait=4)
        assert (len(windows), overruns) == (0, -1)


@pytest.mark.parametrize(("kind", "hz"), [("steps", 1.9), ("repetitions", 0.4)])
def test_a_long_bout_is_counted_as_it_goes(kind, hz, tmp_path):
    """It is longer than the counter of repetitions holds at once."""
    seconds, noise = np.arange(110 * 52) / 52, np.random.default_rng(0)
    samples = np.outer(9.81 + 3 * np.cos(2 * np.pi * hz * seconds), [0, 0.6, 0.8])
    samples += noise.normal(0, 0.5, samples.shape)
    counts = dict.fromkeys(manifest_of(EVERYDAY)["labels"], kind)
    (bout,) = Pair(tmp_path, EVERYDAY, counts=counts).check(samples, 52, True, 200).itertuples()
    assert bout.end > 105
    assert abs(bout.count - bout.end * hz) <= 2


def test_windows_may_lie_apart(tmp_path):
    pair = Pair(tmp_path, NETWORK, step=33, counts=dict.fromkeys(manifest_of(NETWORK)["labels"]))
    assert len(pair.check(restless(50), 50, True, 3)) > 5


def test_a_real_workout_gets_a_streams_very_answers(tmp_path, real_data):
    """`everyday` calls exercises `other`, whose repetitions are counted here."""
    counts = {"other": "repetitions", "running": "steps", "walking": "steps"}
    workout = next(ulift.read(real_data("ulift_part.zip"), {}, ReadReport()))
    pair = Pair(tmp_path, EVERYDAY, counts=counts)
    bouts = pair.check(workout.signals[:60_000], workout.rate, True, 5)
    assert (bouts["count"] > 0).sum() >= 3 and bouts["count"].sum() > 50


def test_the_example_counts_the_steps_in_a_converted_file(tmp_path):
    seconds = np.arange(6000) / 100
    acc = np.random.default_rng(0).normal([0, 0, 9.81], 0.02, (6000, 3))
    acc[:, 2] += 3 * np.sin(2 * np.pi * 1.8 * seconds)
    table = pd.DataFrame(acc, columns=["acc_x", "acc_y", "acc_z"]).assign(time=seconds)
    table.drop(range(3000, 4000)).to_csv(tmp_path / "walk.csv", index=False)
    harflow("convert", tmp_path / "walk.csv", "--model", "everyday", "-o", tmp_path / "t.csv")
    bundle = shutil.copytree(EVERYDAY, tmp_path / "bundle")
    manifest = manifest_of(bundle)
    manifest["counts"] = dict.fromkeys(manifest["labels"], "steps")
    (bundle / "bundle.json").write_text(json.dumps(manifest))
    harflow("export", bundle, "--to", "c", "-o", tmp_path)
    program = build(tmp_path, "-DBOUTS", "example.c", "everyday.c", "everyday_tracker.c")

    text = (tmp_path / "t.csv").read_text()
    done = subprocess.run([program, "12.5", "5"], input=text, capture_output=True, text=True)
    bouts = pd.read_csv(io.StringIO(done.stdout))
    assert "follows a gap" in done.stderr
    np.testing.assert_allclose(bouts["start"], [0, 40], atol=0.1)
    np.testing.assert_allclose(bouts["count"], 1.8 * (bouts["end"] - bouts["start"]), atol=1)
    other = text.replace("acc_y", "gyro_y")
    done = subprocess.run(program, input=other, capture_output=True, text=True)
    assert (done.returncode, "not the model's channels" in done.stderr) == (1, True)
