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
from harflow.counting.repetitions import count_repetitions
from harflow.counting.steps import count_steps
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


def test_a_streams_units_and_signs_are_found_as_a_files_are():
    table = (recording()[list(ACC[::-1])] / -9.80665).round(6).assign(time=np.arange(360) * 50)
    text = table.to_csv(index=False, sep=";", decimal=",")
    result = predict("-", "--signs", "ios", stream=text)
    expected = windows_of(recording())[ANSWER]
    pd.testing.assert_frame_equal(printed(result), expected, atol=1e-3)
    assert "read as g" in result.stderr


def test_a_stream_with_uneven_stamps_is_interpolated_as_a_file_is():
    rows = np.arange(360) * 20 + np.r_[0, np.random.default_rng(0).integers(-6, 7, 358), 0]
    table = recording(400).iloc[rows]
    found = printed(predict("-", stream=table))
    pd.testing.assert_frame_equal(found, windows_of(table)[ANSWER], atol=2e-3)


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
        (["-"], recording().assign(time=1), "hardly advances"),
        (["-"], recording()[::5], "too slow"),
        (["-"], "time,acc_x,acc_y,acc_z\n0,0,0,9\n" + "0.05,0,what,9\n" * 30, "line 3"),
        (["-"], recording()[:20].to_csv(index=False) + "0,what,9,1\n" * 30, "line 42"),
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


def test_every_bad_file_is_named_and_keep_going_answers_the_rest(tmp_path):
    recording()[:10].to_csv("short.csv", index=False)
    (tmp_path / "notes.csv").write_text("a,b\nc,d\n")
    files = "short.csv", "walk.csv", "notes.csv", "absent.csv", "-o", "out.csv"
    named = r"(?s)short\.csv is too short.*notes\.csv.*absent\.csv"
    with pytest.raises(HarflowError, match=f"{named}.*--keep-going"):
        predict(*files)
    assert not (tmp_path / "out.csv").exists()
    with pytest.raises(HarflowError, match=named):
        predict(*files, "--keep-going")
    assert (tmp_path / "out.csv").read_text() == predict("walk.csv").stdout


def test_a_bad_file_in_a_folder_stops_no_other(tmp_path):
    (tmp_path / "day").mkdir()
    for name, table in {
        "a": recording()[::5],
        "b": recording(),
        "c": recording()[list(ACC)],
    }.items():
        table.to_csv(f"day/{name}.csv", index=False)
    with pytest.raises(HarflowError, match=r"(?s)c\.csv has no time.*day: a is sampled at 4 Hz"):
        predict("day", "--keep-going", "-o", "out.csv")
    assert set(pd.read_csv("out.csv")["file"]) == {"day: b"}


def test_a_file_per_sensor_is_paired_with_the_one_beside_it():
    both = recording(50).assign(**{f"gyro_{a}": signal(50)[:, 0].round(3) / 9 for a in "xyz"})
    both.to_csv("both.csv", index=False)
    names = "ann_Accelerometer_1.csv", "ann_Gyroscope_1.csv"
    for name, sensor in zip(names, ("acc", "gyro"), strict=True):
        both.filter(regex=f"time|{sensor}").to_csv(name, index=False)
    tiny = NETWORK.with_name("tiny")
    paired, whole = (printed(predict(*each, bundle=tiny)) for each in (names, ["both.csv"]))
    pd.testing.assert_frame_equal(paired[ANSWER], whole[ANSWER])
    assert set(paired["file"]) == {names[0]}


def test_a_sensor_that_the_model_does_not_take_makes_no_gap():
    field = pd.DataFrame(signal()[:100] + 30, columns=["mag_x", "mag_y", "mag_z"])
    pd.testing.assert_frame_equal(windows_of(recording().join(field)), windows_of(recording()))


def test_one_vigorous_trial_does_not_refuse_its_file():
    time = np.arange(80) / 20
    spin = pd.DataFrame(dict.fromkeys(ACC, 20 * np.sin(6 * np.pi * time + 1)) | {"time": time})
    parts = [recording().assign(trial="a"), spin.assign(trial="b"), recording().assign(trial="c")]
    pd.concat(parts).to_csv("trials.csv", index=False)
    result = predict("trials.csv")
    assert set(printed(result)["trial"]) == set("abc") and "trial 'b'" in result.stderr


def test_a_dated_recording_has_clock_times_across_a_change_of_summer_time(tmp_path):
    change = pd.Timestamp("2026-03-29T01:00Z").timestamp()
    dated = recording().assign(time=recording()["time"] + change - 8)
    windows = windows_of(dated, "--timezone", "Europe/Berlin")
    assert windows.loc[14, ["start_time", "end_time"]].tolist() == [
        "2026-03-29T01:59:59.000+01:00",
        "2026-03-29T03:00:00.000+02:00",
    ]
    result = predict("other.csv", "walk.csv", "--smooth", "--plot", "plot.svg")
    timeline = printed(result)
    assert "shown in UTC" in result.stderr and "01:00" in (tmp_path / "plot.svg").read_text()
    for key in ("start", "end"):
        since = pd.to_datetime(timeline[f"{key}_time"]) - pd.Timestamp("2026-03-29T00:59:52Z")
        np.testing.assert_allclose(since.dt.total_seconds(), [*timeline[key][:3], *[np.nan] * 3])


def test_minutes_come_per_file_or_subject():
    names = "ann_1.csv", "ann_2.csv", "bob_1.csv"
    for name in names:
        shutil.copy("walk.csv", name)
    for per, expected in (("file", [0.3] * 3), ("subject", [0.6, 0.3])):
        predict(*names, "--pattern", "{subject}_*", "--per", per, "--minutes", "minutes.csv")
        totals = pd.read_csv("minutes.csv").groupby(per)[["minutes", "share"]].sum()
        np.testing.assert_allclose(totals, np.c_[expected, np.ones(len(expected))], atol=1e-3)


def test_bouts_are_counted_alike_in_a_file_and_a_stream(tmp_path):
    bundle = shutil.copytree(NETWORK, tmp_path / "bundle")
    manifest = read_json(bundle / "bundle.json")
    write_json(bundle / "bundle.json", manifest | {"counts": {"walk": "repetitions"}})
    table = pd.DataFrame(np.tile(signal(seconds=20), (2, 1)).round(4), columns=ACC)
    table.assign(time=table.index / 20).to_csv("long.csv", index=False)
    flags = "--count", "--causal", "--shortest-bout", "4", "--minutes"
    timeline = printed(predict("long.csv", *flags, "file.csv", bundle=bundle))
    counters = {"run": count_steps, "walk": count_repetitions, "still": lambda *_: np.nan}
    by_hand = [
        counters[bout.activity](table[round(20 * bout.start) : round(20 * bout.end)], 20)
        for bout in timeline.itertuples()
    ]
    np.testing.assert_array_equal(timeline["count"], by_hand)
    np.testing.assert_allclose(by_hand[2::3], 20 * 1.5, atol=3)
    live = printed(predict("-", *flags, "live.csv", stream=table, bundle=bundle))
    assert 20 < live["count"].iloc[-1] < 33
    totals, live_totals = (pd.read_csv(f"{name}.csv", index_col=0) for name in ("file", "live"))
    pd.testing.assert_frame_equal(totals, live_totals, check_like=True, atol=1e-3)
    assert totals.loc["walk", ["count", "sets"]].tolist() == [timeline["count"][2::3].sum(), 2]


def test_a_long_file_that_lacks_a_sensor_is_refused_by_its_titles(monkeypatch):
    monkeypatch.setattr(reading, "LONG_BYTES", 1000)
    monkeypatch.delattr(reading, "read_recordings")
    with pytest.raises(HarflowError, match=r"walk\.csv has acc, but the model also needs gyro"):
        predict("walk.csv", bundle=NETWORK.with_name("tiny"))
