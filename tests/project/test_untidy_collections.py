"""Collections as people assemble them: with strays, copies, odd spellings and corrections."""

import re
import shlex
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from exports import acc, clock, table, write

from harflow.core.cache import checksums
from harflow.core.digests import visible_files
from harflow.core.errors import HarflowError
from harflow.datasets.prepare import Selection, prepare
from harflow.reading.collection import duplicates, reader
from harflow.reading.warning_groups import merged, on_a_screen
from harflow.signals.stretches import ReadReport
from harflow.study.loading import load_study

PATTERN = "--pattern", "{subject}/{label}_*"


def signal(seed, time):
    return acc(time) + np.random.default_rng(seed).normal(0, 0.3, (len(time), 3))


def export(seed, rate=50, gyro=False):
    time = clock(rate, 8)
    if not gyro:
        return table("time,acc_x,acc_y,acc_z", time, signal(seed, time))
    header = "time,acc_x,acc_y,acc_z," + ",".join(f"gyro_{axis} (rad/s)" for axis in "xyz")
    turning = np.random.default_rng(seed).normal(0, 0.5, (len(time), 3))
    return table(header, time, signal(seed, time), turning)


def collection(**settings):
    names = [f"{who}/{what}_1.csv" for who in "abc" for what in ("sit", "walk")]
    return {name: export(seed, **settings) for seed, name in enumerate(names)}


def as_the_workflow_reads():
    dataset, report = load_study("mine").datasets["mine"], ReadReport()
    stretches = reader.read(Path("data/raw/mine"), dataset.options, report)
    return prepare(stretches, Selection(**dataset.selection), report), report


def advised_flags(text):
    return shlex.split(re.search(r"merge them with (.*?) \(`merge", text)[1])


@pytest.mark.parametrize("stray", ["a/a_1.csv", "c/walk_2.csv"], ids=["first", "last"])
def test_a_stray_without_a_gyroscope_is_left_out_and_named(adder, tmp_path, stray):
    files = collection(rate=12.5, gyro=True) | {stray: export(9, rate=10)}
    files["b/a_1.csv"] = export(8, rate=12.5, gyro=True)
    output = adder("mine", str(write(tmp_path / "in", files)), *PATTERN)
    assert "  sensors: acc, gyro" in output and "read at 12.5 Hz" in output
    recordings, report = as_the_workflow_reads()
    assert recordings.signals.shape == (700, 6) and recordings.layout.rate == 12.5
    [warning] = [w for w in report.warnings if "lack of gyro" in w]
    assert stray in warning and warning in output


@pytest.mark.parametrize(
    "lacking",
    [["a/sit_2", "b/sit_2", "c/sit_2"], ["a/jump_1"]],
    ids=["many", "the only one of its activity"],
)
def test_a_sensor_that_is_given_up_is_named(adder, tmp_path, lacking):
    files = collection(gyro=True) | {f"{n}.csv": export(9 + i) for i, n in enumerate(lacking)}
    output = adder("mine", str(write(tmp_path / "in", files)), *PATTERN)
    assert "  sensors: acc\n" in output
    assert f"gyro is not used, though 6 of {len(files)} recordings have it" in output
    assert f"in/{lacking[0]}.csv" in output


def test_many_later_recordings_without_a_sensor_are_refused(adder, tmp_path):
    adder("mine", str(write(tmp_path / "in", collection(gyro=True))), *PATTERN)
    write(tmp_path, {f"d/sit_{n}.csv": export(10 + n) for n in range(3)})
    with pytest.raises(HarflowError, match=r"d/sit_0.csv lacks gyro.*Set `channels`"):
        adder("mine", "../d")


@pytest.mark.parametrize(
    ("rate", "stray", "chosen"), [(25.6, 25.6, 25.6), (19.93, 20.1, 20), (100, 10, 50)]
)
def test_the_rate_is_that_of_nearly_all(adder, tmp_path, rate, stray, chosen):
    files = collection(rate=rate) | {"c/sit_2.csv": export(9, rate=stray)}
    output = adder("mine", str(write(tmp_path / "in", files)), *PATTERN)
    assert load_study("mine").datasets["mine"].selection["rate"] == chosen
    assert ("c/sit_2.csv (10 Hz)" in output) == (stray == 10)


def test_subjects_who_share_recordings_can_be_merged(adder, tmp_path):
    files = collection()
    files |= {"c/sit_2.csv": files["b/sit_1.csv"], "c/walk_2.csv": files["b/walk_1.csv"]}
    folder = str(write(tmp_path / "in", files))
    with pytest.raises(HarflowError, match="probably the same person: 'b' and 'c'"):
        adder("mine", folder, *PATTERN)
    output = adder("mine", folder, *PATTERN, "--drop-duplicates")
    assert output.count("hold the same samples") == 1 and "c/walk_2.csv" in output
    output = adder("mine", *advised_flags(output))
    assert "same person" not in output
    segments = as_the_workflow_reads()[0].segments
    assert segments["subject"].value_counts().to_dict() == {"a": 2, "b": 4}


def test_a_copy_within_one_file_is_named_by_trial_and_time(tmp_path):
    time = clock(50, 8)
    first, second = signal(0, time), signal(1, time)
    second[50:150] = first[200:300]
    rows = [table("", time, x, ["p"] * 400, [n] * 400) for n, x in (("1", first), ("2", second))]
    write(tmp_path, {"all.csv": "t,x,y,z,subject,trial\n" + "".join(rows)})
    times = r"trial '1', (4\.0|3\.9) to 6\.[01] s.*trial '2', (1\.0|0\.9) to 3\.[01] s"
    with pytest.raises(HarflowError, match=times):
        list(reader.read(tmp_path, {}, ReadReport()))


def test_a_copy_in_long_signals_is_found_from_a_share_of_their_hashes(monkeypatch):
    monkeypatch.setattr(duplicates, "MOST_HASHES", 3000)
    monkeypatch.setattr(duplicates, "BLOCK", 777)
    signals = np.random.default_rng(0).normal(size=(3, 20_000, 3))
    signals[2, 100:600] = signals[0, 15_000:15_500]
    [copy] = duplicates.find_copies(list(signals))
    assert (copy.first, copy.second, copy.here - copy.there) == (0, 2, 14_900)
    assert 300 < copy.length <= 505


def named(tmp_path, subjects, labels):
    time = clock(50, 2)
    files = {
        f"{n}.csv": table("t,x,y,z,subject,label", time, signal(n, time), [who] * 100, [what] * 100)
        for n, (who, what) in enumerate(zip(subjects, labels, strict=True))
    }
    return write(tmp_path / "in", files)


@pytest.mark.parametrize(
    ("one", "other", "alike"),
    [
        *(("7", other, True) for other in ("07", "7.0", "\uff17", "7.")),
        *(("walk", other, True) for other in ("walk.", "Walk", "\uff57alk", "wa\u200blk")),
        ("p1", "P_01", True),
        ("sit down", "sit_down", True),
        *(("1", other, False) for other in ("-1", "10", "1.5", "1_1", "1a")),
        ("1_11", "11_1", False),
        ("+", "-", False),
    ],
)
def test_names_that_differ_only_in_spelling_are_pointed_out(tmp_path, one, other, alike):
    folder, report = named(tmp_path, [one, other], [one, other]), ReadReport()
    stretches = list(reader.read(folder, {}, report))
    assert len({stretch.subject for stretch in stretches}) == 2
    assert sum("spelling differs" in warning for warning in report.warnings) == 2 * alike


def test_following_the_advice_merges_spellings(adder, tmp_path):
    folder = named(tmp_path, ["7", "07", "8", "8"], ["1", "1", "1.0", "2"])
    warnings = [line for line in adder("mine", str(folder)).splitlines() if "spelling" in line]
    output = adder("mine", *(flag for warning in warnings for flag in advised_flags(warning)))
    assert "  subjects: 7, 8\n" in output and "spelling" not in output
    assert "  1: 0.1 min" in output and "  1.0:" not in output
    assert "spelling" not in adder("mine", str(folder))  # as stored, 07 is still text
    for merge, message in (("9=8", "unknown subject '9'"), ("7=07", "ends with no name")):
        with pytest.raises(HarflowError, match=message):
            adder("mine", "--merge-subject", merge)


def night(tmp_path, start, end):
    """Labelled seconds before and after clocks go back from 03:00 to 02:00, in 01:30 to 03:30."""
    time = clock(4, 3 * 3600)
    wall = pd.Timestamp("2026-10-25 01:30") + pd.to_timedelta(time - 3600 * (time >= 5400), "s")
    stamps = np.datetime_as_string(wall.to_numpy(), "ms")
    files = {"a.csv": table("time,x,y,z", stamps, signal(0, time))}
    files["l.csv"] = f"start,end,label\n{start},{end},sleep\n"
    options = {"pattern": "{subject}", "intervals": "l.csv"}
    stretches = reader.read(write(tmp_path, files), options, ReadReport())
    return [np.sum(stretch.labels == "sleep") / 4 for stretch in stretches]


@pytest.mark.parametrize("times", [("02:10", "02:20"), ("01:45", "02:20"), ("02:40", "03:10")])
def test_a_time_in_the_repeated_hour_is_refused(tmp_path, times):
    with pytest.raises(HarflowError, match=r"l.csv, line 2: .* goes back 5400 s after its start"):
        night(tmp_path, *(f"2026-10-25 {time}" for time in times))


def test_an_interval_around_the_repeated_hour_or_in_seconds_is_clear(tmp_path):
    assert night(tmp_path, "2026-10-25 01:50", "2026-10-25 03:10") == [4200, 4200]
    assert night(tmp_path, 2400, 3000) == [600, 0]


@pytest.mark.parametrize("path", ["../in", "../in/b", "../in/b/sit_1.csv"])
def test_a_corrected_file_replaces_the_earlier_one_when_told_to(adder, tmp_path, path):
    adder("mine", str(write(tmp_path / "in", collection())), *PATTERN)
    stored = Path("data/raw/mine/in/b/sit_1.csv")
    earlier = stored.read_text()
    write(tmp_path / "in", {"b/sit_1.csv": export(9)})
    before = checksums(Path.cwd())
    with pytest.raises(HarflowError, match="give --replace"):
        adder("mine", path)
    assert checksums(Path.cwd()) == before
    assert "Copied 1 files" in adder("mine", path, "--replace")
    assert (stored.read_text(), stored.with_name(".sit_1.csv.1").read_text()) == (
        export(9),
        earlier,
    )
    assert len(as_the_workflow_reads()[0].segments) == 6


@pytest.mark.parametrize("flags", [[], ["--encoding", "utf-8"]])
def test_a_correction_says_which_flags_it_inherits(adder, tmp_path, flags):
    adder("mine", str(write(tmp_path / "in", collection())), *PATTERN, "--encoding", "latin-1")
    write(tmp_path / "in", {"b/sit_1.csv": export(9)})
    said = adder("mine", "../in/b/sit_1.csv", "--replace", *flags)
    assert ("is read with the `encoding` of the file" in " ".join(said.split())) == (not flags)


def test_a_correction_of_nothing_is_refused(adder, tmp_path):
    adder("mine", str(write(tmp_path / "in", collection())), *PATTERN)
    write(tmp_path, {"b/sit_9.csv": export(9)})
    with pytest.raises(HarflowError, match="has no file to replace"):
        adder("mine", "../b", "--replace")


def test_warnings_that_differ_in_names_and_numbers_are_merged():
    texts = [f"{f}: {n}% of trial '{f[0]}' is lost." for f, n in (("a 1", 25), ("b", 25), ("c", 9))]
    assert merged([*texts, "b: other."], {"a 1", "b", "c"}) == [
        "a 1: 25% of trial 'a' is lost. The same for b ('b'); c (9%, 'c').",
        "b: other.",
    ]


def test_two_people_are_not_merged_because_a_third_holds_copies_of_both(adder, tmp_path):
    files = collection()
    files |= {"e/sit_1.csv": files["a/sit_1.csv"], "e/sit_2.csv": files["b/sit_1.csv"]}
    with pytest.raises(HarflowError, match="'e' shares recordings with 'a' and 'b'") as error:
        adder("mine", str(write(tmp_path / "in", files)), *PATTERN)
    assert "--merge-subject" not in str(error.value)


def test_every_bad_file_is_named_and_keep_going_adds_the_rest(adder, tmp_path):
    frozen = table("time,acc_x,acc_y,acc_z", clock(50, 8), np.full((400, 3), 5000.5))
    bad = {"a/run_1.csv": frozen, "b/run_1.csv": frozen, "c/odd.csv": export(7)}
    folder = str(write(tmp_path / "in", collection() | bad))
    with pytest.raises(HarflowError, match="--keep-going") as error:
        adder("mine", folder, *PATTERN)
    assert all(name in str(error.value) for name in bad) and not Path("data/raw/mine").exists()

    write(tmp_path / "in", {"c/cut_1.zip": b"PK\x03\x04 cut"})
    with zipfile.ZipFile(tmp_path / "in/more.zip", "w") as archive:
        archive.writestr("d/sit_1.csv", export(8))
        archive.writestr("d/run_1.csv", frozen)
    with pytest.raises(HarflowError, match="the rest was added") as error:
        adder("mine", folder, *PATTERN, "--keep-going")
    assert all(name in str(error.value) for name in [*bad, "c/cut_1.zip", "d/run_1.csv"])
    assert len(as_the_workflow_reads()[0].segments) == 7
    assert len([path for path in Path("data/raw/mine").rglob("*.*") if path.is_file()]) == 7

    with zipfile.ZipFile(tmp_path / "in/more.zip", "w") as archive:
        archive.writestr("d/run_1.csv", export(9))
    said = adder("mine", str(tmp_path / "in/more.zip"), "--replace")
    assert "in/more.zip/d/run_1.csv is still left out" in said


def test_unlabelled_recordings_are_a_cohort_until_they_get_a_label(adder, tmp_path):
    folder = write(tmp_path / "in", {"a.csv": export(0)})
    assert "with no labels" in adder("mine", str(folder / "a.csv"), "--subject", "a")
    write(folder, {"b.csv": export(1)})
    assert "  subjects: b\n" in adder("mine", str(folder / "b.csv"), "--subject", "b")
    study = yaml.safe_load(Path("config/studies/mine.yaml").read_text())
    assert study["summaries"] == {"mine": {"model": "everyday", "dataset": "mine"}}
    output = adder("mine", str(folder / "a.csv"), "--subject", "a", "--label", "walk")
    assert "Copied 0 files" in output and "walk: 0.1 min" in output
    assert yaml.safe_load(Path("config/datasets/mine.yaml").read_text())["rate"] == 50


def test_warnings_beyond_a_screen_go_to_a_file(tmp_path):
    warnings = [f"file {number} is odd." + " Very." * 99 for number in range(40)]
    shown = on_a_screen(warnings, log := tmp_path / "all.log")
    assert sum(-(-len(line) // 100) for line in shown) < 24 and str(log) in shown[-1]
    assert log.read_text().splitlines() == [f"warning: {text}" for text in warnings]
    assert on_a_screen(warnings[:1], log) == [f"warning: {warnings[0]}"]


def test_what_a_file_manager_leaves_in_a_folder_changes_no_key(tmp_path):
    write(
        tmp_path, dict.fromkeys(["a.csv", "._a.csv", "b/Thumbs.db", "desktop.ini", "~$a.xlsx"], "x")
    )
    assert list(visible_files(tmp_path)) == ["a.csv"]
