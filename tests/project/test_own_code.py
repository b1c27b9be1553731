"""The examples of docs/guides/own-code.md, and what faults in such code are told."""

import re
import sys
import textwrap
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from projects import CHECKOUT, Project, made_recording
from synthetic_signals import LAYOUT, learnable_index

from harflow.bundles.state import load_state, save_state
from harflow.core.errors import HarflowError
from harflow.datasets.own import reader
from harflow.export.litert import LiteModel
from harflow.export.tflite import convert
from harflow.features.own import extract_checked
from harflow.features.spec import FeatureSpec
from harflow.models.method import Method
from harflow.models.spec import ClassifierSpec
from harflow.signals.stretches import ReadReport

MANUAL = (CHECKOUT / "docs/guides/own-code.md").read_text(encoding="utf-8")
EXAMPLES = dict(re.findall(r"```(?:python|yaml)\n# (\S+)\n(.*?)```", MANUAL, re.DOTALL))
INDEX = learnable_index()
ACC = list(LAYOUT.channels)


@pytest.mark.workflow
def test_the_manual_s_examples_get_all_that_a_built_in_gets(tmp_path):
    project = Project.copy_of_checkout(tmp_path / "project")
    for name, text in EXAMPLES.items():
        project.write(name, text)
    project.write("config/config.yaml", "study: mine")
    (project.root / "data/raw/lab").mkdir()
    for subject in "1234":
        for trial, rows in made_recording(subject).groupby("trial"):
            log = {"g": rows[ACC] / 9.80665, "ms": rows["time"] * 1000}
            path = project.root / f"data/raw/lab/{subject}_{trial}.npz"
            np.savez(path, **log, label=rows["label"].to_numpy(str))
    project.commit()
    project.call("dvc", "repro")

    scores = project.table("scores", "mine").set_index(["features", "classifier"])["accuracy"]
    assert min(scores["shape", "trees"], scores["none", "cnn"]) > 2 / 3  # chance is a third
    assert scores["shape[level]", "trees"] < scores["shape[jerk]", "trees"]
    assert project.table("ablation", "mine")["feature_count"].tolist() == [3, 3]
    assert project.table("layers", "mine")["parameters"].tolist() == [5 * 3 * 16 + 16, 16 * 3 + 3]
    assert len([name for name in project.entries("fit") if "-network-" in name]) == 2
    pipeline = (project.root / "dvc.yaml").read_text()
    assert all(f"- {name}\n" in pipeline for name in EXAMPLES if "studies" not in name)

    walk = made_recording("9", activities={"walk": 1.7}).query("trial == 'a'")
    project.write("walk.csv", walk[["time", *ACC]].to_csv(index=False))
    predict = "harflow", "predict", "results/mine/models/lab_trees", "walk.csv"
    assert "my_features.shape" in project.call(*predict, check=False).stdout
    assert ",walk," in project.call(*predict, "--trust").stdout
    assert ",walk," in project.call(*predict[:2], "results/mine/models/lab_cnn", "walk.csv").stdout


@pytest.fixture
def own(tmp_path, monkeypatch):
    """Writes a function's body into the module `mine`, and returns its import path."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def write(arguments, body):
        lines = textwrap.indent(body, "    ")
        Path("mine.py").write_text(f"import numpy as np\ndef f({arguments}):\n{lines}\n")
        sys.modules.pop("mine", None)
        return "mine.f"

    yield write
    sys.modules.pop("mine", None)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("return 1 / 0", r"ZeroDivisionError at mine.py, line 3"),
        ("return x.mean(axis=1)", "dict from group names"),
        ("return {'a': x}", r"shape \(1, 20, 3\) as 'a'"),
        ("return {'a': x.mean(axis=(0, 1))}", "a row per window"),
        ("return {'a': np.log(x[:, 0] - 99)}", "NaN or infinity in the group 'a'"),
        ("return {'a': np.fft.fft(x[:, :, 0])}", "real numbers"),
        ("return {'a': x[:, : len(x), 0]}", "for some windows"),
        ("m = x.mean(axis=1)\nreturn {'a': m - m.mean(axis=0)}", "test data into training"),
        ("import not_installed", "ModuleNotFoundError at mine.py"),
        ("return (", "SyntaxError.*mine.py, line 3"),
    ],
)
def test_a_fault_in_features_names_the_function(own, body, message):
    name = own("x, channels, rate", body)
    with pytest.raises(HarflowError, match=rf"^`mine\.f` .*{message}"):
        extract_checked(FeatureSpec(name).function(), name, INDEX.windows[:8])


@pytest.mark.parametrize(("name", "message"), [("mine.g", "has no `g`"), ("a.b.f", "Put a/b.py")])
def test_a_function_that_is_not_there_is_named(own, name, message):
    own("", "pass")
    with pytest.raises(HarflowError, match=message):
        FeatureSpec(name).function()


def frame(**changes):
    rows = made_recording("1").query("trial == 'a'")
    return rows.assign(**changes)


def read(own, table):
    pd.to_pickle(table, "table.pickle")
    name = own("folder", "import pandas\nyield pandas.read_pickle('table.pickle')")
    return list(reader(name)(Path(), {}, ReadReport()))


def test_a_reader_s_rows_are_split_at_gaps_and_keep_their_values(own):
    table = frame(subject=7.0).drop(range(100, 200))
    table.loc[:9, "label"] = None
    first, second = read(own, table)
    assert (first.subject, first.rate, len(first.signals)) == ("7", 20, 100)
    assert first.labels[9:11].tolist() == ["", "still"]
    np.testing.assert_allclose(second.signals, table[ACC][100:], atol=1e-5)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (frame().drop(columns="trial"), "without trial"),
        (frame(acc_x=np.nan), "NaN or infinity in `acc_x`"),
        (frame(subject=None), "in `subject`"),
        (frame(note="text"), "`note`.*drop it"),
        (frame(time=lambda t: pd.to_datetime(t["time"], unit="s")), "Give seconds"),
        (frame(time=lambda t: t["time"] * 1000), "in seconds"),
        (frame(acc_x=0.1, acc_y=0.0, acc_z=lambda t: t["acc_z"] / 9.81), "Convert it"),
        (frame().to_numpy(), "Yield DataFrames"),
    ],
)
def test_a_fault_in_a_reader_names_the_function(own, table, message):
    with pytest.raises(HarflowError, match=rf"`mine\.f`.*{message}"):
        read(own, table)


def network(own, layers):
    body = f"from keras import Sequential, layers as L\nreturn Sequential([{layers}])"
    spec = {"network": own("window, channels, n", body), "epochs": 1}
    return Method(FeatureSpec("none"), ClassifierSpec.parse(spec))


def fitted(method):
    return method.fit(INDEX.windows, INDEX.labels, INDEX.units("subject"))


@pytest.mark.parametrize(
    ("layers", "message"),
    [
        ("L.Flatten(), L.Dense(n)", "softmax"),
        ("L.Dense(n, 'softmax')", r"\(None, 20, 3\), but \(None, 3\)"),
        ("L.Conv1D(4, 99)", "ValueError"),
        ("L.Flatten(), L.Rescaling(np.inf), L.Dense(n, 'softmax')", "NaN"),
    ],
)
def test_a_fault_in_a_network_names_the_function(own, layers, message):
    method = network(own, layers)
    with pytest.raises(HarflowError, match=rf"^`mine\.f` .*{message}"):
        method.classifier.check(method.examples(INDEX.windows[:4]), np.array(["a", "b", "c"]))


@pytest.mark.parametrize("kind", ["features", "network"])
def test_a_stored_model_needs_trust_and_notices_an_edit(own, kind, tmp_path):
    def method(factor):
        if kind == "network":
            return network(own, f"L.Rescaling({factor}), L.Flatten(), L.Dense(n, 'softmax')")
        name = own("x, channels, rate", f"return {{'spread': {factor} * x.std(axis=1)}}")
        return Method(FeatureSpec(name), ClassifierSpec.parse("naive_bayes"))

    trained = fitted(method(0.01))
    expected = trained.predict_proba(INDEX.windows)
    save_state(trained.state(), tmp_path / "state")
    del sys.modules["mine"]
    with pytest.raises(HarflowError, match=r"mine\.f.*--trust"):
        load_state(tmp_path / "state")
    assert "mine" not in sys.modules
    restored = Method.from_state(load_state(tmp_path / "state", trust=True))
    np.testing.assert_array_equal(restored.predict_proba(INDEX.windows), expected)

    method(0.1)
    with pytest.raises(HarflowError, match=r"`mine\.f` no longer"):
        Method.from_state(load_state(tmp_path / "state", trust=True))


@pytest.mark.parametrize(
    "state",
    [
        {"features": {"kind": "sklearn.svm.SVC"}, "classifier": {"kind": "tree"}},
        {"classifier": {"kind": "network", "settings": {"network": "sklearn.svm.SVC"}}},
        {
            "classifier": {
                "kind": "two_stage",
                "settings": {"first": "tree", "second": {"from": "network", "network": "mine.f"}},
            }
        },
    ],
)
def test_no_function_is_called_without_trust_wherever_it_is_named(state, tmp_path):
    save_state(state, tmp_path)
    with pytest.raises(HarflowError, match="--trust"):
        load_state(tmp_path)


def test_a_recurrent_network_is_exported(own):
    layers = "L.MaxPool1D(5), L.BatchNormalization(), L.Bidirectional(L.LSTM(4, dropout=0.1))"
    method = fitted(network(own, f"{layers}, L.Dense(n, 'softmax')"))
    exported = LiteModel(convert(method, "float32", INDEX.windows))
    windows = INDEX.windows[::40]
    expected = method.predict_proba(windows)
    np.testing.assert_allclose(exported.predict_proba(windows.array()), expected, atol=1e-4)


def test_an_operator_that_litert_lacks_is_named(own):
    erf = "L.Lambda(__import__('keras').ops.erf)"
    method = fitted(network(own, f"{erf}, L.Flatten(), L.Dense(n, 'softmax')"))
    with pytest.raises(HarflowError, match=r"`mine\.f`.*Erf"):
        convert(method, "float32", INDEX.windows)
