"""Nothing that is read or answered may depend on where blocks end."""

import gzip
import io
from contextlib import contextmanager, suppress

import numpy as np
import pandas as pd
import pytest
from exports import ACC, acc, assert_follows, clock, gyro, read, table, write
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import resample_poly
from synthetic_bundles import NETWORK

import harflow
from harflow.core.errors import HarflowError
from harflow.reading import progress, series
from harflow.reading.archives import Member
from harflow.reading.clocks import clock as clocks
from harflow.reading.inspection import summarise
from harflow.reading.options import Options
from harflow.reading.recordings import read_recordings, recordings_in
from harflow.reading.series import Series, true_runs
from harflow.reading.tables import text
from harflow.signals.resampling import resample_blocks
from harflow.signals.stretches import ReadReport

ROWS, HEAD = 420, 60
FAULTS = {
    "blank line": lambda rows, at: rows.insert(at, []),
    "empty cells": lambda rows, at: rows.insert(at, [""] * 9),
    "missing": lambda rows, at: rows[at].__setitem__(slice(4, 5), ["NaN"]),
    "garbled": lambda rows, at: rows[at].__setitem__(slice(1, 2), ["oops"]),
    "cut short": lambda rows, at: rows[at].__delitem__(slice(3, None)),
    "note": lambda rows, at: rows[at].extend(["", "see me"]),
    "quoted": lambda rows, at: rows[at].__setitem__(slice(7, 8), ['"a\nb"']),
    "late": lambda rows, at: rows.insert(at + 2, rows.pop(at)),
    "twice": lambda rows, at: rows.insert(at, list(rows[at])),
    "gap": lambda rows, at: rows.__delitem__(slice(at, at + 9)),
    "reset": lambda rows, at: rows.extend(map(list, rows[at : at + 40])),
    "dead": lambda rows, at: [row.__setitem__(slice(1, 4), "000") for row in rows[at : at + 30]],
}
STAMPS = {
    "even": lambda time: f"{time:.3f}",
    "jittered": lambda time: f"{time + 0.004 * np.sin(1000 * time):.4f}",
    "packets": lambda time: f"{(time + 1e-6) // 0.1 * 100:.0f}",
    "text": lambda time: str(
        pd.Timestamp("2026-03-05 23:59:57") + pd.Timedelta(round(time, 2), "s")
    ),
}


@contextmanager
def blocks_of(size, rows):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(text, "HEAD_LINES", HEAD)
        patch.setattr(text, "HEAD_BYTES", 8000)
        patch.setattr(text, "BLOCK_BYTES", size)
        patch.setattr(series, "BLOCK_ROWS", rows)
        patch.setattr(series, "IN_MEMORY_BYTES", size)
        yield


def outcome(path, model):
    """What `inspect`, `add` and `predict` make of the file."""
    report = ReadReport()
    try:
        recordings = read_recordings(path, Options(), report)
    except HarflowError as error:
        return str(error), {}, [], None
    facts = summarise(recordings, report)
    moments = {
        (c, k): each[k] for c, each in facts.pop("channels").items() for k in ("mean", "std")
    }
    windows = None
    with suppress(HarflowError):
        windows = model.predict_file(path, smoothing="causal")
    return facts, moments, [run for each in recordings for run in each.runs], windows


@settings(max_examples=25, deadline=None, derandomize=True)
@given(
    size=st.integers(200, 6000),
    rows=st.integers(17, 300),
    stamp=st.sampled_from(list(STAMPS)),
    faults=st.lists(st.tuples(st.sampled_from(list(FAULTS)), st.integers(HEAD, 360)), max_size=5),
    writing=st.sampled_from([(",", "\n", "utf-8"), (";", "\r\n", "utf-16"), ("\t", "\r", "utf-8")]),
)
def test_where_blocks_end_changes_nothing(tmp_path_factory, size, rows, stamp, faults, writing):
    time = np.arange(ROWS) / 50
    lines = [
        [
            STAMPS[stamp](at),
            *(f"{v:.4f}" for v in values),
            "läuft" if at % 3 < 1 else "sit",
            "ab"[int(at > 6)],
        ]
        for at, values in zip(time, np.c_[acc(time), gyro(time)], strict=True)
    ]
    for fault, at in faults:
        FAULTS[fault](lines, at)
    mark, newline, encoding = writing
    header = ["time", *ACC, "gyro_x", "gyro_y", "gyro_z", "label", "trial"]
    content = newline.join(mark.join(line) for line in [header, *lines])
    content = content.replace(".", ",") if mark == ";" else content
    path = write(tmp_path_factory.mktemp("t"), {"a.csv": content.encode(encoding)}) / "a.csv"

    model = harflow.load_model(NETWORK)
    facts, moments, runs, windows = outcome(path, model)  # all of it as the head, in one block
    with blocks_of(size, rows):
        found = outcome(path, model)
    assert faults or windows is not None
    assert found[0] == facts and found[1] == pytest.approx(moments, rel=1e-5)
    for run, other in zip(runs, found[2], strict=True):
        assert (run.start, run.labels.tolist()) == (other.start, other.labels.tolist())
        np.testing.assert_allclose(run.signals, other.signals, atol=1e-6)
    if windows is not None:
        pd.testing.assert_frame_equal(windows, found[3])


@given(st.lists(st.booleans(), max_size=40), st.integers(1, 5), st.integers(1, 9))
def test_runs_are_those_of_a_plain_loop(mask, shortest, rows):
    expected, start = [], 0
    for index, value in enumerate([*mask, False]):
        if not value:
            expected += [(start, index)] * (index - start >= shortest)
            start = index + 1
    with blocks_of(100, rows):
        assert true_runs(Series.of(np.array(mask, bool)), shortest) == expected


@settings(deadline=None, max_examples=30)
@given(st.sampled_from([(1, 2), (5, 2), (50, 51), (3, 40)]), st.lists(st.integers(0, 500)))
def test_resampling_in_blocks_is_scipy_s(ratio, cuts):
    signals = acc(clock(100, 5))
    found = np.concatenate(list(resample_blocks(np.split(signals, sorted(cuts)), *ratio[::-1])))
    np.testing.assert_allclose(found, resample_poly(signals, *ratio, padtype="edge"), atol=0.02)
    np.testing.assert_allclose(
        found, *[np.concatenate(list(resample_blocks([signals], *ratio[::-1])))], atol=1e-6
    )


def test_packets_stay_in_step_from_batch_to_batch(tmp_path, monkeypatch):
    monkeypatch.setattr(clocks, "SPREAD_ROWS", 700)
    rows = np.arange(3000)
    stamps = (rows // 10 + np.random.default_rng(0).uniform(0, 0.3, 300)[rows // 10]) / 5
    recording, facts = read(
        write(tmp_path, {"a.csv": table("t (s),x,y,z", stamps, acc(rows / 50))})
    )
    assert (facts["gaps"], facts["dropped"]) == ([], {})
    time = recording.streams[0].clock.pieces[0].time.whole()
    assert np.ptp(time - rows / 50) < 0.05  # the stamps themselves are up to 0.24 s off


@pytest.mark.parametrize(
    ("header", "message"),
    [
        ("time,a,b,c", "no column is a motion"),
        ("pulse,acc_x,acc_y,acc_z", "no time column"),
        ("time (ns),acc_x,acc_y,acc_z", "said to be in ns"),
        ("time,x (g),y (g),z (g)", "said to be in g"),
    ],
)
def test_a_wrong_layout_is_refused_before_the_rest_is_read(header, message):
    time = clock(seconds=100)
    content, furthest = table(header, time, acc(time)).encode(), [0]

    class Watched(io.BytesIO):
        def readinto(self, buffer):
            furthest.append(self.tell())
            return super().readinto(buffer)

    member = Member("a.csv", len(content), lambda: Watched(content))
    with blocks_of(1000, 100), pytest.raises(HarflowError, match=message):
        list(recordings_in([member], Options(), ReadReport()))
    assert max(furthest) < len(content) / 2


def test_a_sensor_that_wakes_late_is_not_refused_for_its_top(tmp_path):
    time = clock(seconds=40)
    values = acc(time) * (time >= 20)[:, None]
    with blocks_of(1000, 100):
        recording, facts = read(write(tmp_path, {"a.csv": table("t,x,y,z", time, values)}))
        assert_follows(recording, acc, ACC)
    assert facts["samples"] == 1000


@pytest.mark.parametrize(("name", "shown"), [("a.csv", "100%"), ("a.csv.gz", "0 MB")])
def test_only_the_commands_show_progress(tmp_path, capsys, monkeypatch, name, shown):
    monkeypatch.setattr(progress, "QUIET_SECONDS", -1)
    monkeypatch.setattr(progress, "LOG_SECONDS", -1)
    content = table("t,x,y,z", clock(), acc(clock())).encode()
    write(tmp_path, {name: gzip.compress(content) if name.endswith("gz") else content})
    with blocks_of(1000, 100):
        read(tmp_path)
        assert not capsys.readouterr().err
        with progress.shown():
            read(tmp_path)
    assert capsys.readouterr().err.endswith(f"reading a.csv: {shown}\n")
