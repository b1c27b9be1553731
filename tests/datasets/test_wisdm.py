from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from synthetic_datasets import WISDM_ACTIVITIES, make_actitracker, make_wisdm

from harflow.core.errors import HarflowError
from harflow.datasets import lines
from harflow.datasets.public import actitracker, wisdm
from harflow.signals.stretches import ReadReport


def read(folder, reader=wisdm, **options):
    report = ReadReport()
    return list(reader.read(folder, options, report)), report


def read_text(folder, text, encoding="utf-8", **options):
    (folder / "WISDM_ar_v1.1_raw.txt").write_bytes(text.encode(encoding))
    return read(folder, **options)


def walking(seconds, values):
    rows = zip(seconds, values, strict=True)
    return "".join(f"1,Walking,{round((t + 100) * 1e9)},{x},9.8,0;\n" for t, x in rows)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_every_known_fault_by_row_order(tmp_path, encoding):
    text = (
        "33,Jogging,49105962326000,-0.5,12.5,1.0E-4;\r\n"
        "\r\n"
        "33,Jogging,0,0,0,0.0;33,Jogging,7,1,2,3;\r\n"
        "11,Walking,1867172313000,4.4,4.4,\r\n"
        "2,Sitting,5,4,5,6,;\r\n"
        "33,Jogging,8,7,8,9;"
    )
    stretches, report = read_text(tmp_path, text, encoding, timing="rows")
    assert [(s.subject, s.trial, s.labels) for s in stretches] == [
        ("33", "1", "jogging"),
        ("2", "1", "sitting"),
        ("33", "2", "jogging"),
    ]
    expected = [[-0.5, 12.5, 1e-4], [0, 0, 0], [1, 2, 3], [4, 5, 6], [7, 8, 9]]
    np.testing.assert_allclose(np.vstack([s.signals for s in stretches]), expected)
    assert +report.dropped == {"blank line": 1, "incomplete or unreadable record": 1}
    assert +report.repaired == {
        "record on the same line as the last": 1,
        "comma before the semicolon": 1,
    }
    assert "line 4" in report.notes[0]
    assert "records 6 (published: 1,098,207)" in report.warnings[0]


@pytest.mark.parametrize(("make", "reader"), [(make_wisdm, wisdm), (make_actitracker, actitracker)])
def test_the_clock_recovers_the_sound_rows_and_cuts_at_resets_and_gaps(tmp_path, make, reader):
    sound, _ = read(make(tmp_path / "sound", 1200, 2, faults=False), reader, timing="rows")
    stretches, report = read(make(tmp_path / "faulty", 1200, 2), reader)
    assert [len(s.signals) for s in stretches] == [100, 50, 50, 50, 50] + [100] * 9
    np.testing.assert_array_equal(*(np.vstack([s.signals for s in x]) for x in (stretches, sound)))
    assert report.dropped["time stamp 0"] == 2
    assert report.dropped["repeated row"] == 1
    assert report.dropped["incomplete or unreadable record"] == 1
    assert report.dropped["less than a second between two gaps"] == (
        3 if reader is actitracker else 0
    )


def test_a_repeated_block_of_rows_is_kept_once(tmp_path):
    block = walking(np.arange(40) / 20, range(40))
    (stretch,), report = read_text(tmp_path, block * 2)
    assert stretch.signals[:, 0].tolist() == list(range(40))
    assert +report.dropped == {"repeated row": 40}
    assert "cost 50% of the rows" in report.warnings[-1]


@pytest.mark.parametrize("rate", [12, 25, 100])
def test_another_rate_is_resampled_by_the_clock(tmp_path, rate):
    seconds = np.arange(10 * rate + 1) / rate
    alias = np.sin(2 * np.pi * 17 * seconds) if rate == 100 else 0  # would fold to 3 Hz
    (stretch,), report = read_text(tmp_path, walking(seconds, np.sin(2 * np.pi * seconds) + alias))
    expected = np.sin(2 * np.pi * np.arange(201) / 20)
    np.testing.assert_allclose(stretch.signals[10:-10, 0], expected[10:-10], atol=0.04)
    assert +report.repaired == {"resampled to 20 Hz by its time stamp": len(seconds)}


def test_the_longest_bridged_pause_is_an_option(tmp_path):
    text = walking(np.r_[0:30, 35:65] / 20, range(60))
    assert [len(s.signals) for s in read_text(tmp_path, text)[0]] == [65]
    assert [len(s.signals) for s in read_text(tmp_path, text, max_gap_s=0.2)[0]] == [30, 30]


def test_impossible_rows_are_counted(tmp_path):
    text = "1,Walking,1,1,2,3;\n1,Flying,2,1,2,3;\n1,Walking,3,1e99,2,3;\n"
    (stretch,), report = read_text(tmp_path, text, timing="rows")
    assert stretch.signals.tolist() == [[1, 2, 3]]
    assert +report.dropped == {"unknown activity": 1, "beyond any sensor's range": 1}
    assert "'Flying'" in report.warnings[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "the file is empty"),
        ("\n1,Walking,5,0,5,9,8,1,2;\n", "line 2: .* is not `user,activity"),
        ("1;Walking;5;0.5;9.8;1.2\n", "line 1: .* is not `user,activity"),
        ("1,Walking,1,1,2,3;\n" + "9" * 2_000_000, "line 2: it is longer than the limit"),
    ],
    ids=["empty", "decimal commas", "semicolons", "long line"],
)
def test_another_format_is_refused(tmp_path, text, message):
    with pytest.raises(HarflowError, match=message):
        read_text(tmp_path, text)


RECORDS = st.tuples(
    st.integers(1, 2),
    st.sampled_from(WISDM_ACTIVITIES[:2]),
    st.integers(0, 10**17),
    st.floats(-20, 20, width=32),
    st.sampled_from([";\n", ",;\n", ";", ";\n\n", ";\r\n", "\n", "; \n"]),
)


@given(st.lists(RECORDS, min_size=1, max_size=30), st.integers(1, 200))
def test_row_order_matches_a_plain_loop_at_any_block_size(tmp_path_factory, records, block):
    text, expected = "", []
    for user, activity, time, x, ending in records:
        text += f"{user},{activity},{time},{x},1,2{ending}"
        if not expected or expected[-1][:2] != (str(user), activity.lower()):
            expected.append((str(user), activity.lower(), []))
        expected[-1][2].append(x)
    with patch.object(lines, "BLOCK_CHARACTERS", block):
        stretches, _ = read_text(tmp_path_factory.mktemp("wisdm"), text, timing="rows")
    assert [(s.subject, s.labels, s.signals[:, 0].tolist()) for s in stretches] == expected


@given(st.lists(st.sampled_from([0.05] * 30 + [0, 0.01, 0.2, 3, -7]), min_size=1, max_size=120))
def test_no_stretch_spans_a_gap_or_a_reset(tmp_path_factory, steps):
    sitting = np.cumsum([step > 0.5 or step < 0 for step in steps])  # constant between breaks
    text = walking(1000 + np.cumsum(steps), sitting)
    for stretch in read_text(tmp_path_factory.mktemp("wisdm"), text)[0]:
        assert np.ptp(stretch.signals[:, 0]) < 1e-4
        assert len(stretch.signals) > 20
