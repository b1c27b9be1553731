"""`harflow label` without a browser: its table, its signals and who may reach them."""

import http.client
import json
import re
import signal
import subprocess
import sys
from urllib.parse import urlsplit

import numpy as np
import pandas as pd
import pytest
from phones import ACC, swaying

from harflow.app.labelling.opening import open_recording
from harflow.app.labelling.page import Page
from harflow.app.labelling.pyramid import COLUMNS, Pyramid
from harflow.app.labelling.table import Rows, Span
from harflow.core.errors import HarflowError
from harflow.reading.collection import reader
from harflow.reading.options import Options
from harflow.signals.stretches import ReadReport


def recorded(path, start=0, hertz=1.7, **columns):
    path.parent.mkdir(parents=True, exist_ok=True)
    motion = swaying(20, rate=50, start=start, hertz=hertz, columns=ACC).assign(**columns)
    motion.to_csv(path, index=False)
    return path


def opened(file, table, **wanted):
    return open_recording(file, table, Options(), wanted)


def save(table, *spans):
    made = [Span(start=start, end=end, label=label) for start, end, label in spans]
    table.write(Rows(spans=made, version=table.read()[0].version))


def spans_in(table):
    return [(span.start, span.end, span.label) for span in table.read()[0].spans]


def labels_read(raw, **options):
    stretches = reader.read(raw, options, ReadReport())
    return [np.broadcast_to(each.labels, len(each.signals)).tolist() for each in stretches]


def test_the_command_answers_its_own_page_alone(tmp_path):
    recorded(tmp_path / "walk.csv")
    command = ["label", "walk.csv", "-o", "labels.csv", "--at", "2.5-4", "--no-browser"]
    with subprocess.Popen(
        [sys.executable, "-m", "harflow", *command],
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            address = urlsplit(re.search(r"http://127\.0\.0\.1\S+", process.stdout.readline())[0])

            def ask(path, body=None, **headers):
                connection = http.client.HTTPConnection(address.netloc, timeout=60)
                connection.request("PUT" if body else "GET", path, body, headers)
                response = connection.getresponse()
                answer = response.status, response.read()
                connection.close()
                return answer

            told = json.loads(ask(f"{address.path}recording")[1])
            assert told["at"] == {"start": 2.5, "end": 4, "label": ""}
            rows = json.dumps(told["rows"] | {"spans": [{"start": 1, "end": 2, "label": "a"}]})
            for name, body in ("recording", None), ("tiles/0/0", None), ("rows", rows):
                assert ask(f"/label/{name}", body)[0] == 403
                assert ask(address.path + name, body, Origin="http://other.test")[0] == 403
                assert ask(address.path + name, body, Host="other.test")[0] == 403
            assert ask(f"{address.path}rows", rows.replace('"end": 2', '"end": 0'))[0] == 422
            assert ask(f"{address.path}index.html", rows)[0] == 400
            assert [path.name for path in tmp_path.iterdir()] == ["walk.csv"]
            assert ask(f"{address.path}rows", rows, Origin=f"http://{address.netloc}")[0] == 200
        finally:
            process.send_signal(signal.SIGINT)
        assert "--intervals labels.csv" in process.stdout.read()
    assert sorted(path.name for path in tmp_path.iterdir()) == ["labels.csv", "walk.csv"]
    expected = "file,start,end,label,source\nwalk.csv,1.0,2.0,a,person\n"
    assert (tmp_path / "labels.csv").read_text() == expected


@pytest.mark.parametrize("level", [0, 3, 6, 9])
def test_each_column_has_its_samples_extremes_and_a_gap_has_none(tmp_path, level):
    rows = np.r_[0:66_001, 66_020:66_100, 70_003:71_000]  # the first run crosses a block's end
    values = np.random.default_rng(0).normal([0, 0, 9.8], 1, (len(rows), 3)).astype("f4")
    pd.DataFrame(values, columns=ACC).assign(time=rows / 50).to_parquet(tmp_path / "a.parquet")
    pyramid = Pyramid(opened(tmp_path / "a.parquet", tmp_path / "labels.csv").recording)
    tiles = 71_000 // (COLUMNS << level) + 2
    found = np.concatenate([pyramid.tile(level, index) for index in range(tiles)])
    columns = pd.DataFrame(values).groupby(rows // 2**level)
    for side, expected in enumerate([columns.min(), columns.max()]):
        np.testing.assert_array_equal(found[..., side], expected.reindex(range(len(found))))


def test_the_saved_seconds_label_the_same_samples_in_a_dataset(tmp_path):
    """The first clock starts at 5 s, and the two files have one name."""
    files = recorded(tmp_path / "ann/walk.csv", start=5), recorded(tmp_path / "bob/walk.csv", 0, 1)
    ann, bob = (opened(file, tmp_path / "labels.csv").table for file in files)
    save(ann, (6, 8, "=a, b"))
    assert spans_in(bob) == []
    save(bob, (0, 1, "c"))
    assert spans_in(ann) == [(6, 8, "=a, b")]
    assert labels_read(tmp_path, pattern="{subject}/*", intervals=["labels.csv"]) == [
        [""] * 300 + ["=a, b"] * 100 + [""] * 600,
        ["c"] * 50 + [""] * 950,
    ]


def test_other_rows_and_columns_keep_their_text_and_meaning(tmp_path):
    file = recorded(tmp_path / "ann/a.csv")
    recorded(tmp_path / "bob/b.csv", start=15, hertz=1)
    path = tmp_path / "labels.csv"
    path.write_text("File;From (ms);To (ms);Activity;Note\nb;16000;30000;'=x;007\na;0;500;y;mine\n")
    options = {"pattern": "{subject}/*", "intervals": ["labels.csv"]}
    before = labels_read(tmp_path, **options)
    table = opened(file, path).table
    table.write(table.read()[0])
    assert path.read_text() == (
        "File,start,end,Activity,Note,source\nb,16,30,'=x,007,\na,0.0,0.5,y,mine,person\n"
    )
    assert labels_read(tmp_path, **options) == before


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.csv", None, "for the labels alone"),
        ("labels.xlsx", "", "name a .csv file"),
        ("notes.csv", "who,age\nann,30\n", "needs a header"),
        ("labels.csv", "file,start,end,label\nb.csv,10:00:00,10:00:05,x\n", "clock times"),
        ("labels.csv", "start,duration,label\n0,1,x\n", "only reads"),
    ],
)
def test_a_table_that_would_be_spoilt_is_refused(tmp_path, name, content, message):
    file = recorded(tmp_path / "a.csv")
    if content is not None:
        (tmp_path / name).write_text(content)
    with pytest.raises(HarflowError, match=message):
        Page(opened(file, tmp_path / name), None, None)


def test_one_of_several_recordings_in_a_file_is_picked(tmp_path):
    parts = [
        swaying(10, rate=50, hertz=hertz, columns=ACC).assign(subject=subject, trial=trial)
        for subject, trial, hertz in [("ann", "1", 1), ("ann", "2", 1.4), ("bob", "1", 2)]
    ]
    pd.concat(parts).to_csv(file := tmp_path / "all.csv", index=False)
    with pytest.raises(HarflowError, match=r"--trial.*Choices: 1, 2"):
        opened(file, tmp_path / "labels.csv", subject="ann")
    save(opened(file, tmp_path / "labels.csv", subject="ann", trial="2").table, (0, 10, "x"))
    assert spans_in(opened(file, tmp_path / "labels.csv", subject="bob").table) == []
    found = labels_read(tmp_path, intervals=["labels.csv"])
    assert list(map(set, found)) == [{""}, {"x"}, {""}]


def test_rows_that_name_no_file_stay_with_those_whom_they_were_for(tmp_path):
    file, path = recorded(tmp_path / "a.csv", start=1.8e9), tmp_path / "labels.csv"
    path.write_text("subject,start,end,label\nbob,0,5,x\nann,1800000002,1800000004,y\n")
    with pytest.raises(HarflowError, match="--subject"):
        opened(file, path).table.read()
    path.write_text("subject,start,end,label\nbob,0,5,x\nann,2,4,y\n")
    table = opened(file, path, subject="ann").table
    assert spans_in(table) == [(2, 4, "y")]
    save(table)
    assert path.read_text() == "subject,start,end,label,file,source\nbob,0,5,x,,\n"

    path.write_text("start,end,label\n1800000002,1800000004,y\n")
    table.write(table.read()[0])
    assert path.read_text() == "start,end,label,file,source\n2.0,4.0,y,a.csv,person\n"


def test_a_projects_file_is_read_as_its_dataset_and_corrected_there(tmp_path):
    raw = tmp_path / "data/raw/mine"
    file = recorded(raw / "ann/sitting/a.csv")
    pd.read_csv(file)[ACC].to_csv(file, index=False)  # so that only the dataset knows its rate
    options = {"pattern": "{subject}/{label}/*", "rate": 50}
    (tmp_path / "config/datasets").mkdir(parents=True)
    declared = json.dumps({"reader": "files", "options": options})
    (tmp_path / "config/datasets/mine.yaml").write_text(declared)
    page = opened(file, raw / "corrections.csv", subject="ann", trial="any")
    assert page.present == [{"start": 0, "end": 20, "label": "sitting"}]
    save(page.table, (2, 4, "walking"), (19, 20, ""))
    expected = ["sitting"] * 100 + ["walking"] * 100 + ["sitting"] * 750 + [""] * 50
    assert labels_read(raw, **options) == [expected]


def test_a_dated_recording_is_shown_on_its_clock_across_summer_time(tmp_path):
    midnight = pd.Timestamp("2026-03-29", tz="UTC").timestamp()
    motion = swaying(240, rate=20, columns=ACC, start=midnight + 3600 - 120)
    motion.to_csv(tmp_path / "a.csv", index=False)
    options = Options(timezone="Europe/London")
    page = Page(open_recording(tmp_path / "a.csv", tmp_path / "t.csv", options, {}), None, None)
    offsets = np.array(page.description()["offsets"]) - [0, midnight]
    np.testing.assert_allclose(offsets, [[0, 3480], [120, 7080]], atol=0.01)


def test_a_knock_is_at_one_place_at_every_zoom_though_the_clock_is_uneven_and_restarts(tmp_path):
    parts = [swaying(30, start=start, jitter=0.003, columns=ACC) for start in (500, 100)]
    parts[1].loc[900, "acc_x"] = 40
    pd.concat(parts).to_csv(tmp_path / "a.csv", index=False)
    pyramid = Pyramid(opened(tmp_path / "a.csv", tmp_path / "labels.csv").recording)
    for level in 3, 6, 8:
        assert np.nanargmax(pyramid.tile(level, 0)[:, 0, 1]) == (1800 + 900) // 2**level
