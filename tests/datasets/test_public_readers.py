"""The readers on made files in the official layouts, and on the real files that are at hand."""

import re
import shutil
from collections import Counter
from functools import partial
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
import synthetic_datasets as made
import yaml
from scipy.io import savemat

from harflow.core.errors import HarflowError
from harflow.datasets.download import fetch
from harflow.datasets.prepare import Selection, prepare
from harflow.datasets.public import opportunity, uci_har
from harflow.datasets.published import Files
from harflow.signals.stretches import ReadReport

CONFIG = Path(__file__).parents[2] / "config/datasets"
G = 9.80665
BASIC = {"walking", "upstairs", "downstairs", "sitting", "standing"}
SMALL = {
    "hapt": partial(made.make_hapt, subjects=2, experiments=1, rows_per_activity=20),
    "motionsense": partial(made.make_motionsense, subjects=2, rows_per_trial=5),
    "wisdm": partial(made.make_wisdm, rows=600, subjects=2),
    "actitracker": partial(made.make_actitracker, rows=600, subjects=2),
    "wisdm_features": partial(made.make_wisdm_features, subjects=2, rows_per_activity=1),
    "uci_har": partial(made.make_uci_har, subjects=2, windows_per_activity=1),
    "opportunity": partial(made.make_opportunity, subjects=2, rows_per_activity=8),
    "shoaib": partial(made.make_shoaib, subjects=2, rows_per_activity=30),
    **{name: made.MAKERS[name] for name in ("dsads", "utd_mhad", "actrectut", "sp_sw_har")},
}


def config(name):
    return yaml.safe_load((CONFIG / f"{name}.yaml").read_text())


def read(name, raw, **options):
    report = ReadReport()
    return list(import_module(f"harflow.datasets.public.{name}").read(raw, options, report)), report


def as_configured(name, raw, **changes):
    settings = config(name) | changes
    stretches, report = read(name, raw, **settings.get("options", {}))
    labels = {label: label for label in settings.get("labels", ())} or None
    recordings = prepare(stretches, Selection(None, settings.get("channels"), labels), report)
    return recordings, recordings.segments.query("label != ''"), report


def edit(path, line, change):
    lines = path.read_text().split("\n")
    lines[line - 1] = change(lines[line - 1])
    path.write_text("\n".join(lines))


def with_field(column, value, separator=","):
    def change(line):
        fields = line.split(separator)
        fields[column] = value
        return separator.join(fields)

    return change


@pytest.mark.parametrize(
    ("name", "archive", "channels", "labels"),
    [
        ("hapt", "a.zip", 6, BASIC | {"lying"}),
        ("motionsense", "a.zip", 6, BASIC | {"jogging"}),
        ("wisdm", "a.tar.gz", 3, BASIC | {"jogging"}),
        (
            "actitracker",
            "a.tar.gz",
            3,
            {"walking", "jogging", "stairs", "sitting", "standing", "lying"},
        ),
        ("wisdm_features", "a.tar.gz", 0, BASIC | {"jogging"}),
        ("uci_har", "a.zip", 6, BASIC | {"lying"}),
        ("opportunity", "a.zip", 66, {"standing", "walking", "sitting", "lying"}),
        ("shoaib", "a.rar", 30, BASIC | {"jogging", "biking"}),
        ("dsads", "a.zip", 30, {"sitting", "upstairs"}),
        ("utd_mhad", "a.zip", 6, {"swipe left", "squat"}),
        ("sp_sw_har", "a.zip", 6, {"seated", "standing up", "walking", "turning", "sitting down"}),
    ],
)
def test_a_folder_and_a_nested_archive_read_alike(tmp_path, name, archive, channels, labels):
    folder = SMALL[name](tmp_path / "folder")
    made.pack(folder, tmp_path / "inner" / archive)
    nested = made.pack(tmp_path / "inner", tmp_path / "outer.zip")
    recordings, labelled, report = as_configured(name, folder)
    assert set(labelled["label"]) == labels
    assert set(labelled["subject"]) == {"1", "2"}
    assert len(recordings.layout.channels) == channels
    assert report.citation and report.terms
    assert "subjects 2 (published" in report.warnings[0] or name == "actitracker"
    for columns in recordings.layout.of_kind("acc").values():
        assert 9 < np.median(np.linalg.norm(recordings.signals[:, columns], axis=1)) < 11.5
    for raw in (nested, tmp_path):  # the second holds every file three times
        again, _, _ = as_configured(name, raw)
        np.testing.assert_array_equal(again.signals, recordings.signals)
        assert again.segments.drop(columns="file").equals(recordings.segments.drop(columns="file"))


@pytest.mark.parametrize("name", [*SMALL, "watch"])
def test_a_folder_without_the_dataset_says_what_is_missing(tmp_path, name):
    with pytest.raises(HarflowError, match=r"holds no \S+\. Put the publisher's whole archive"):
        read(name, tmp_path)


def test_two_different_copies_of_a_file_are_refused(tmp_path):
    SMALL["wisdm"](tmp_path / "old", seed=1)
    SMALL["wisdm"](tmp_path / "new")
    with pytest.raises(HarflowError, match=r"two different copies of one file: new/.* and old/"):
        read("wisdm", tmp_path)


@pytest.mark.parametrize(
    ("name", "file", "line", "change", "problem"),
    [
        ("hapt", "acc_exp01*", 3, lambda _: "1 2", "expected 3 values"),
        ("hapt", "acc_exp01*", 3, lambda _: "1 2,5 3", "'2,5' in column 2 is not a number"),
        ("hapt", "gyro_exp01*", 4, lambda _: "1 2 NaN", "'NaN' in column 3 is not a number"),
        ("hapt", "labels.txt", 2, lambda _: "1 1 13 41 60", "13 in column 3 is not one of"),
        ("hapt", "labels.txt", 2, lambda _: "1 1 2 30 60", "samples 30 to 60 already have"),
        ("hapt", "labels.txt", 2, lambda _: "1 1 2 41 9999", "samples 41 to 9999 do not lie"),
        ("motionsense", "sub_1.csv", 1, lambda _: ",x,y,z", "the header must have one column"),
        ("motionsense", "sub_1.csv", 2, with_field(5, ""), "'' in column 6 is not a number"),
        ("uci_har", "y_test.txt", 2, lambda _: "7", "7 in column 1 is not one of"),
        ("uci_har", "X_train.txt", 6, lambda line: line[:160], "expected 561 values"),
        ("opportunity", "S1-ADL1.dat", 5, with_field(243, "101", " "), "101 in column 244"),
        ("opportunity", "S1-ADL1.dat", 1, lambda _: "0 " * 116, "expected 250 values .* found 116"),
        ("dsads", "s01.txt", 3, lambda _: "1,2", "expected 45 values"),
        ("sp_sw_har", "s01*sp.csv", 1, lambda _: "x,y,z", "the header must be"),
        ("sp_sw_har", "s01*sp.csv", 4, with_field(6, "noon"), "'noon' is not a time"),
        ("sp_sw_har", "s01*sp.csv", 4, with_field(7, "FLYING"), "'FLYING' is not one of"),
        ("shoaib", "*_1.csv", 9, with_field(69, "flying"), "the label 'flying'"),
        ("shoaib", "*_1.csv", 9, with_field(2, "inf"), "'inf' in column 3"),
        ("wisdm_features", "*.arff", 52, with_field(45, "Flying"), "'Flying' is not one of"),
    ],
)
def test_a_damaged_line_is_named(tmp_path, name, file, line, change, problem):
    path = min(SMALL[name](tmp_path).rglob(file))
    edit(path, line, change)
    with pytest.raises(HarflowError, match=f"{path.name}, line {line}: {problem}"):
        read(name, tmp_path)


@pytest.mark.parametrize(
    ("name", "file"), [("hapt", "gyro_exp01*"), ("uci_har", "body_gyro_z_test*")]
)
def test_files_of_unequal_length_are_refused(tmp_path, name, file):
    edit(next(SMALL[name](tmp_path).rglob(file)), 1, lambda _: "")
    with pytest.raises(HarflowError, match="rows but"):
        read(name, tmp_path)


def test_hapt_intervals_count_from_one_and_include_their_end(tmp_path):
    (tmp_path / "acc_exp03_user02.txt").write_text("1 0 -0.5\n" * 5)
    (tmp_path / "gyro_exp03_user02.txt").write_text("0.25 0 0\n" * 5)
    (tmp_path / "labels.txt").write_text("3 2 6 2 3\n3 2 10 4 4\n")
    (stretch,), _ = read("hapt", tmp_path)
    assert (stretch.subject, stretch.trial) == ("2", "3")
    assert stretch.labels.tolist() == ["", "lying", "lying", "lie to sit", ""]
    np.testing.assert_allclose(stretch.signals[0], [G, 0, -G / 2, 0.25, 0, 0], rtol=1e-6)


def test_motionsense_face_up_reads_plus_g_and_other_folders_are_ignored(tmp_path):
    folder = SMALL["motionsense"](tmp_path, subjects=1) / "A_DeviceMotion_data"
    edit(folder / "dws_1/sub_1.csv", 2, lambda _: "0,0,0,0,0,0,-1,1,2,3,0.5,0,0")
    (tmp_path / "B_Accelerometer_data/dws_1").mkdir(parents=True)
    (tmp_path / "B_Accelerometer_data/dws_1/sub_1.csv").write_text(",x,y,z\n0,1,2,3\n")
    stretches, _ = read("motionsense", tmp_path)
    expected = [-G / 2, 0, G, 1, 2, 3, 0, 0, G, -G / 2, 0, 0]
    np.testing.assert_allclose(stretches[0].signals[0], expected, rtol=1e-6)


def test_uci_har_equals_numpys_reading(tmp_path):
    root = SMALL["uci_har"](tmp_path) / "UCI HAR Dataset/test"
    assert re.match(r"( [ -]\d\.\d{7}e[-+]\d{3}){561}\n", (root / "X_test.txt").read_text())
    stretches, _ = read("uci_har", tmp_path)
    test = [stretch for stretch in stretches if stretch.subject == "2"]
    np.testing.assert_allclose([s.provided for s in test], np.loadtxt(root / "X_test.txt"), 1e-6)
    files = {"acc_y": ("total_acc_y", G), "gyro_x": ("body_gyro_x", 1), "lin_z": ("body_acc_z", G)}
    for channel, (name, unit) in files.items():
        expected = np.loadtxt(root / f"Inertial Signals/{name}_test.txt") * unit
        found = [s.signals[:, s.channels.index(channel)] for s in test]
        np.testing.assert_allclose(found, expected, 1e-6)


def test_opportunity_fills_forwards_and_splits_where_the_clock_jumps(tmp_path):
    def row(time, first, code):
        return f"{time} {first} NaN 0 {'1000 ' * 239}{code} 0 0 0 0 0 0\n"

    rows = [row(0, "NaN", 0), row(33, 500, 1), row(67, "NaN", 2), row(500, 2000, 5)]
    (tmp_path / "S3-ADL2.dat").write_text("".join(rows))
    shutil.copy(tmp_path / "S3-ADL2.dat", tmp_path / "S3-Drill.dat")
    (first, second), report = read("opportunity", tmp_path, drill=False)
    assert (first.subject, first.trial) == ("3", "ADL2")
    assert [*first.labels, *second.labels] == ["", "standing", "walking", "lying"]
    np.testing.assert_allclose(first.signals[:, 0], [G / 2] * 3, 1e-6)
    values = dict(zip(second.channels, second.signals[0], strict=True))
    assert values["back_imu.acc_x"] == pytest.approx(9.8)
    assert values["back_imu.gyro_x"] == pytest.approx(1)
    assert values["r_shoe.compass"] == 1000
    assert +report.repaired == {"missing value filled in (rkn_upper)": 4}
    assert +report.dropped == {"drill run (`drill: false`)": 4}
    assert "rkn_upper have no value at all" in report.warnings[0]


def test_opportunitys_documented_lists_are_the_columns_of_cho_and_yoon(tmp_path):
    text = (CONFIG / "opportunity.yaml").read_text().replace("\n#", "")
    _, lower, upper = map(yaml.safe_load, re.findall(r"channels: (\[.*?\])", text))
    SMALL["opportunity"](tmp_path, subjects=1)

    def columns(names):
        chosen = as_configured("opportunity", tmp_path, channels=names)[0].layout.channels
        return [opportunity.CHANNELS.index(channel) + 2 for channel in chosen]

    assert columns(lower) == np.r_[2:8, 20:23, 103:118, 119:134].tolist()
    assert columns(upper) == np.r_[8:17, 26:35, 51:60, 64:73, 77:86, 90:99].tolist()
    assert (len(columns(lower)), len(columns(upper))) == (39, 54)


def test_shoaib_bridges_a_brief_fault_and_cuts_out_a_long_one(tmp_path):
    path = SMALL["shoaib"](tmp_path, subjects=1) / "DataSet/Participant_1.csv"
    table = np.genfromtxt(path, delimiter=",", skip_header=2)
    for line in range(23, 29):
        edit(path, line, with_field(21, "9999"))
    stretches, report = read("shoaib", tmp_path, position="right_pocket")
    assert stretches[0].channels[::3] == ("acc_x", "lin_x", "gyro_x", "mag_x")
    assert [(s.trial, len(s.signals)) for s in stretches[:3]] == [("1", 20), ("1", 4), ("2", 30)]
    expected = table[:20, 15:27]
    expected[10, :3] = (expected[9, :3] + expected[11, :3]) / 2
    np.testing.assert_allclose(stretches[0].signals, expected, atol=1e-5)
    assert +report.dropped == {"sensor fault": 6}
    assert +report.repaired == {
        "brief sensor fault, interpolated": 1,
        "label spelled 'upsatirs'": 30,
    }
    last = read("shoaib", tmp_path)[0][-1]
    belt = last.signals[:, last.channels.index("belt.mag_z")]
    np.testing.assert_allclose(belt, table[-30:, 68], atol=1e-5)


def test_watch_never_unpickles_another_file(tmp_path):
    np.save(tmp_path / "watch_dataset.npy", {"X": []}, allow_pickle=True)
    with pytest.raises(HarflowError, match="is a pickle"):
        read("watch", tmp_path)


@pytest.mark.parametrize(
    ("name", "rows", "trials", "windows"),
    [
        ("watch", 244_102, 20, 3_605),
        ("hapt", 1_122_772, 61, 10_411),
        ("motionsense", 1_412_865, 360, 21_539),
    ],
)
def test_real_recordings_have_their_known_counts(tmp_path, real_data, name, rows, trials, windows):
    if name == "watch":
        raw = fetch(name, config(name)["download"], tmp_path / name)
    else:
        raw = real_data(f"{name}.zip")
    recordings, labelled, report = as_configured(name, raw)
    assert len(recordings.signals) == rows
    assert len(labelled.groupby(["subject", "trial"])) == trials
    assert sum(len(range(0, length - 127, 64)) for length in labelled["length"]) == windows
    assert 9.5 < np.median(np.linalg.norm(recordings.signals[:, :3], axis=1)) < 11
    assert not report.warnings


def test_the_real_feature_table(real_data):
    stretches, report = read("wisdm_features", real_data("wisdm_features_only.zip"))
    features = np.array([stretch.provided for stretch in stretches])
    assert features.shape == (5_418, 43)
    assert np.isnan(features).any(axis=1).sum() == 474
    assert report.warnings == [
        "Counts differ from the published ones: rows 5,418 (published: 5,424)."
    ]


def test_the_real_uci_har_names_become_distinct(real_data):
    member = Files(real_data("uci_har_labels_only.zip")).named("features.txt")
    assert member.read().decode().split()[1::2] == made.uci_feature_names()
    columns = uci_har.feature_columns(member)
    assert len(dict(columns)) == 561
    assert columns[316] == ("fBodyAcc-bandsEnergy()-1,8-Y", "bands_energy")
    groups = Counter(group for _, group in columns)
    assert (len(groups), groups["mean"], groups["angle"]) == (17, 33, 7)


def test_opportunity_channels_follow_the_real_column_list(real_data):
    member = Files(real_data("opportunity_docs_only.zip")).named("column_names.txt")
    official = re.findall(r"Column: \d+ (Acc|Inertial)\w+ (\S+) (\w+);", member.read().decode())
    kinds = {"magnetic": "field", "Eu": "euler", "Nav_A": "nav_acc", "Body_A": "body_acc"}
    kinds |= {"AngVelBodyFrame": "body_gyro", "AngVelNavFrame": "nav_gyro"}
    expected = []
    for device, place, name in official[:133]:
        position = place.replace("_", "_lower").replace("^", "_upper").replace("-", "_")
        position += "_imu" if device == "Inertial" and "SHOE" not in place else ""
        kind = name if name == "Compass" else f"{kinds.get(name[:-1], name[:-1])}_{name[-1]}"
        expected.append(f"{position}.{kind}".lower())
    assert list(opportunity.CHANNELS) == expected


def test_dsads_loses_its_padding_and_its_copied_subject(tmp_path):
    made.make_dsads(tmp_path, subjects=(1, 4, 8), activities=(5, 17, 18), files=1)
    stretches, report = read("dsads", tmp_path)
    assert {(s.subject, s.labels): len(s.signals) for s in stretches} == {
        **{(who, what): 125 for who in "14" for what in ("upstairs", "rowing", "jumping")},
        ("1", "upstairs"): 100,
        ("8", "upstairs"): 125,
    }
    assert sorted(report.dropped.values()) == [25, 250]


def test_one_unit_of_dsads_has_plain_channels(tmp_path):
    made.make_dsads(tmp_path, subjects=[2], activities=[1], files=1)
    recordings, _, _ = as_configured("dsads", tmp_path, options={"position": "left_arm"})
    assert list(recordings.layout.sensors) == ["acc", "gyro"]
    written = np.loadtxt(tmp_path / "data/a01/p2/s01.txt", delimiter=",")
    np.testing.assert_allclose(recordings.signals, written[:, 18:24], rtol=1e-6)


def test_utd_mhad_is_converted_from_g_and_degrees(tmp_path):
    savemat(tmp_path / "a4_s3_t2_inertial.mat", {"d_iner": [[0, 1, -2, 180, 0, -90]] * 3})
    [stretch], _ = read("utd_mhad", tmp_path)
    assert (stretch.subject, stretch.trial, stretch.labels) == ("3", "2", "clap")
    np.testing.assert_allclose(stretch.signals[0], [0, G, -2 * G, np.pi, 0, -np.pi / 2])


@pytest.mark.parametrize("content", [b"", b"<html>" * 40, {"other": 1}, {"d_iner": [[1, 2]]}])
def test_a_damaged_matlab_file_is_named(tmp_path, content):
    path = tmp_path / "a1_s1_t1_inertial.mat"
    path.write_bytes(content) if isinstance(content, bytes) else savemat(path, content)
    with pytest.raises(HarflowError, match=rf"{path.name} .*Restore the publisher's file"):
        read("utd_mhad", tmp_path)


def test_actrectut_keeps_the_time_between_gestures(tmp_path):
    recordings, labelled, _ = as_configured("actrectut", made.make_actrectut(tmp_path))
    first = recordings.segments[["label", "start", "length", "stretch"]].to_numpy().tolist()[:3]
    assert first == [["", 0, 20, 0], ["open window", 20, 40, 0], ["", 60, 20, 0]]
    assert (len(labelled), labelled["label"].iloc[-1]) == (22, "smash")
    assert len(recordings.layout.channels) == 15
    assert 9 < np.median(np.linalg.norm(recordings.signals[:, :3], axis=1)) < 11.5


def test_sp_sw_har_keeps_rows_that_share_a_stamp(tmp_path):
    made.make_sp_sw_har(tmp_path, subjects=1)
    for device, ending, rate in (("phone", "sp", 102.5), ("watch", "sw", 104.3)):
        [stretch], _ = read("sp_sw_har", tmp_path, device=device)
        file = tmp_path / f"DATA/s01/s01_01_{ending}.csv"
        written = np.loadtxt(file, delimiter=",", skiprows=1, usecols=range(6))
        np.testing.assert_allclose(stretch.signals, written, rtol=1e-6)
        assert stretch.rate == rate


def test_actitracker_names_the_users_without_gravity(tmp_path):
    lines = [
        f"{user},Walking,{1_400_000_000_000 + 50 * row},{np.sin(row):.3f},{gravity},0.5;"
        for user, gravity in ((7, 9.8), (12, 0.1))
        for row in range(100)
    ]
    (tmp_path / "WISDM_at_v2.0_raw.txt").write_text("\n".join(lines))
    _, report = read("actitracker", tmp_path)
    assert re.search(r"no gravity, .*: 12 \(100%\)\. ", report.warnings[-1])
