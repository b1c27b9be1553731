import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from synthetic_bundles import NETWORK, STORED, TEST, TRAIN, fit, signal, with_context
from typer.testing import CliRunner

import harflow
from harflow.bundles.manifest import read_manifest
from harflow.bundles.save import save_bundle
from harflow.bundles.state import load_state
from harflow.cli.main import cli
from harflow.core.errors import HarflowError
from harflow.export import last_layer
from harflow.export.litert import LiteModel
from harflow.models.adaptation.memory import design
from harflow.models.method import Method
from harflow.models.rejection.rejector import Rejector
from harflow.signals.channels import Layout
from harflow.signals.windows import Windows

FACTS = ("step", "derived", "cell", "scores", "provenance")
COLUMNS = [f"acc_{axis} (m/s^2)" for axis in "xyz"]
RUN, STILL, WALK = np.split(signal(rate=40, seconds=12), 3)
ODD_WALK = (WALK - [0, 0, 9.8]) * [2.6, 1.6, 1.2] + [0, 0, 9.8]
GENTLE_WALK = (WALK - [0, 0, 9.8]) / 3 + [0, 0, 9.8]


def write(path, samples, rate=40, **columns):
    path.parent.mkdir(exist_ok=True)
    table = pd.DataFrame(samples, columns=COLUMNS[: samples.shape[1]], dtype=float)
    table.assign(**{"time": np.arange(len(samples)) / rate, **columns}).to_csv(path, index=False)
    return path


def adapt(*arguments):
    result = CliRunner().invoke(cli, ["adapt", *map(str, arguments)], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.output


def share(bundle, samples, label, precision=None):
    answers = harflow.load_model(bundle, precision).predict(samples, rate=40)
    return np.mean(answers["activity"] == label)


@pytest.fixture(scope="module")
def rejecting(tmp_path_factory):
    method, folder = fit("summary", "logreg"), tmp_path_factory.mktemp("rejecting")
    save_bundle(
        folder,
        name="made",
        fitted=replace(with_context(method, TRAIN), rejector=Rejector.fit(TRAIN, 0.05)),
        shipped=None,
        held_out=TEST.windows,
        held_out_labels=TEST.labels,
        precisions=["float32", "int8"],
        **{key: read_manifest(NETWORK)[key] for key in FACTS},
    )
    return folder


def test_one_class_is_learnt_and_accepted_and_the_rest_stays(rejecting, tmp_path):
    recording, new = write(tmp_path / "me.csv", ODD_WALK[:240]), tmp_path / "new"
    files = {path: path.read_bytes() for path in rejecting.rglob("*.*")}
    said = adapt(rejecting, recording, "--label", "walk", "--output", new)
    assert "run: not labelled" in said and "warning" not in said
    assert share(rejecting, ODD_WALK[240:], "walk") < 0.2
    for precision in "float32", "int8":
        assert share(new, ODD_WALK[240:], "walk", precision) > 0.7
        assert share(new, RUN, "run", precision) >= share(rejecting, RUN, "run") - 0.1
        assert share(new, STILL, "still", precision) == share(rejecting, STILL, "still")
        assert share(new, (RUN - [0, 0, 9.8]) * 9 + [0, 9.8, 0], "unknown", precision) == 1
    assert files == {path: path.read_bytes() for path in rejecting.rglob("*.*")}
    assert "Adapted to its wearer" in (new / "README.md").read_text()

    adapt(new, write(tmp_path / "b.csv", RUN), "--label", "run", "--output", tmp_path / "again")
    again = harflow.load_model(tmp_path / "again").manifest
    assert [list(record["labels"]) for record in again["adapted"]] == [["walk"], ["run"]]


def test_the_page_s_feedback_of_one_person(rejecting, tmp_path):
    labels = np.repeat(["walk", "unknown", "dance", "run"], 48)
    time = np.arange(192) / 40 + 10 * (np.arange(192) // 48)
    samples = np.concatenate([ODD_WALK[:48], RUN[:48] * 1.1, STILL[:48], RUN[48:96]])
    names = {"time": time, "subject": ["A"] * 144 + ["B"] * 48, "trial": "t", "label": labels}
    export = write(tmp_path / "harflow-recordings-1.csv", samples, **names)
    said = adapt(rejecting, export, "--subject", "A", "-o", tmp_path / "new")
    assert "walk: 1 s" in said and "run: not labelled" in said
    assert "'dance' is no class" in said and "'unknown' is left out" in said
    assert "recordings of A, B" in adapt(rejecting, export, "-o", tmp_path / "new")


@pytest.mark.parametrize(
    ("name", "walk"), [("network", GENTLE_WALK), ("forest", ODD_WALK)], ids=["network", "forest"]
)
def test_a_released_bundle_adapts_to_a_pattern_or_intervals(name, walk, tmp_path):
    old, folder = STORED / "v1" / name, tmp_path / "me"
    for label, samples in {"run": RUN, "still": STILL, "walk": walk}.items():
        write(folder / f"{label}.csv", samples)
    adapt(old, folder, "--pattern", "{label}", "-o", tmp_path / "a")
    assert share(tmp_path / "a", walk, "walk") > share(old, walk, "walk") + 0.05
    assert share(tmp_path / "a", RUN, "run") > 0.9
    assert harflow.load_model(tmp_path / "a").manifest["format"] == 1

    (tmp_path / "times.csv").write_text("file,start,end,label\nwalk.csv,2,7,walk\n")
    said = adapt(
        old, folder / "walk.csv", "--intervals", tmp_path / "times.csv", "-o", tmp_path / "b"
    )
    assert "walk: 5 s" in said and ("no memory" in said) == (name == "network")


@pytest.mark.parametrize(
    ("precision", "tolerance"), [("float32", 1e-4), ("float16", 0.01), ("int8", 0.1)]
)
@pytest.mark.parametrize("name", ["network", "tiny"])
def test_a_released_file_takes_any_new_last_layer(name, precision, tolerance):
    folder = STORED / "v1" / name
    model, method = harflow.load_model(folder), Method.from_state(load_state(folder / "state"))
    file = "expected_recommended.npz" if name == "tiny" else "expected.npz"
    x = np.load(folder.parent / file)["windows"]
    windows, old = (
        Windows.from_array(x, Layout(model.channels, model.rate)),
        method.classifier.head(),
    )
    new = 1.5 * np.roll(old, 1, axis=1)
    method.classifier.set_head(new)
    content, rows = (
        (folder / f"model.{precision}.tflite").read_bytes(),
        design(method, windows),
    )
    found = LiteModel(last_layer.with_head(content, old, new, rows)).predict_proba(x)
    np.testing.assert_allclose(found, method.predict_proba(windows), atol=tolerance)
    assert last_layer.with_head(content, new, old, rows) is None


@pytest.mark.parametrize(
    ("samples", "flags", "message"),
    [
        (WALK, ["--label", "wlak"], "(?s)nothing to adapt to.*walk"),
        (WALK[:20], ["--label", "walk"], "Record for longer"),
        (WALK, [], "no sample has a label"),
        (WALK - [0, 0, 9.8], ["--label", "walk"], "gravity"),
    ],
    ids=["label", "short", "unlabelled", "gravity"],
)
def test_bad_recordings_write_nothing(rejecting, samples, flags, message, tmp_path):
    recording = write(tmp_path / "me.csv", samples)
    with pytest.raises(HarflowError, match=message):
        adapt(rejecting, recording, *flags, "-o", tmp_path / "new")
    assert list(tmp_path.iterdir()) == [recording]


def test_the_output_replaces_nothing_but_an_adapted_model(tmp_path):
    recording, bundle = (
        write(tmp_path / "in/me.csv", WALK),
        shutil.copytree(NETWORK, tmp_path / "b"),
    )
    other = shutil.copytree(NETWORK, tmp_path / "other")
    for output in bundle, bundle / "new", recording, recording.parent, tmp_path, other:
        with pytest.raises(HarflowError, match="Name a new folder"):
            adapt(bundle, recording, "--label", "walk", "-o", output)


def test_swapped_labels_are_pointed_out(rejecting, tmp_path):
    files = write(tmp_path / "run.csv", WALK), write(tmp_path / "walk.csv", RUN)
    said = adapt(rejecting, *files, "--pattern", "{label}", "-o", tmp_path / "new")
    assert said.count("'run' and 'walk' seem to be swapped") == 1
    said = adapt(rejecting, files[0], "--label", "run", "-o", tmp_path / "new")
    assert "confidently took most of 'run' for 'walk'" in said
