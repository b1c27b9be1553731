import io
import os
import select
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from synthetic_bundles import FOREST, NETWORK, signal
from synthetic_signals import ACC
from typer.testing import CliRunner

import harflow
from harflow.cli.main import cli
from harflow.core.errors import HarflowError
from harflow.core.files import read_json, write_json
from harflow.inference import reading

ANSWER = ["start", "end", "activity", "confidence"]


def recording(rate=20):
    table = pd.DataFrame(signal(rate).round(4), columns=ACC)
    return table.assign(time=table.index / rate)


def predict(*arguments, stream=None, bundle=NETWORK):
    text = stream.to_csv(index=False) if isinstance(stream, pd.DataFrame) else stream
    words = ["predict", str(bundle), *arguments]
    return CliRunner().invoke(cli, words, input=text, catch_exceptions=False)


def printed(result):
    assert result.exit_code == 0, result.output
    return pd.read_csv(io.StringIO(result.stdout))


def windows_of(table, *arguments):
    table.to_csv("other.csv", index=False)
    predict("other.csv", "--windows", "windows.csv", *arguments)
    return pd.read_csv("windows.csv")


@pytest.fixture(autouse=True)
def walk(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    recording().to_csv("walk.csv", index=False)


@pytest.mark.parametrize("bundle", [NETWORK, FOREST], ids=["tflite", "scikit-learn"])
def test_files_give_a_timeline_minutes_and_a_plot(bundle, tmp_path):
    shutil.copy("walk.csv", "again.csv")
    options = "--smooth", "--minutes", "minutes.csv", "--plot", "plot.png"
    result = predict("walk.csv", "again.csv", *options, bundle=bundle)
    timeline = printed(result)
    assert timeline["file"].tolist() == ["walk.csv"] * 3 + ["again.csv"] * 3
    assert timeline["activity"].tolist() == ["run", "still", "walk"] * 2
    minutes = pd.read_csv("minutes.csv")["minutes"]
    np.testing.assert_allclose(minutes, 0.2, atol=0.03)
    assert minutes.sum() == pytest.approx(0.6, abs=1e-3)
    assert "still" in result.stderr
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")


def test_the_recordings_in_a_folder_stay_apart(tmp_path):
    (tmp_path / "day").mkdir()
    for name in ("early", "late"):
        shutil.copy("walk.csv", f"day/{name}.csv")
    timeline = printed(predict("day", "--smooth"))
    assert timeline["file"].tolist() == ["day: early"] * 3 + ["day: late"] * 3


def test_units_and_rate_are_converted():
    expected = harflow.load_model(NETWORK).predict(signal())["activity"]
    table = recording(100)
    table[list(ACC)] /= 9.80665
    found = windows_of(table.rename(columns={name: f"{name} (g)" for name in ACC}))
    assert np.mean(found["activity"] == expected) > 0.85


@pytest.mark.parametrize("smoothing", [[], ["--causal"]])
def test_a_stream_gives_the_files_answers_across_a_gap(smoothing):
    table = recording()
    table.loc[125:, "time"] += 60
    table["time"] += 1_700_000_000
    expected = windows_of(table, *smoothing)
    assert expected["start"].tolist()[9:13] == [4.5, 5, 66.25, 66.75]
    found = printed(predict("-", *smoothing, stream=table))
    pd.testing.assert_frame_equal(found, expected[ANSWER])
    timeline = printed(predict("other.csv"))
    assert (timeline["end"] - timeline["start"]).sum() == pytest.approx(6 + 11.5)


def test_a_stream_at_another_uneven_rate_is_put_on_a_grid():
    kept = np.cumsum(np.random.default_rng(0).integers(2, 7, 1700))
    found = printed(predict("-", stream=recording(400).iloc[kept]))
    expected = windows_of(recording())[: len(found)]
    np.testing.assert_allclose(found["start"], expected["start"], atol=1e-3)
    assert np.mean(found["activity"] == expected["activity"]) > 0.85


def test_a_streams_time_goes_on_after_a_clock_reset():
    table = recording()
    table.loc[120:, "time"] -= 6
    assert printed(predict("-", stream=table))["start"].tolist()[9:13] == [4.5, 5, 6, 6.5]


def test_a_stream_in_packets_keeps_every_sample():
    packets = recording().assign(time=np.arange(360) // 5 * 0.25)
    found = printed(predict("-", stream=packets))
    pd.testing.assert_frame_equal(found, windows_of(recording())[ANSWER])


def test_a_stream_starts_anew_with_each_subject():
    table = recording().assign(subject=np.repeat(["a", "b"], [125, 235]))
    found = printed(predict("-", "--causal", stream=table))
    pd.testing.assert_frame_equal(found, windows_of(table, "--causal")[ANSWER])


def test_a_stream_with_no_header_keeps_its_first_sample():
    names = [f"--column={number}={name}" for number, name in enumerate(recording(), 1)]
    found = printed(predict("-", *names, stream=recording().to_csv(index=False, header=False)))
    pd.testing.assert_frame_equal(found, windows_of(recording())[ANSWER])


def test_garbled_lines_cost_a_stream_neither_its_answers_nor_its_minutes():
    lines = recording().to_csv(index=False).splitlines()
    text = "\n".join([*lines[:99], "\x00?", *lines[99:], "1.2,3"])
    result = predict("-", "--minutes", "minutes.csv", stream=text)
    pd.testing.assert_frame_equal(printed(result), windows_of(recording())[ANSWER])
    assert "line 100" in result.stderr and "2 lines" in result.stderr
    with pytest.raises(HarflowError):
        predict("-", "--minutes", "failed.csv", stream=text + "\nrubbish" * 30)
    assert pd.read_csv("failed.csv")["minutes"].sum() == pytest.approx(0.3, abs=1e-3)


def test_outputs_may_be_links_pipes_or_earlier_answers(tmp_path):
    (tmp_path / "old.csv").write_text("old\n")
    (tmp_path / "link.csv").symlink_to("old.csv")
    os.mkfifo("pipe")
    with os.fdopen(os.open("pipe", os.O_RDONLY | os.O_NONBLOCK)) as pipe:
        for _ in range(2):
            predict("walk.csv", "--windows", "link.csv", "-o", "out.csv", "--minutes", "pipe")
        assert pipe.readline() == "activity,minutes,share\n"
    assert (tmp_path / "link.csv").is_symlink() and len(pd.read_csv("old.csv")) == 35
    assert predict("walk.csv", "-o", "-").stdout == (tmp_path / "out.csv").read_text()


def test_each_subject_in_a_file_must_fit_the_model():
    weightless = recording().assign(acc_z=recording()["acc_z"] - 9.8)
    parts = [
        part.assign(subject=name)
        for name, part in zip("abc", [recording()] * 2 + [weightless], strict=True)
    ]
    with pytest.raises(HarflowError, match=r"subject 'c'.*gravity"):
        windows_of(pd.concat(parts))


def test_a_stream_with_no_clock_says_what_it_assumes():
    assumed = predict("-", stream=recording().drop(columns="time"))
    assert "taken as 20 Hz" in assumed.stderr
    stated = predict("-", "--rate", "40", stream=recording(40).drop(columns="time"))
    assert printed(stated)["end"].tolist() == printed(assumed)["end"].tolist()


def test_a_stream_is_answered_while_it_is_open():
    command = [sys.executable, "-m", "harflow", "predict", NETWORK, "-"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdin.write(recording()[:20].to_csv(index=False).encode())
        process.stdin.flush()
        assert select.select([process.stdout], [], [], 120)[0]
        assert process.stdout.readline() == b"start,end,activity,confidence\n"
        assert process.stdout.readline().startswith(b"0.0,1.0,run,")
    assert process.returncode == 0


def test_a_tflite_bundle_imports_nothing_slow():
    command = [sys.executable, "-X", "importtime", "-m", "harflow", "predict", NETWORK, "walk.csv"]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    imported = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "ai_edge_litert" in imported
    assert "XNNPACK" not in log
    assert not imported & {"tensorflow", "keras", "sklearn", "scipy", "matplotlib", "skops"}


def test_labels_stay_text(tmp_path):
    bundle = shutil.copytree(NETWORK, tmp_path / "bundle")
    labels = ["=1+1", "$\\a$, b", "Gehen über"]
    write_json(bundle / "bundle.json", read_json(bundle / "bundle.json") | {"labels": labels})
    for arguments in (["walk.csv", "--plot", "plot.svg"], ["-"]):
        found = printed(predict(*arguments, stream=recording(), bundle=bundle))
        assert set(found["activity"]) == {"'=1+1", *labels[1:]}


@pytest.mark.parametrize(
    ("arguments", "stream", "message"),
    [
        (["walk.csv", "-o", "./walk.csv"], None, "would change walk.csv"),
        (["walk.csv", "-o", "a.csv", "--minutes", "a.csv"], None, "would change a.csv"),
        (["walk.csv", "-o", "."], None, "is a folder"),
        (["walk.csv", "--plot", "a.doc"], None, r"\.png"),
        (["walk.csv", "absent.csv", "-o", "a.csv"], None, "absent.csv"),
        (["walk.csv", "-"], None, "no other file"),
        (["-"], "", "empty"),
        (["-"], recording()[:5], "before its first window"),
        (["-"], recording().assign(time=1), "do not advance"),
        (["-"], recording()[::5], "too slow"),
        (["-"], recording().assign(time=np.arange(360) * 50), "--time-unit ms"),
        (["-"], "time,acc_x,acc_y,acc_z\n0,0,0,9\n" + "0.05,0,what,9\n" * 30, "line 23"),
        (["-"], pd.concat([recording()[:40], recording()[40::4]]), "too slow"),
        (["--windows", "walk.csv", "other.csv"], None, "walk.csv is a recording"),
        (["walk.csv", "--minutes", "-"], None, "Name a file"),
        pytest.param(["-"], "a" * 2**21, "line 1", id="endless line"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(arguments, stream, message, tmp_path):
    with pytest.raises(HarflowError, match=message):
        predict(*arguments, stream=stream)
    assert [path.name for path in tmp_path.iterdir()] == ["walk.csv"]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (recording().rename(columns=lambda name: name.replace("acc", "gyro")), "needs acc"),
        (recording().assign(acc_z=recording()["acc_z"] - 9.8), "gravity"),
        (recording()[::5], "too slow"),
    ],
)
def test_a_file_that_does_not_fit_the_model_is_named(table, message):
    with pytest.raises(HarflowError, match=rf"other\.csv.*{message}"):
        windows_of(table)


def test_a_shortest_bout_holds_for_files_and_streams():
    table = recording().drop(range(160, 240))  # two seconds of "still" are left
    table = table.assign(time=np.arange(len(table)) / 20)
    table.to_csv("pause.csv", index=False)
    assert "still" in printed(predict("pause.csv"))["activity"].tolist()
    timeline = printed(predict("pause.csv", "--shortest-bout", "4s"))
    assert timeline["activity"].tolist() == ["run", "walk"]
    live = printed(predict("-", "--shortest-bout", "4", stream=table))
    assert (len(live), live["activity"].unique().tolist()) == (27, ["run", "walk"])
    with pytest.raises(HarflowError, match="--shortest-bout 2min: give seconds"):
        predict("pause.csv", "--shortest-bout", "2min")


def test_a_long_file_that_lacks_a_sensor_is_refused_by_its_titles(monkeypatch):
    monkeypatch.setattr(reading, "LONG_BYTES", 1000)
    monkeypatch.delattr(reading, "read_recordings")
    with pytest.raises(HarflowError, match=r"walk\.csv has acc, but the model also needs gyro"):
        predict("walk.csv", bundle=NETWORK.with_name("tiny"))
