"""Files that are easily misread: each is read right, or a warning says what is in doubt."""

import gzip
import json
import zipfile

import numpy as np
import pytest
from exports import ACC, GYRO, G, acc, assert_follows, clock, gyro, linear, read, table, write
from scipy.spatial.transform import Rotation

from harflow.core.errors import HarflowError
from harflow.reading.recordings import read_recordings
from harflow.reading.warning_groups import Routine
from harflow.signals.stretches import ReadReport

T = clock()
HEADER = "time,acc_x,acc_y,acc_z"


def read_text(folder, text, name="a.csv", **options):
    return read(write(folder, {name: text}) / name, **options)


def said(facts):
    return " ".join(facts["warnings"])


def axes(*templates):
    return ",".join(template.format(axis) for template in templates for axis in "xyz")


@pytest.mark.parametrize(
    ("rate", "per_second"), [(1, 1), (1, 1000), (0.5, 1), (2, 1), (1000, 1000_000)]
)
def test_the_motion_tells_a_slow_clock_from_a_fast_one(tmp_path, rate, per_second):
    time = clock(rate, 600 / rate, start=0.25, jitter=0.002)
    _, facts = read_text(tmp_path, table(HEADER, time * per_second, acc(time)))
    assert facts["rate_hz"] == pytest.approx(rate, rel=0.01)
    assert "no unit for its time" in said(facts)


def test_a_wrong_unit_of_time_makes_a_recording_too_short_and_too_fast(tmp_path):
    _, facts = read_text(tmp_path, table(HEADER, T * 20, acc(T)), time_unit="ms")
    assert "less than a window" in said(facts) and "too fast for a body" in said(facts)


@pytest.mark.parametrize(
    "header", ["time,emg,time,{}", "emg_time,emg,imu_time,{}", "time_emg,emg,acc_time,{}"]
)
def test_a_sensor_is_not_timed_by_another_instrument_s_clock(tmp_path, header):
    text = table(header.format(axes("acc_{}")), T / 8, np.sin(T), T, acc(T))
    recording, _ = read_text(tmp_path, text)
    assert (recording.rate, recording.channels) == (50, ACC)


@pytest.mark.parametrize("rate", [25, 100])
@pytest.mark.parametrize("run", [1, 4])
def test_the_loss_of_half_of_the_samples_is_told(tmp_path, rate, run):
    time = clock(rate, 40, jitter=0.01)
    time = time[np.repeat(np.random.default_rng(1).random(len(time) // run) < 0.5, run)]
    _, facts = read_text(tmp_path, table(HEADER, time, acc(time)))
    assert facts["rate_hz"] == pytest.approx(rate, rel=0.02)
    assert len(facts["warnings"]) == 1 and "gaps" in said(facts)


@pytest.mark.parametrize(("first", "second"), [(50, 100), (100, 25), (5, 80), (30, 50)])
def test_a_change_of_rate_names_both_rates(tmp_path, first, second):
    time = np.r_[clock(first, 30), clock(second, 10, start=30)]
    _, facts = read_text(tmp_path, table(HEADER, time, acc(time)))
    low, high = sorted((first, second))
    assert len(facts["warnings"]) == 1 and f"between {low} Hz and {high} Hz" in said(facts)


@pytest.mark.parametrize(("rate", "size", "tick"), [(200, 8, 0.03), (100, 5, 0.035), (50, 3, 0.05)])
@pytest.mark.parametrize("lost_s", [0, 3])
def test_stamps_on_arrival_give_the_mean_rate(tmp_path, rate, size, tick, lost_s):
    time = clock(rate, 30)
    sent = np.repeat(time[size - 1 :: size], size)
    arrived = np.ceil((sent + 0.15 * (1 + np.sin(sent))) / tick) * tick
    kept = (sent < 12) | (sent >= 12 + lost_s)
    _, facts = read_text(tmp_path, table(HEADER, arrived[kept], acc(time[kept])))
    assert facts["rate_hz"] == pytest.approx(rate, rel=0.02)
    assert len(facts["gaps"]) == bool(lost_s)


@pytest.mark.parametrize(
    "titles", [("acce_{}", "giro_{}"), ("Ac{}", "Gy{}"), ("Aceleración {}", "Giroscopio {}")]
)
def test_other_spellings_of_the_sensors(tmp_path, titles):
    text = table("time," + axes(*titles), T, acc(T) / G, np.degrees(gyro(T)))
    recording, _ = read_text(tmp_path, text)
    assert_follows(recording, lambda time: np.hstack([acc(time), gyro(time)]), ACC + GYRO)


@pytest.mark.parametrize("title", ["{}_value", "value{}", "{}Val"])
def test_bare_axes_with_a_filler(tmp_path, title):
    assert_follows(read_text(tmp_path, table("time," + axes(title), T, acc(T)))[0], acc, ACC)


@pytest.mark.parametrize(
    ("titles", "is_told"),
    [
        (axes("kiihtyvyys_{}"), True),
        (axes("{}l"), True),
        ("ch1,ch2,ch3", True),  # by gravity's size
        (axes("position_{}"), False),
    ],
)
def test_three_unknown_axes_do_not_pass_unmentioned(tmp_path, titles, is_told):
    values = acc(T) if titles.startswith(("ch", "xl")) else 5 * linear(T)
    text = table(f"time,{titles},{axes('gyro_{} (rad/s)')}", T, values, gyro(T))
    _, facts = read_text(tmp_path, text)
    assert ("--column 2=acc_x" in said(facts)) == is_told


def test_other_columns_with_like_titles_stay_apart(tmp_path):
    titles = f"{HEADER},Mat[1][1],Mat[1][2],temp (C),temp (F)"
    recording, _ = read_text(tmp_path, table(titles, T, acc(T), T, 2 * T, 3 * T, 4 * T))
    assert recording.channels[3:] == ("mat_1_1", "mat_1_2", "temp_7", "temp_8")


def test_counters_are_no_gyroscope_and_a_clock_no_axis(tmp_path):
    steps = np.column_stack([T * 2, T * 2.1, 0 * T]).astype(int)
    recording, facts = read_text(tmp_path, table("", T, acc(T), steps))
    assert recording.channels == ACC and "as counters do" in said(facts)
    with pytest.raises(HarflowError, match=r"column 1 only rises.*--column"):
        read_text(tmp_path, table("", 1e9 + T, T, acc(T), [0] * 200), rate=50)


def test_a_magnetometer_s_g_is_a_gauss(tmp_path):
    text = table("time,X [G],Y [G],Z [G]", T, acc(T) / 20)
    recording, _ = read_text(tmp_path, text, "Polar_MAGN.txt")
    assert_follows(recording, lambda time: acc(time) * 5, ("mag_x", "mag_y", "mag_z"))
    assert "no rest shows gravity" in said(read_text(tmp_path, text, "Polar.txt")[1])


@pytest.mark.parametrize("title", ["{}", "{} (rad)"])
def test_a_gyroscope_near_one_radian_a_second_is_not_gravity(tmp_path, title):
    def turning(time):
        return 0.6 * gyro(time) + [0.3, 0.4, 0.3]

    text = table("time," + axes(title), T, turning(T))
    assert_follows(read_text(tmp_path, text, "gyroscope.csv")[0], turning, GYRO)


@pytest.mark.parametrize("title", ["acc_{} (g)", "acc_{}"])
@pytest.mark.parametrize("centripetal", [0, 9])
def test_hard_movement_does_not_hide_the_gravity_of_a_rest(tmp_path, title, centripetal):
    time = clock(seconds=10)
    hard = 6 * np.sin(2 * np.pi * np.outer(time + 0.01, [2, 3, 4])) + [centripetal, 0, 0]
    values = np.where(time[:, None] < 2, [0, 0.6, 0.8], hard)
    recording, _ = read_text(tmp_path, table("time," + axes(title), time, values))
    assert recording.channels == ACC
    np.testing.assert_allclose(recording.runs[0].signals, values * G, atol=1e-3)


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        (lambda turning: turning, ""),
        (lambda turning: turning[:, ::-1], "other axes or signs"),
        (lambda turning: -turning, "other axes or signs"),
        (np.radians, "times as far"),
    ],
)
def test_gravity_must_turn_as_the_gyroscope_says(tmp_path, written, expected):
    time = clock(seconds=30)
    poses = Rotation.from_rotvec(np.sin(np.outer(time, [0.5, 0.7, 0.3])))
    turning = (poses[:-1].inv() * poses[1:]).as_rotvec() * 50
    gravity = poses[:-1].inv().apply([0, 0, G])
    text = table(f"{HEADER},{axes('gyro_{} (rad/s)')}", time[:-1], gravity, written(turning))
    warnings = read_text(tmp_path, text)[1]["warnings"]
    assert [expected in each for each in warnings] == [True] * bool(expected)


VECTORS = {"acceleration": acc(T).tolist(), "gyroscope": gyro(T).tolist()}
ROWS = [dict(zip(VECTORS, each, strict=True)) for each in zip(*VECTORS.values(), strict=True)]
OBJECTS = {
    name: [dict(zip("txyz", [t, *row], strict=True)) for t, row in zip(T, rows, strict=True)]
    for name, rows in VECTORS.items()
}
COLUMNS = dict(zip(("time", *ACC, *GYRO), np.c_[T, acc(T), gyro(T)].T.tolist(), strict=True))


@pytest.mark.parametrize(
    "document",
    [
        {"imu": {"frequency": 50, "data": ROWS}, "tags": [{"name": "a"}]},
        {"sampleRate": 50, **VECTORS},
        {"sensors": OBJECTS},
        {"data": COLUMNS},
    ],
)
def test_samples_under_a_key_of_a_json_file(tmp_path, document):
    recording, _ = read_text(tmp_path, json.dumps(document), "a.json")
    assert_follows(recording, lambda time: np.hstack([acc(time), gyro(time)]), ACC + GYRO)


@pytest.mark.parametrize(("header", "prefix"), [("Board\tax,ay,az", "IMU\t"), ("", "10:00 -> ")])
def test_two_separators_are_named_as_the_fault(tmp_path, header, prefix):
    lines = [prefix + line for line in table("", acc(T)).splitlines()]
    with pytest.raises(HarflowError, match="another separator"):
        read_text(tmp_path, "\n".join([header, *lines]), rate=50)


@pytest.mark.parametrize("has_times", [False, True])
@pytest.mark.parametrize("is_first", [False, True])
@pytest.mark.parametrize("rows_above", [0, 2])
def test_delsys_s_markers_are_passed_over(tmp_path, has_times, is_first, rows_above):
    markers = [["Type", "Pair"], ["Name", "Start"], ["Label", "go"], ["Time (s)", 1.5], ["Pair", 1]]
    markers = [[title, *[""] * rows_above, cell, cell] for title, cell in markers]
    channels = []
    for axis, values in zip("XYZ", acc(T).T / G, strict=True):
        channels += [[f"ACC {axis} Time Series (s)", "", "", *T]] * has_times
        channels.append([f"ACC {axis} (G)", "50 Hz", "0.02 s", *values])
    columns = markers + channels if is_first else channels + markers
    rows = [", ".join(str(c[n]) if n < len(c) else "" for c in columns) for n in range(203)]
    text = "\n".join(["Application:, Trigno Discover (2.0.0)", *rows])
    recording, facts = read_text(tmp_path, text)
    assert (recording.channels, facts["samples"], facts["labels"]) == (ACC, 200, [])
    assert_follows(recording, acc, ACC)


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_lines_are_counted_through_millions_of_blank_ones(tmp_path, end):
    text = table(HEADER, T, acc(T)) + "\n" * 5_000_000 + "4.0,1,oops,9\n"
    _, facts = read_text(tmp_path, gzip.compress(text.replace("\n", end).encode(), 1), "a.csv.gz")
    assert facts["samples"] == 200 and ("line 5000202" in said(facts) or end == "\r")


@pytest.mark.parametrize(
    ("archive", "ending"),
    [
        ("sp_sw_har.zip", "s02_01_sp.csv"),
        ("sp_sw_har.zip", "s02_07_sw.csv"),
        ("wisdm2019_part.zip", "data_1604_accel_phone.txt"),
        ("device_files.zip", "ax6_testfile.cwa"),
    ],
)
def test_the_checks_are_quiet_on_real_recordings(real_data, tmp_path, archive, ending):
    with zipfile.ZipFile(real_data(archive)) as files:
        [name] = [name for name in files.namelist() if name.endswith(ending)]
        report = ReadReport()
        assert read_recordings(tmp_path / files.extract(name, tmp_path), report=report)
    assert [each for each in report.warnings if not isinstance(each, Routine)] == []


def test_a_real_bluetooth_stream_s_late_packets_are_no_gaps(real_data, tmp_path):
    with zipfile.ZipFile(real_data("ulift_part.zip")) as files:
        [name] = [
            n for n in files.namelist() if n.endswith("Subject504_2018_1127_172851_whole.csv")
        ]
        lines = [line[2:] for line in files.read(name).decode().splitlines() if line[:2] == "1,"]
    _, facts = read_text(tmp_path, "\n".join(["time,x,y,z", *lines]))
    stamps = np.array([line.partition(",")[0] for line in lines], float) / 1000
    assert facts["rate_hz"] == pytest.approx(len(lines) / np.ptp(stamps), rel=0.01)
    assert len(facts["gaps"]) <= np.sum(np.diff(stamps) > 0.25)
