"""Synthetic days, whose minutes are known because they were put together by the minute."""

import shutil
import sys
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from synthetic_bundles import NETWORK, signal
from synthetic_signals import ACC
from typer.testing import CliRunner

from harflow.cli.main import cli
from harflow.core.errors import HarflowError
from harflow.core.files import read_json, write_json
from harflow.reading.options import Options
from harflow.summaries.calibration import calibrate
from harflow.summaries.participants import participants_in
from harflow.summaries.settings import Settings
from harflow.summaries.wear import is_nonwear, without_overlaps

G, RATE = 9.80665, 20
MINUTE = dict(zip(("run", "still", "walk"), np.split(signal(seconds=60), 3), strict=True))
MINUTE["walk"] = np.tile(MINUTE["walk"][200:400], (6, 1))  # a part that the weak model gets right
MINUTE["desk"] = np.random.default_rng(0).normal([0, 0, G], 0.03, (60 * RATE, 3))
POSES = np.r_[np.eye(3), -np.eye(3), [[0.6, 0.8, 0], [0, -0.6, 0.8], [-0.8, 0, 0.6]]]


def spliced(**minutes):
    return np.concatenate([np.tile(MINUTE[name], (n, 1)) for name, n in minutes.items()])


def write(name, start, values):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    time = pd.Timestamp(start).timestamp() + np.arange(len(values)) / RATE
    pd.DataFrame(values.astype(np.float32), columns=ACC).assign(time=time).to_parquet(name)


def summary(*arguments):
    words = ["summary", "model", *arguments, "--output", "out"]
    result = CliRunner().invoke(cli, words, catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return [pd.read_csv(f"out/{name}.csv") for name in ("hours", "days", "subjects", "files")]


@pytest.fixture(autouse=True)
def model(tmp_path, monkeypatch):
    """With a window every 10 s, so that days take little time."""
    monkeypatch.chdir(tmp_path)
    manifest = shutil.copytree(NETWORK, tmp_path / "model") / "bundle.json"
    write_json(manifest, read_json(manifest) | {"step": 200})


def test_files_join_into_days_of_wear_nonwear_and_gaps():
    write("all/ann/1.parquet", "2026-05-04T22:00Z", spliced(walk=30, still=30, desk=50))
    write("all/ann/2.parquet", "2026-05-04T23:40Z", spliced(desk=60, run=20))  # 10 minutes twice
    write("all/ann/3.parquet", "2026-05-05T08:00Z", spliced(still=10, desk=80, walk=10))
    write("all/=<b>ob/1.parquet", "2026-05-04T12:00Z", spliced(walk=5))
    Path("all/ann/4.cwa").write_bytes(b"MD" + bytes(2000))
    Path("all/README.md").write_text("A cohort.")
    hours, days, subjects, files = summary("all", "--valid-hours", "1.5")

    ann = days[days["subject"] == "ann"]
    assert ann[["date", "wear_minutes", "nonwear_minutes", "valid"]].values.tolist() == [
        ["2026-05-04", 60, 60, False],
        ["2026-05-05", 120, 40, True],
    ]
    np.testing.assert_allclose(ann.filter(regex="^minutes_").sum(axis=1), [60, 120], atol=0.01)
    np.testing.assert_allclose(ann["minutes_run"], [0, 20], atol=0.5)
    np.testing.assert_allclose(ann["steps"], [30 * 90, 20 * 162 + 10 * 90], rtol=0.06)
    assert ann["cadence"].iloc[0] == pytest.approx(90, abs=3)
    worn = np.linalg.norm(spliced(walk=30, still=30), axis=1) / G
    assert ann["enmo_mg"].iloc[0] == pytest.approx(1000 * np.maximum(worn - 1, 0).mean(), abs=0.01)
    assert hours["hour"][hours["subject"] == "ann"].tolist() == [22, 23, 0, 8, 9]

    assert subjects[["subject", "days", "valid_days", "flags"]].values.tolist() == [
        ["'=<b>ob", 1, 0, "no valid day"],
        ["ann", 2, 1, "1 of 4 files failed"],
    ]
    assert subjects["steps"][1] == ann["steps"].iloc[1] and np.isnan(subjects["steps"][0])
    files = files.set_index("file")
    assert files["status"][["all/ann/4.cwa", "all/README.md"]].tolist() == ["failed", "skipped"]
    assert files["overlap_minutes"].sum() == 10
    page = Path("out/report.html").read_text()
    assert page.count("data:image/png") == 3 and "=&lt;b&gt;ob" in page and "<b>ob" not in page


@pytest.mark.parametrize(
    ("start", "length"), [("2026-03-28T22:30Z", 23), ("2026-10-24T21:30Z", 25)]
)
def test_days_add_up_when_summer_time_changes(start, length):
    write("ann.parquet", start, spliced(still=270, desk=60 * length - 210))
    hours, days, *_ = summary("ann.parquet", "--timezone", "Europe/Berlin")
    assert days["wear_minutes"].tolist() == [30, 240, 0]
    assert days["nonwear_minutes"].tolist() == [0, 60 * length - 240, 30]
    whole = hours[hours["date"] == days["date"][1]]
    assert (whole["wear_minutes"] + whole["nonwear_minutes"]).tolist() == [60] * length
    assert whole["start_time"].is_unique


def test_enmo_is_that_of_the_calibrated_sensor():
    true = np.r_[np.repeat(G * POSES, 20 * RATE, axis=0), spliced(walk=5)]
    write("ann.parquet", "2026-05-04T12:00Z", true * [1.03, 0.98, 1.02] + [0.2, -0.3, 0.4])
    expected = 1000 * np.maximum(np.linalg.norm(true, axis=1) / G - 1, 0).mean()
    _, days, _, files = summary("ann.parquet")
    assert days["enmo_mg"][0] == pytest.approx(expected, abs=0.05)
    assert files["calibration_error_mg"][0] < 0.1 < 20 < files["calibration_error_before_mg"][0]
    _, days, subjects, _ = summary("ann.parquet", "--no-calibrate")
    assert days["enmo_mg"][0] > expected + 15 and "off gravity" in subjects["flags"][0]


def test_clocks_that_may_shift_the_days_are_warned_of():
    write("all/p10/1.parquet", "2026-05-04T12:00Z", spliced(walk=1))
    write("all/p2/1.parquet", "2026-05-04T12:00Z", spliced(walk=1))
    local = pd.DataFrame(spliced(walk=2), columns=ACC)
    starts = pd.to_datetime(["2026-05-04 15:00", "2026-05-04 14:00"]).repeat(60 * RATE)
    local["time"] = starts + pd.to_timedelta(local.index % (60 * RATE) / RATE, unit="s")
    local.to_csv("all/p2/set_back.csv", index=False)
    *_, subjects, files = summary("all", "--valid-hours", "0")
    assert "the days of 2 files may be shifted" in Path("out/report.html").read_text()
    assert subjects["subject"].tolist() == ["p2", "p10"]
    assert subjects["flags"].str.contains("time zone", na=False).tolist() == [True, False]
    assert files.loc[1, ["start_time", "end_time"]].str[11:16].tolist() == ["14:00", "15:01"]
    *_, subjects, _ = summary("all", "--valid-hours", "0", "--timezone", "Europe/Berlin")
    assert "shifted" not in (page := Path("out/report.html").read_text()) and "zone," not in page


def test_a_file_of_another_subject_or_a_damaged_one_is_named_and_stops_no_other():
    for hour, subject in (1, "ann"), (2, "bob"):
        write(name := f"all/ann/{hour}.parquet", f"2026-05-04T0{hour}:00Z", spliced(walk=1))
        pd.read_parquet(name).assign(subject=subject).to_parquet(name)
    write("all/cy/1.parquet", "2026-05-04T12:00Z", spliced(walk=1))
    Path("all/cy/2.zip").write_bytes(b"PK\x03\x04" + bytes(300))
    _, days, _, files = summary("all")
    assert days["wear_minutes"].tolist() == [1, 1]
    failed = files[files["status"] == "failed"]
    assert failed["file"].tolist() == ["all/ann/2.parquet", "all/cy/2.zip"]
    assert all(row.warnings.startswith(row.file) for row in failed.itertuples())


def test_poses_that_miss_a_side_are_not_calibrated_by():
    assert not calibrate(np.abs(POSES) * 1.05).is_applied
    assert calibrate(np.abs(POSES) * 1.05).error == pytest.approx(0.05)


def test_a_missing_library_is_not_blamed_on_a_file(monkeypatch):
    monkeypatch.setitem(sys.modules, "pygt3x.reader", None)
    write("all/ann.parquet", "2026-05-04T12:00Z", spliced(walk=1))
    Path("all/bob.gt3x").write_bytes(b"PK")
    with pytest.raises(HarflowError, match=r"harflow\[devices\]"):
        summary("all")


def test_with_no_usable_file_nothing_is_written():
    write("ann.parquet", "1970-01-01T00:00Z", spliced(walk=1))
    with pytest.raises(HarflowError, match=r"ann\.parquet has no dates"):
        summary("ann.parquet")
    with pytest.raises(HarflowError, match="--nonwear-minutes"):
        summary("ann.parquet", "--nonwear-minutes", "0")
    assert not Path("out").exists()


@pytest.mark.parametrize(
    ("names", "options", "subjects"),
    [
        (["a/1.csv", "a/2.csv", "b.cwa"], {}, {"a": 2, "b": 1}),
        (["a_Accelerometer.csv", "a_Gyroscope.csv"], {}, {"a": 2}),
        (["x/a_1.csv", "y/a_2.csv", "b.csv"], {"pattern": "{subject}_*"}, {"": 1, "a": 2}),
        (["a_1/Accelerometer.csv", "a_1/Metadata.csv"], {"pattern": "{subject}_*"}, {"a": 2}),
        (["a/x/Raw Data.csv", "a/x/meta/time.csv"], {"pattern": "{subject}/{trial}"}, {"a": 2}),
        (["a_1.zip/2026-01-01_10-00/Accelerometer.csv"], {"pattern": "{subject}_*"}, {"a": 1}),
        (["1.csv", "b.csv"], {"paths": {"1.csv": {"subject": "b"}}}, {"b": 2}),
        (["a.csv", "b.csv", "c.csv"], {"merge_subjects": {"a": "b"}, "ignore": "c*"}, {"b": 2}),
    ],
)
def test_participants_are_found_by_name(names, options, subjects):
    Path("empty").touch()
    files = {name: Path(shutil.copy("empty", Path(name).name)) for name in names}
    found = participants_in(files, Options(**options))
    assert {each.subject: len(each.members) for each in found} == subjects


@pytest.mark.parametrize(
    ("names", "subjects"),
    [
        (["cohort/a/1.csv", "cohort/b.csv"], ["a", "b"]),
        (["Accelerometer.csv", "Metadata.csv"], ["all"]),
    ],
)
def test_an_archive_is_a_cohort_or_one_recording(names, subjects):
    with zipfile.ZipFile("all.zip", "w") as archive:
        for name in names:
            archive.writestr(name, "")
    found = participants_in({"all.zip": Path("all.zip")}, Options(), ["all.zip"])
    assert [each.subject for each in found] == subjects


@given(st.lists(st.tuples(st.integers(0, 40), st.integers(1, 10)), min_size=1))
def test_each_second_counts_once(spans):
    epochs = without_overlaps(
        pd.DataFrame([(a, a + n) for a, n in spans], None, ["start", "end"], float)
    )
    seconds = {second for start, length in spans for second in range(start, start + length)}
    assert ((epochs["end"] - epochs["start"]) * epochs["kept"]).sum() == pytest.approx(len(seconds))


@given(st.text("sm", min_size=1))
def test_nonwear_is_each_stillness_that_lasts(text):
    deviations = np.array([14.9 if letter == "s" else 15 for letter in text])
    found = is_nonwear(np.full(len(text), 30), deviations, Settings())
    expected = "m".join("n" * len(run) if len(run) >= 3 else run for run in text.split("m"))
    assert found.tolist() == [letter == "n" for letter in expected]
