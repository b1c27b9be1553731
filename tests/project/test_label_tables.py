"""Tables of labels as other programs write them, their clocks, and corrections."""

import json

import numpy as np
import pandas as pd
import pytest
from exports import acc, clock, table, write

from harflow.core.errors import HarflowError
from harflow.datasets.prepare import Selection, prepare
from harflow.reading.collection import reader
from harflow.reading.options import Options
from harflow.signals.stretches import ReadReport

TIME = clock(10, 12)
EXPECTED = [(1, 4, "walk"), (6, 10, "sit")]


def export(time=TIME, seed=0):
    noise = np.random.default_rng(seed).normal(0, 0.3, (len(TIME), 3))
    return table("time,acc_x,acc_y,acc_z", time, acc(TIME) + noise)


def segments(folder, files, selection=None, **options):
    stretches = reader.read(write(folder, files), options, report := ReadReport())
    return prepare(stretches, selection or Selection(), report).segments, report


def spans(found):
    rows = found[found["label"] != ""][["file_start_s", "length", "label"]].to_numpy()
    return [(round(start, 3), round(start + length / 10, 3), name) for start, length, name in rows]


def labelled(folder, labels, recording=None, name="l.txt", **options):
    files = {"p1/day.csv": recording or export(), name: labels}
    return spans(segments(folder, files, intervals=name, pattern="{subject}/*", **options)[0])


@pytest.mark.parametrize(
    "text",
    [
        "task,start_time,stop_time\nwalk,1,4\nsit,6,10\n",
        "Notes of Monday\n\nonset;duration;trial_type\n1,0;3,0;walk\n6,0;4,0;sit\n",
        "start (ms),duration (ms),task,label\n1000,3000,x,walk\n6000,4000,y,sit\n",
        "Observation id\tSubject\tBehavior\tBehavior type\tStart (s)\tStop (s)\n"
        "o\tp1\twalk\tSTATE\t1.000\t4.000\no\tp1\ttrip\tPOINT\t2.000\t2.000\n"
        "o\tNo focal subject\tsit\tSTATE\t6.000\t10.000\n",
        "Observation id,Behavior,Start (s),Stop (s)\nday,walk,1,4\nday,sit,6,10\nnight,run,0,9\n",
        "Observation id,o\n\nTime,Media file path,Subject,Behavior,Status\n1,a.mp4,,walk,START\n"
        "4,a.mp4,,walk,STOP\n6,a.mp4,,sit,START\n10,a.mp4,,sit,STOP\n",
        "tier\t\t00:00:01.000\t00:00:04.000\twalk\ntier\t\t00:00:06.000\t00:00:10.000\tsit\n",
        "a b\tme\t1000\t4000\t3000\twalk\tday.eaf\na b\tme\t6000\t10000\t4000\tsit\tday.eaf\n",
        "t\t\t00:00:01.000\t1.0\t00:00:04.000\t4.0\t00:00:03.000\t3.0\twalk\n"
        "t\t\t00:00:06.000\t6.0\t00:00:10.000\t10.0\t00:00:04.000\t4.0\tsit\n",
        "Begin Time - ss.msec\tEnd Time - ss.msec\tmoves\n1.0\t4.0\twalk\n6.0\t10.0\tsit\n",
        "file,subject,trial,start,end,activity,confidence,start_time,end_time\n"
        "../in/p1/day.csv,,,1,4,walk,0.9,,\n../in/p1/day.csv,,,6,10,sit,0.9,,\n"
        "../in/p2/day.csv,,,0,12,run,0.9,,\n",
        "start,end,label\nms,ms,\n1000,4000,walk\n6000,10000,sit\n",
        "Observation id,Subject,Behavior,Start (s),Stop (s)\n"
        "1,p1,walk,1,4\n1,p1,sit,6,10\n2,p2,run,0,9\n",
    ],
    ids=range(13),
)
def test_other_programs_tables(tmp_path, text):
    assert labelled(tmp_path, text) == EXPECTED


def test_another_person_s_file_of_the_same_name_lends_no_labels(tmp_path):
    with pytest.raises(HarflowError, match=r"no row of l.txt meets.*'in/p2/day.csv'"):
        labelled(tmp_path, "file,start,end,label\nin/p2/day.csv,1,4,walk\n")


@pytest.mark.parametrize("name", ["l.csv", "l.xlsx"])
@pytest.mark.parametrize("start", ["", "soon"])
def test_a_first_row_with_no_time_is_refused(tmp_path, name, start):
    rows = pd.DataFrame({"start": [start, 6, 8], "end": [4, 7, 9], "label": ["run", "sit", "sit"]})
    (rows.to_csv if name == "l.csv" else rows.to_excel)(tmp_path / name, index=False)
    with pytest.raises(HarflowError, match=f"{name}, line 2: give a start"):
        labelled(tmp_path, (tmp_path / name).read_bytes(), name=name)


def test_edge_impulse_s_list_gives_labels_and_subjects(tmp_path):
    several = [
        {"label": "walk", "startIndex": 10, "endIndex": 39},
        {"label": "sit", "startIndex": 60, "endIndex": 99},
    ]
    listed = [
        {"path": "training/a.csv", "label": {"type": "multi-label", "labels": several}},
        {"path": "training/b.csv", "label": {"type": "label", "label": "run"}},
    ]
    listed = [entry | {"metadata": {"user": who}} for entry, who in zip(listed, "xy", strict=True)]
    files = {f"e/training/{name}.csv": export(seed=n) for n, name in enumerate("ab")}
    found, report = segments(tmp_path, files | {"e/info.labels": json.dumps({"files": listed})})
    assert spans(found) == [*EXPECTED, (0, 12, "run")]
    assert set(found["subject"]) == {"x", "y"} and not report.warnings


START = pd.Timestamp("2026-07-01 12:00", tz="Europe/Berlin")
CLOCKS = {
    "unix": START.timestamp() + TIME,
    "local": (START + pd.to_timedelta(TIME, "s")).strftime("%Y-%m-%d %H:%M:%S.%f"),
    "zoned": (START.tz_convert("UTC") + pd.to_timedelta(TIME, "s")).strftime("%FT%T.%fZ"),
}


@pytest.mark.parametrize("kind", CLOCKS)
@pytest.mark.parametrize(
    "spelling",
    ["2026-07-01 12:00:{:02}", "12:00:{:02}", "2026-07-01T10:00:{:02}Z", "17829000{:02}"],
)
def test_with_a_time_zone_every_clock_meets_every_table(tmp_path, kind, spelling):
    rows = "".join(f"{spelling.format(a)},{spelling.format(b)},{name}\n" for a, b, name in EXPECTED)
    recording = export(CLOCKS[kind])
    found = labelled(tmp_path, f"start,end,label\n{rows}", recording, timezone="Europe/Berlin")
    assert found == EXPECTED


def test_a_correction_overrules_the_file_s_name_across_a_gap(tmp_path):
    """The clock starts at 5 s, and stops from 6 to 8 s after that."""
    files = {
        "a/walk.csv": export(5 + TIME + 2 * (TIME >= 6)),
        "b/a/walk.csv": export(seed=1),
        "corrections.csv": "file,start,end,label,source\na/walk.csv,4,11,sit,person\n"
        "a/walk.csv,10,12,,person\na/walk.csv,0,1,resting,model\nwalk.csv,0,1,sit,person\n",
    }
    selection = Selection(labels={"walk": "walking", "sit": "resting"})
    found, report = segments(tmp_path, files, selection, pattern="{subject}/{label}")
    assert spans(found[found["file"] == "a/walk.csv"]) == [
        (0, 1, "resting"),
        (1, 4, "walking"),
        (4, 6, "resting"),
        (8, 10, "resting"),
        (12, 14, "walking"),
    ]
    assert spans(found[found["file"] == "b/a/walk.csv"]) == [(0, 12, "walking")]
    assert any("line 5: this correction reaches no sample" in text for text in report.warnings)
    assert "that a model chose: 1." in " ".join(report.notes)
    options = Options(pattern="{subject}/{label}")
    [(recording, runs)] = reader.read_one(tmp_path, "a/walk.csv", options, ReadReport())
    assert recording.subject == "a" and [run.labels for run in runs] == ["walk", "walk"]


def test_a_count_goes_with_its_interval(tmp_path):
    files = {"a.csv": export(), "l.csv": "start,end,label,count\n1,4,walk,6\n6,10,sit,\n"}
    found, _ = segments(tmp_path, files, intervals="l.csv", pattern="{subject}")
    assert found.dropna(subset="count")[["label", "count"]].to_numpy().tolist() == [["walk", 6]]
