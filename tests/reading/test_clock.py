"""A recording's dates, and the sensors whose silence may cut gaps into it."""

import numpy as np
import pandas as pd
import pytest
from exports import ACC, G, acc, assert_follows, clock, gyro, linear, read, table, write
from typer.testing import CliRunner

from harflow.cli.main import cli
from harflow.core.errors import HarflowError
from harflow.reading.options import Options
from harflow.reading.recordings import read_recordings
from harflow.signals.stretches import ReadReport

T = clock()
HEADER = "time,acc_x,acc_y,acc_z"
NOON_UTC = 1_782_907_200  # 1 July 2026


def dated(start, form="%Y-%m-%d %H:%M:%S.%f"):
    return list((pd.Timestamp(start) + pd.to_timedelta(T, "s")).strftime(form))


def read_text(folder, text, **options):
    return read(write(folder, {"a.csv": text}) / "a.csv", **options)


def noon(ending=""):
    return [stamp + ending for stamp in dated("2026-07-01 12:00")]


@pytest.mark.parametrize(
    ("stamps", "zone", "kind", "start"),
    [
        (NOON_UTC + T, None, "unix", "12:00:00+00:00"),
        (NOON_UTC + T, "Europe/Berlin", "unix", "14:00:00+02:00"),
        (noon(), None, "local", "12:00:00"),
        (noon(), "Europe/Berlin", "local", "12:00:00+02:00"),
        (noon("-05:00"), None, "zoned", "12:00:00-05:00"),
        (noon("-05:00"), "Europe/Berlin", "zoned", "19:00:00+02:00"),
        (noon("+0100 [Europe/London]"), None, "zoned", "12:00:00+01:00"),
        (noon("-03:00[America/Argentina/Buenos_Aires]"), None, "zoned", "12:00:00-03:00"),
        (noon(" GMT+0200 (CEST)"), None, "zoned", "12:00:00+02:00"),
        (noon(" CEST"), None, "local", "12:00:00"),
        (dated("2026-07-01 12:00", "%a %b %d %H:%M:%S.%f PDT %Y"), None, "local", "12:00:00"),
    ],
)
def test_each_kind_of_clock_gives_its_start(tmp_path, stamps, zone, kind, start):
    recording, facts = read_text(tmp_path, table(HEADER, stamps, acc(T)), timezone=zone)
    assert recording.clock.start.isoformat() == f"2026-07-01T{start}"
    assert (facts["clock"], facts["rate_hz"]) == (kind, 50)
    assert facts["end_time"][14:23] == "00:03.980"


@pytest.mark.parametrize("stamps", [T, dated("2026-07-01 12:00", "%H:%M:%S.%f")])
def test_a_time_without_a_date_gives_no_clock(tmp_path, stamps):
    recording, facts = read_text(tmp_path, table(HEADER, stamps, acc(T)))
    assert recording.clock is facts["start_time"] is None


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        ("2026-03-29 01:59:56", "2026-03-29 03:00:00", "2026-03-29T03:00:00+02:00"),
        ("2026-10-25 02:59:56", "2026-10-25 02:00:00", "2026-10-25T02:00:00+01:00"),
        ("2026-03-29 01:59:58", "2026-03-29 02:00:30", "2026-03-29T03:00:30+02:00"),  # runs on
    ],
)
def test_a_local_clock_across_a_change_of_summer_time(tmp_path, first, second, expected):
    text = table(HEADER, dated(first) + dated(second), acc(np.r_[T, T + 4]))
    recording, _ = read_text(tmp_path, text, timezone="Europe/Berlin")
    assert recording.clock.at([recording.passages[1].start])[0].isoformat() == expected


@pytest.mark.parametrize(
    ("titles", "columns", "start"),
    [
        ("time,datetime", [T + 7, noon("+02:00")], "12:00:00+02:00"),
        ("date,time", [["2026-07-01"] * 200, [stamp[11:] for stamp in noon()]], "12:00:00"),
    ],
)
def test_another_column_may_hold_the_date(tmp_path, titles, columns, start):
    recording, _ = read_text(tmp_path, table(f"{titles},ax,ay,az", *columns, acc(T)))
    assert recording.clock.start.isoformat() == f"2026-07-01T{start}"


def test_one_trial_s_date_is_not_given_to_the_next(tmp_path):
    columns = np.r_[T, T + 0.001], noon() + dated("2026-07-02"), ["a"] * 200 + ["b"] * 200
    write(tmp_path, {"a.csv": table("time,datetime,trial,ax,ay,az", *columns, acc(columns[0]))})
    assert [each.clock for each in read_recordings(tmp_path, Options(), ReadReport())] == [None] * 2


def test_a_date_whose_order_is_open_is_doubted(tmp_path):
    stamps = dated("2026-03-05 12:00", "%d/%m/%Y %H:%M:%S.%f")
    _, facts = read_text(tmp_path, table(HEADER, stamps, acc(T)))
    assert "may have the day first" in facts["warnings"][0]


@pytest.mark.parametrize("has_stamps", [False, True])
def test_actilife_s_preamble_tells_the_start_and_the_order_of_dates(tmp_path, has_stamps):
    top = "--- Created By ActiGraph date format d/M/yyyy at 50 Hz ---\n"
    top += "Start Time 12:00:00,,\nStart Date 5/3/2026,,\n"
    stamps = [dated("2026-03-05 12:00", "%d/%m/%Y %H:%M:%S.%f")] * has_stamps
    text = top + table(HEADER[5 * (not has_stamps) :], *stamps, acc(T) / G)
    _, facts = read_text(tmp_path, text)
    assert (facts["start_time"], facts["warnings"]) == ("2026-03-05T12:00:00.000", [])


def test_inspect_takes_a_zone_and_a_longest_gap(tmp_path):
    time = np.r_[T[:100], T[120:]]
    path = write(tmp_path, {"a.csv": table(HEADER, NOON_UTC + time, acc(time))}) / "a.csv"

    def inspect(*flags):
        return CliRunner().invoke(cli, ["inspect", str(path), *flags])

    assert "Gaps: at 2026-07-01 21:00:01 (0.42 s)" in inspect("--timezone", "Asia/Tokyo").output
    assert "Gaps: none" in inspect("--max-gap", "0.5").output
    assert "such as Europe/Berlin" in str(inspect("--timezone", "Berlin").exception)


@pytest.fixture
def sensors(tmp_path):
    """Two minutes, in which the magnetometer stops after 12 s and the gyroscope pauses twice."""
    time = clock(seconds=120)
    turning = np.delete(time, np.r_[100:150, 300:350])
    files = {
        "accelerometer.csv": table("time,x,y,z", time, acc(time)),
        "gyroscope.csv": table("time,x,y,z", turning, gyro(turning)),
        "magnetometer.csv": table("time,x,y,z", time[:600], 30 + linear(time[:600])),
    }
    return write(tmp_path, files)


@pytest.mark.parametrize(
    ("channels", "lengths", "silent"),
    [
        (None, [100, 150, 250], ["'gyro'", "'mag'"]),
        (["acc", "gyro_z"], [100, 150, 5650], ["'gyro'"]),
        (list(ACC), [6000], []),
        (["lin"], [6000], []),  # which is derived from `acc`
        (["acc", "pocket"], [100, 150, 250], ["'gyro'", "'mag'"]),
    ],
)
def test_gaps_come_from_the_channels_in_use(sensors, channels, lengths, silent):
    recording, facts = read(sensors, channels=channels)
    assert [len(passage.signals) for passage in recording.passages] == lengths
    said = " ".join(each for each in facts["warnings"] if "is silent" in each)
    assert [name for name in ("'acc'", "'gyro'", "'mag'") if name in said] == silent
    assert_follows(recording, acc, ACC)


def test_labels_and_the_start_stay_when_their_sensor_is_not_in_use(tmp_path):
    files = {
        "acc.csv": table(HEADER, T, acc(T)),
        "gyro.csv": table("time,x,y,z", T[25:], gyro(T[25:])),
    }
    recording, _ = read(write(tmp_path, files), channels=["gyro"])
    assert (len(recording.channels), recording.passages[0].start) == (3, 0.5)
    write(tmp_path, {"acc.csv": table(f"{HEADER},label", T, acc(T), ["walk"] * 200)})
    assert set(read(tmp_path, channels=["gyro"])[0].runs[0].labels) == {"walk"}


def test_reading_goes_on_past_a_refused_recording(tmp_path):
    good, bad = table(HEADER, T, acc(T)), table("acc_x,acc_y,acc_z", acc(T))
    write(tmp_path, {"a.csv": bad, "b.csv": good, "c.csv": bad})
    refused = []
    found = read_recordings(tmp_path, Options(), ReadReport(), lambda *each: refused.append(each))
    assert [recording.name for recording in found] == ["b"]
    assert [(files[0].name, isinstance(error, HarflowError)) for files, error in refused] == [
        ("a.csv", True),
        ("c.csv", True),
    ]
