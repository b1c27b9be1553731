import gzip
import io
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from exports import G, acc, clock, table, write
from projects import Project

from harflow.core.cache import checksums
from harflow.core.digests import visible_files
from harflow.core.errors import HarflowError
from harflow.reading.collection import reader as own
from harflow.reading.collection.duplicates import find_copies
from harflow.reading.options import Options
from harflow.signals.stretches import ReadReport
from harflow.study.loading import load_study
from harflow.summaries.participants import participants_in

ODD_NAMES = ["<b>", "=1+1", "a/b", "NA", "007", "Gehen über"]
T = clock(seconds=8)


def noisy(seed):
    return acc(T) + np.random.default_rng(seed).normal(0, 0.3, (len(T), 3))


def export(seed, start=0.0):
    return table("time,acc_x,acc_y,acc_z", T + start, noisy(seed))


def read(folder, files, report=None, **options):
    return list(own.read(write(folder, files), options, report or ReadReport()))


def test_names_from_columns_stay_as_written(tmp_path):
    parts = [table("", T, noisy(i), *[[name] * len(T)] * 3) for i, name in enumerate(ODD_NAMES)]
    stretches = read(tmp_path, {"all.csv": "t,x,y,z,user,session,activity\n" + "".join(parts)})
    assert [(s.subject, s.trial, *set(s.labels)) for s in stretches] == [
        (n,) * 3 for n in ODD_NAMES
    ]


@pytest.mark.parametrize(
    ("pattern", "file"),
    [
        ("{subject}/{label}", "exports/007/walk.csv"),
        ("{subject}/{label}", "exports/007/walk/Accelerometer.csv"),
        ("{subject}/{label}/*", "exports/007/walk/data.csv"),
        ("{subject}-{label}-*.csv", "007-walk-heavy2-rpe8.csv"),
        ("{subject}-{label}-*-*", "007-walk-heavy-2.csv"),
        ("{subject}/{label}_*", "007/walk_2026-01-01_10-00-00.csv"),
        (r"s(?P<subject>\d+)(?P<label>[a-z]+)", "s007walk1.csv"),
    ],
)
def test_names_from_a_pattern(tmp_path, pattern, file):
    [stretch] = read(tmp_path, {file: export(0)}, pattern=pattern)
    assert (stretch.subject, stretch.labels) == ("007", "walk")


@pytest.mark.parametrize(
    ("start", "times"),
    [
        (0, ["1", "3", "3.5", "5"]),
        (1_700_000_000, ["1", "3", "3.5", "5"]),
        (500, ["501", "503", "503.5", "505"]),
        (1_700_000_000, [f"2023-11-14T22:13:{s}Z" for s in (21, 23, 23.5, 25)]),
        (1_700_000_000, [f"22:13:{s}" for s in (21, 23, 23.5, 25)]),
    ],
)
def test_labels_from_intervals(tmp_path, start, times):
    rows = "file,subject,start,end,label\na,ann,{},{},sit\na.csv,ann,{},{},walk\nb,bo,{},{},sit\n"
    files, report = (
        {"a.csv": export(0, start), "labels.csv": rows.format(*times, *times)},
        ReadReport(),
    )
    [stretch] = read(tmp_path, files, report, intervals="labels.csv")
    expected = np.repeat(["", "sit", "", "walk", ""], [50, 100, 25, 75, 150])
    assert (stretch.subject, stretch.labels.tolist()) == ("ann", expected.tolist())
    unused, *others = report.warnings
    assert unused.startswith("labels.csv, line 4: this interval labels no sample.")
    assert ["count as UTC" in warning for warning in others] == [True] * (times[0] == "22:13:21")


def test_overlapping_intervals_are_refused(tmp_path):
    files = {"ann.csv": export(0), "labels.csv": "start,end,label\n0,2,sit\n1,3,walk\n"}
    with pytest.raises(HarflowError, match=r"labels.csv, line 3: .* overlaps .* 'sit'"):
        read(tmp_path, files, intervals="labels.csv", pattern="{subject}")


def test_a_copy_is_found_under_another_name_time_unit_and_length(tmp_path):
    copy = table("t,x (g),y (g),z (g)", T[90:] + 77, -noisy(0)[90:] / G, number="{:.4f}")
    files = {"ann/walk.csv": export(0), "bo/walk.csv": copy, "cy/walk.csv": export(1)}
    with pytest.raises(HarflowError, match=r"ann/walk.csv .* and bo/walk.csv .*`duplicates: drop`"):
        read(tmp_path, files, pattern="{subject}/{label}")
    report = ReadReport()
    kept = read(tmp_path, {}, report, pattern="{subject}/{label}", duplicates="drop")
    assert [stretch.subject for stretch in kept] == ["ann", "cy"]
    assert +report.dropped == {"copy of another recording": 310}


def test_still_or_merely_similar_recordings_are_no_copies():
    still = np.tile([0, 0, 9.81], (400, 1))
    assert not list(find_copies([still, still, acc(T), acc(T) * [1, 1.3, 1], noisy(0), noisy(1)]))


@pytest.mark.parametrize("decimals", [2, 3])
def test_a_quiet_copy_with_fewer_decimals_is_found(decimals):
    noise = np.random.default_rng(0).normal(0, 0.7 / 10**decimals, (3, 600, 3))
    one, two, three = (noise + np.array([0, 0.6, 0.8])).round(decimals + 1)
    signals = [one, two.round(decimals), -one[100:].round(decimals), three.round(decimals)]
    assert [c[:2] for c in find_copies([np.float32(signal * G) for signal in signals])] == [(0, 2)]


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return content.getvalue()


def test_a_label_may_have_several_words(tmp_path):
    labels = ["walking", "walking_down_stairs", "walking_upstairs"]
    files = {f"ann/{label}_take1.csv": export(seed) for seed, label in enumerate(labels)}
    stretches = read(tmp_path, files, pattern="{subject}/{label}_*")
    assert sorted(stretch.labels for stretch in stretches) == labels


@pytest.mark.parametrize(
    ("pattern", "names"),
    [
        ("{subject}/{label}_*", ["ann/walk_up_a", "ann/walk_down_a"]),
        ("{label}_{subject}", ["walk_ann", "walk_down_ann"]),
    ],
)
def test_activities_that_may_have_been_merged_are_named(tmp_path, pattern, names):
    report = ReadReport()
    read(tmp_path, {f"{n}.csv": export(i) for i, n in enumerate(names)}, report, pattern=pattern)
    assert "all count as 'walk'" in report.warnings[0]


@pytest.mark.parametrize(
    ("archive", "inner"),
    [
        ("ann/walk_1.zip", "2026-01-01_10-00-00/Accelerometer.csv"),
        ("ann/walk_1.zip", "walk_1/Accelerometer.csv"),
        ("ann/walk_1.zip", "export/Accelerometer.csv"),
        ("ann/walk_1.csv.zip", "walk_1.csv"),
        ("all.zip", "ann/walk_1.csv"),
        ("ann.zip", "ann/walk_1.csv"),
    ],
)
def test_an_archive_s_only_folder_is_no_subject_or_label(tmp_path, archive, inner):
    files = {archive: zipped({inner: export(0)})}
    [stretch] = read(tmp_path, files, pattern="{subject}/{label}_*")
    assert (stretch.subject, stretch.labels) == ("ann", "walk")


def test_a_pattern_that_fits_an_archive_and_its_folder_must_choose(tmp_path):
    files = {"ann/walk.zip": zipped({"export/Accelerometer.csv": export(0)})}
    with pytest.raises(HarflowError, match=r"fits both.*\{label\}/\*/\*"):
        read(tmp_path, files, pattern="{subject}/{label}")
    assert read(tmp_path, {}, pattern="{subject}/{label}/*/*")[0].labels == "walk"


@pytest.mark.parametrize(
    ("names", "inner", "subjects"),
    [
        (["p1/a.zip", "p2/a.zip"], "Raw Data.csv", "p1, p2"),
        (["p1/mon.zip", "p1/tue.zip", "p2/wed.zip"], "2026-01-01/Accelerometer.csv", "p1, p2"),
        (["p1/a.zip", "p2/b.csv"], "data.csv", "p1, p2"),
        (["p1.zip", "p2.zip"], "Raw Data.csv", "p1, p2"),
        (["site/p1.zip", "site/p2.zip"], "Accelerometer.csv", "p1, p2"),
        (["a.zip"], "p1/walk.csv", "p1"),
    ],
)
def test_a_star_may_stand_for_an_archive(adder, tmp_path, names, inner, subjects):
    files = {
        name: zipped({inner: export(seed)}) if name.endswith(".zip") else export(seed)
        for seed, name in enumerate(names)
    }
    write(tmp_path / "cohort", files)
    assert f"subjects: {subjects}\n" in adder("mine", "../cohort", "--pattern", "{subject}/*")


def test_a_later_participant_is_read_with_the_same_star(adder, tmp_path):
    for seed in range(3):
        write(tmp_path / "cohort", {f"p{seed}/a.zip": zipped({"Raw Data.csv": export(seed)})})
        if seed == 1:
            adder("mine", "../cohort", "--pattern", "{subject}/*")
    assert "subjects: p2\n" in adder("mine", "../cohort/p2", "--pattern", "{subject}/*")


@pytest.mark.parametrize(("inner", "better"), [("a.zip", "*.zip"), ("a/Raw Data.csv", "*/*")])
def test_a_stored_pattern_keeps_its_names_and_a_merge_is_told(tmp_path, inner, better):
    pack = (lambda text: zipped({"Raw Data.csv": text})) if inner == "a.zip" else str
    files, report = {f"all/p{n}/{inner}": pack(export(n)) for n in (1, 2)}, ReadReport()
    assert {s.subject for s in read(tmp_path, files, report, pattern="{subject}/*")} == {"a"}
    assert any(f"give the pattern '{{subject}}/{better}'" in text for text in report.warnings)
    assert [s.subject for s in read(tmp_path, {}, pattern=f"{{subject}}/{better}")] == ["p1", "p2"]


def test_a_study_knows_a_cohort_s_subjects_that_only_columns_give(adder, tmp_path):
    files = {
        f"{seed}.csv": table("time,x,y,z,subject", T, noisy(seed), [name] * len(T))
        for seed, name in enumerate(["ann", "bo", "ann"])
    }
    adder("mine", str(write(tmp_path / "exports", files)))
    options = Options(**load_study("mine").summaries[0].dataset.options)
    found = participants_in(visible_files(Path("data/raw/mine")), options)
    assert {who.subject: who.members for who in found} == {
        "ann": ["exports/0.csv", "exports/2.csv"],
        "bo": ["exports/1.csv"],
    }


def test_no_recording_is_dropped_for_its_name(tmp_path):
    labels, report = ["activity", "light", "watching_tv"], ReadReport()
    files = {f"ann/{label}.csv": table("", T, noisy(seed)) for seed, label in enumerate(labels)}
    files["ann/metadata.csv"] = "age,sex\n30,f\n"
    stretches = read(tmp_path, files, report, pattern="{subject}/{label}")
    assert [stretch.labels for stretch in stretches] == labels
    assert report.warnings[0].startswith("Passed over: ann/metadata.csv")


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("protocol.docx", zipped({"word/document.xml": "<a/>"})),
        ("sheet.ods", zipped({"content.xml": "<a/>"})),
        ("plots.ipynb", '{"png":"' + "A" * 200_000 + '"}'),
        ("notes.txt", 'ann said\n"hello\nwalk\nsit\nmore\n6" phone\n'),
        ("empty.json", ""),
        ("people.csv", "170,65,30\n180,80,41\n"),
    ],
    ids=lambda value: value[:12],
)
def test_what_is_no_recording_is_passed_over(tmp_path, name, content):
    files, report = {"ann/walk.csv": export(0), name: content}, ReadReport()
    assert len(read(tmp_path, files, report, pattern="{subject}/{label}")) == 1
    assert report.warnings[0].startswith(f"Passed over: {name}")


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("sit.csv", export(1).replace("\n0.10", '\n"0.10').replace("\n3.10", '"\n3.10')),
        ("sit.json", '{"payload": {"interval_ms": 20, "values": [[1, 2'),
        ("sit.xlsx", b"PK\x03\x04 cut short"),
    ],
    ids=["csv", "json", "xlsx"],
)
def test_a_damaged_recording_stops_the_run(tmp_path, name, content):
    files = {"ann/walk.csv": export(0), f"ann/{name}": content}
    with pytest.raises(HarflowError, match=name):
        read(tmp_path, files, pattern="{subject}/{label}")


def test_like_warnings_are_merged_and_every_lost_file_is_named(tmp_path):
    files = {f"{n}/walk.csv": table("t,x,y,z", T, noisy(n) / G) for n in range(40)}
    lost, report = {f"{n}/run.csv": table("t,a,b,c", T, noisy(n)) for n in range(40)}, ReadReport()
    read(tmp_path, files | lost, report, pattern="{subject}/{label}")
    passed_over, units = report.warnings
    assert all(f" {name}" in passed_over for name in lost) and "and 36 more" in units


def test_a_pattern_fills_empty_labels_and_a_label_that_is_lost_is_reported(tmp_path):
    def with_column(seed, label):
        return table("time,x,y,z,activity", T, noisy(seed), [label] * len(T))

    files = {"ann/walk.csv": with_column(0, ""), "bo/brush.csv": with_column(1, "still")}
    stretches = read(tmp_path, files, report := ReadReport(), pattern="{subject}/{label}")
    assert [set(stretch.labels) for stretch in stretches] == [{"walk"}, {"still"}]
    [warning] = report.warnings
    assert "'brush' reaches no sample" in warning and "activity=ignore" in warning
    read(tmp_path, {}, report := ReadReport(), pattern="{subject}/*")
    assert report.warnings[0].startswith("ann/walk.csv has no label")


def labelled_seconds(folder, start, spelling, rows, seconds=900):
    """The first and last second that the rows label, in a recording with dated stamps."""
    time = clock(5, seconds)
    stamps = (pd.Timestamp(start) + pd.to_timedelta(time, unit="s")).strftime(spelling)
    files = {"ann.csv": table("time,x,y,z", stamps, acc(time)), "l.csv": f"start,end,label\n{rows}"}
    [stretch] = read(folder, files, pattern="{subject}", intervals="l.csv")
    walking = np.flatnonzero(stretch.labels == "walk")
    return walking[0] / 5, (walking[-1] + 1) / 5


ISO, DAY_FIRST = "%Y-%m-%d %H:%M:%S.%f", "%d/%m/%Y %H:%M:%S.%f"


@pytest.mark.parametrize(
    ("spelling", "rows"),
    [
        (ISO, "2026-03-05 20:02,2026-03-05 20:10,walk"),
        (ISO, "8:02 pm,8:10 PM,walk"),
        (ISO, "20:02,20:10,walk"),
        (ISO, "2:00,10:00,walk"),
        (ISO, "05/03/2026 20:02,05/03/2026 20:10,walk"),
        (ISO + "+01:00", "20:02:00,20:10:00,walk"),
        (ISO + "+01:00", "2026-03-05 20:02:00,2026-03-05 20:10:00,walk"),
        (ISO + "+01:00", "19:02:00Z,19:10:00Z,walk"),
        (ISO + "-08:00", "04:02:00Z,04:10:00Z,walk"),
        (DAY_FIRST, "05/03/2026 20:02,05/03/2026 20:10,walk\n13/03/2026 9:00,13/03/2026 9:10,sit"),
        (DAY_FIRST, "2026-03-05 20:02,2026-03-05 20:10,walk"),
    ],
)
def test_interval_times_are_read_as_the_recording_s(tmp_path, spelling, rows):
    assert labelled_seconds(tmp_path, "2026-03-05 20:00", spelling, rows) == (120, 600)


@pytest.mark.parametrize(
    ("start", "rows", "message"),
    [
        ("10:00", "10:02,10:10,walk", "hours and minutes, or minutes and seconds"),
        ("10:00", "10:02:00Z,10:10:00Z,walk", "ann.csv states none"),
        ("23:55", "00:02:00,00:05:00,walk", "past midnight"),
    ],
)
def test_interval_times_that_fit_two_ways_are_refused(tmp_path, start, rows, message):
    with pytest.raises(HarflowError, match=f"l.csv, line 2.*{message}"):
        labelled_seconds(tmp_path, f"2026-03-05 {start}", ISO, rows)


def test_intervals_for_files_of_one_name_never_make_two_people_one(tmp_path):
    rows = "file,subject,start,end,label\nday.csv,ann,0,4,walk\n"
    files = {"ann/day.csv": export(0), "bo/day.csv": export(1), "l.csv": rows}
    with pytest.raises(HarflowError, match="fits both ann/day and bo/day"):
        read(tmp_path, files, intervals="l.csv")
    with pytest.raises(HarflowError, match="rows of both 'ann' and 'bo'"):
        read(tmp_path, {"l.csv": rows + "day.csv,bo,0,4,sit\n"}, intervals="l.csv")
    stretches = read(tmp_path, {}, intervals="l.csv", pattern="{subject}/*")
    assert [(s.subject, s.labels[0]) for s in stretches] == [("ann", "walk"), ("bo", "sit")]


@pytest.fixture
def add(adder, tmp_path):
    people = ["ann", "bo", "007"]
    names = [f"{who}/{what}_{n}.csv" for who in people for what in ("sit", "walk") for n in (1, 2)]
    write(tmp_path / "exports", {name: export(seed) for seed, name in enumerate(names)})
    return adder


def protocols():
    return {cell.protocol for cell in load_study("mine").cells} - {"shuffled_kfold"}


def test_the_study_grows_with_the_data_until_it_is_edited(add, tmp_path):
    assert "No study yet" in add(
        "mine", "../exports/ann/sit_1.csv", "--pattern", "{subject}/{label}_*"
    )
    assert "known people" in add("mine", "../exports/ann")
    assert protocols() == {"loto"}
    add("mine", "../exports/bo")
    assert protocols() == {"loso"}

    project = Project(tmp_path / "project")
    project.edit("config/studies/mine.yaml", "[loso]", "[loto]")
    project.edit("config/datasets/mine.yaml", "rate: 50", "# slower\nrate: 25")
    assert "subjects: 007, ann, bo" in add("mine", "../exports/007", "--null-label", "=none")
    assert protocols() == {"loto"}
    selection = load_study("mine").datasets["mine"].selection
    assert (selection["rate"], selection["null_label"]) == (25, "=none")
    assert "# slower" in (project.root / "config/datasets/mine.yaml").read_text()
    assert "Copied 0 files" in add("mine", "../exports")
    assert checksums(project.root / "data/raw/mine") == checksums(tmp_path / "exports")


@pytest.mark.parametrize("name", ODD_NAMES)
def test_flags_give_any_name(add, name):
    add("mine", "../exports/ann/sit_1.csv", "--subject", name, "--label", name)
    output = add("mine", "../exports/bo/sit_1.csv", "--subject", "zed", "--label", "zzz")
    assert f"  {name}: 0.1 min" in output and {name, "zed"} == set(
        output.splitlines()[1][12:].split(", ")
    )


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["../exports"], r"nothing says whose.*--pattern '\{subject\}/\{label\}'"),
        (["../exports", "--pattern", "{subject}-{label}"], "does not fit the pattern"),
        (["../exports", "--pattern", "{who}"], "must hold some of"),
        (["../exports", "--unit", "acc=feet"], "no unit of acceleration"),
        (["../exports/ann/sit_1.csv", "../exports/bo/sit_1.csv"], "would replace"),
        (["../nowhere"], "does not exist"),
        ([".."], "holds this project itself"),
    ],
)
def test_bad_input_changes_nothing(add, tmp_path, words, message):
    before = checksums(tmp_path)
    with pytest.raises(HarflowError, match=message):
        add("mine", *words)
    assert checksums(tmp_path) == before


def added():
    options = load_study("mine").datasets["mine"].options
    return {s.source: s for s in own.read(Path("data/raw/mine"), options, ReadReport())}


def test_flags_hold_for_the_files_that_they_came_with(add, tmp_path):
    add("mine", "../exports", "--pattern", "{subject}/{label}_*")
    before = added()
    other = table("x,y,z", -noisy(99) / G).encode()
    write(tmp_path, {"new/cy/1_walk.csv.gz": gzip.compress(other), "b/cy/sit_1.csv": export(98)})
    flags = ["--signs", "ios", "--unit", "acc=g", "--rate", "100"]
    add("mine", "../new/cy/1_walk.csv.gz", "--pattern", "{subject}/*_{label}", *flags)
    assert "earlier files have `signs` set" in add("mine", "../b/cy")
    after = added()
    for source, stretch in before.items():
        assert (after[source].labels, after[source].rate) == (stretch.labels, 50)
        np.testing.assert_array_equal(after[source].signals, stretch.signals)
    assert (after["cy/1_walk.csv"].labels, after["cy/1_walk.csv"].rate) == ("walk", 100)
    np.testing.assert_allclose(after["cy/1_walk.csv"].signals, noisy(99), atol=1e-4)

    assert "also apply to 4 files added before" in add("mine", "../exports/bo", "--signs", "ios")
    flipped = {s.subject for name, s in added().items() if s.signals[:, 2].mean() < 0}
    assert flipped == {"bo"}


def test_a_table_of_intervals_is_updated_and_nothing_is_lost(add, tmp_path):
    def add_table(*subjects, paths=()):
        rows = "".join(f"{s},0,{end},walk\n{s},{end},8,sit\n" for s, end in subjects)
        write(tmp_path, {"l.csv": "subject,start,end,label\n" + rows})
        return add("mine", *paths, "--intervals", "../l.csv", "--pattern", "{subject}/*")

    add_table(("ann", 3), paths=["../exports/ann"])
    assert "Replaced" in add_table(("ann", 4), ("bo", 4), paths=["../exports/bo"])
    assert "ann,0,3" in Path("data/raw/mine/intervals/.l.csv.1").read_text()
    assert "Replaced" not in add_table(("007", 3), paths=["../exports/007"])
    assert "Replaced" in add_table(("007", 5))
    walked = {s.subject: np.sum(s.labels == "walk") for s in added().values()}
    assert walked == {"ann": 200, "bo": 200, "007": 250}
    with pytest.raises(HarflowError, match="no rows for 'bo'"):
        add_table(("ann", 2))


def test_a_local_copy_of_a_public_dataset_keeps_its_settings(add, tmp_path):
    from synthetic_datasets import MAKERS

    MAKERS["wisdm"](tmp_path / "download")
    before = checksums(tmp_path / "project/config")
    assert "Citation:" in add("wisdm", "../download")
    assert checksums(tmp_path / "project/config") == before
    assert checksums(tmp_path / "project/data/raw/wisdm/download") == checksums(
        tmp_path / "download"
    )
