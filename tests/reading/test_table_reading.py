import json

import numpy as np
import pytest
from exports import ACC, G, acc, assert_follows, clock, gyro, linear, read, table, write
from hypothesis import given
from hypothesis import strategies as st

from harflow.core.errors import HarflowError
from harflow.reading.tables.preamble import stated_rates

HEADER = "time,acc_x,acc_y,acc_z"
T = clock()


def read_text(folder, text, **options):
    return read(write(folder, {"a.csv": text}) / "a.csv", **options)


@given(
    marks=st.sampled_from([",.", ";.", ";,", "\t.", "\t,", " .", "|,"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32"]),
    newline=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    preamble=st.sampled_from(["", "\n", "Walk über 2024\n\n", "# range,-8,8\n# id,1\n"]),
    case=st.sampled_from([str.lower, str.upper, str.title]),
    names=st.sampled_from(["acc_{}", "a{}", "Accel.{}", "{}-accel", "{}", "accelerometer{}[g]"]),
    time_unit=st.sampled_from([("time", 1), ("timestamp", 1e3), ("t_us", 1e6), ("time[ns]", 1e9)]),
    start=st.sampled_from([0, 1_700_000_000]),
    order=st.permutations(range(4)),
)
def test_the_way_of_writing_changes_nothing(
    tmp_path_factory, marks, encoding, newline, preamble, case, names, time_unit, start, order
):
    titles = [time_unit[0], *map(names.format, "xyz")]
    values = np.c_[(T + start) * time_unit[1], acc(T) / G][:, order]
    header = case(marks[0].join(titles[i] for i in order))
    text = preamble + table(header, values, separator=marks[0], decimal=marks[1])
    recording, facts = read_text(
        tmp_path_factory.mktemp("t"), text.replace("\n", newline).encode(encoding)
    )
    assert (facts["samples"], facts["rate_hz"], facts["gaps"]) == (200, 50, [])
    assert_follows(recording, acc, ACC, start)


@given(st.binary(max_size=300), st.integers(0, 400), st.integers(0, 60))
def test_damage_never_gives_a_traceback(tmp_path_factory, junk, at, cut):
    good = table(HEADER, T[:12], acc(T[:12])).encode()
    try:
        _, facts = read_text(tmp_path_factory.mktemp("t"), good[:at] + junk + good[at + cut :])
    except HarflowError as error:
        assert "a.csv" in str(error)
    else:
        assert facts["samples"] <= 13


@pytest.mark.parametrize(
    "stamp",
    [
        "2024-02-29T23:59:{:06.3f}Z",
        "2024-02-29 23:59:{:09.6f}+05:30",
        "29.02.2024 23:59:{:06.3f}",
        "2/29/2024 11:59:{:06.3f} PM",
        "29-Feb-2024 23:59:{:06.3f}",
        "23:59:{:06.3f}",
        "59:{:06.3f}",
    ],
)
def test_times_as_text(tmp_path, stamp):
    _, facts = read_text(tmp_path, table(HEADER, [stamp.format(t) for t in T], acc(T)))
    assert (facts["rate_hz"], facts["duration_s"]) == (50, 3.98)


@pytest.mark.parametrize(
    "days", [("", ""), ("01/02/2024 ", "02/02/2024 "), ("01/02/24 ", "01/03/24 ")]
)
def test_midnight_is_no_gap(tmp_path, days):
    stamps = [
        f"{days[0]}23:59:{58 + t:06.3f}" if t < 2 else f"{days[1]}00:00:{t - 2:06.3f}" for t in T
    ]
    _, facts = read_text(tmp_path, table(HEADER, stamps, acc(T)))
    assert (facts["gaps"], facts["duration_s"]) == ([], 3.98)


def test_stamps_in_whole_seconds_are_spread(tmp_path):
    time = clock(seconds=6, start=0.4)
    stamps = [f"10:00:{int(t + 1e-9):02}" for t in time]
    assert_follows(read_text(tmp_path, table(HEADER, stamps, acc(time)))[0], acc, ACC, 36000)


@pytest.mark.parametrize(
    ("stamp", "options"),
    [("3/5/2026 10:{:02}", {}), ("10:{:02} am", {}), ("10:{:02}", {"rate": 5})],
)
def test_stamps_in_whole_minutes_are_not_seconds(tmp_path, stamp, options):
    time = clock(5, 300)
    stamps = [stamp.format(int(t + 1e-9) // 60) for t in time]
    _, facts = read_text(tmp_path, table(HEADER, stamps, acc(time)), **options)
    assert (facts["rate_hz"], facts["gaps"]) == (5, [])


@pytest.mark.parametrize(
    ("size", "within", "jitter"), [(10, 0.001, 0), (2, 0, 0), (5, 0.0005, 0.3), (10, 0, 0.3)]
)
def test_stamps_of_packets_are_spread_and_a_loss_stays_a_gap(tmp_path, size, within, jitter):
    rows = np.r_[0:500, 600:1100]
    late = np.random.default_rng(0).uniform(0, jitter, 1100)[rows // size]
    time = (rows // size + late) * size / 50 + rows % size * within
    recording, facts = read_text(tmp_path, table("time (s),x,y,z", time, acc(rows / 50)))
    assert facts["rate_hz"] == pytest.approx(50, rel=0.005) and not facts["dropped"]
    signals = [run.signals for run in recording.runs]
    np.testing.assert_allclose(signals, acc(rows / 50).reshape(2, -1, 3), atol=1e-4)


@pytest.mark.parametrize("slower", [1.03, 1.12])
@pytest.mark.parametrize("jitter", [0, 0.3])
def test_a_radio_s_empty_ticks_are_no_lost_packets(tmp_path, slower, jitter):
    rows, tick = np.arange(5000), 0.1 / slower  # a packet of five fills in 0.1 s
    late = np.random.default_rng(0).uniform(0.01, 0.01 + jitter, 1000)[rows // 5]
    time = np.ceil(rows // 5 * slower + late) * tick
    recording, facts = read_text(tmp_path, table("time (s),x,y,z", time, acc(rows / 50)))
    assert facts["rate_hz"] == pytest.approx(50, rel=0.001) and not facts["gaps"]
    np.testing.assert_allclose(recording.runs[0].signals, acc(rows / 50), atol=1e-4)


@pytest.mark.parametrize("seed", range(3))
def test_packets_that_are_lost_at_random_leave_the_rate_as_it_is(tmp_path, seed):
    rows = np.flatnonzero(np.random.default_rng(seed).random(1000).repeat(5) > 0.08)
    _, facts = read_text(tmp_path, table("time (s),x,y,z", rows // 5 / 10, acc(rows / 50)))
    assert facts["rate_hz"] == pytest.approx(50, rel=0.001) and len(facts["gaps"]) > 50


def test_doubled_rows_and_a_change_of_rate_are_no_packets(tmp_path):
    doubled = np.repeat(T, 2)
    _, facts = read_text(tmp_path, table(HEADER, doubled, acc(doubled)))
    assert (facts["rate_hz"], facts["dropped"]) == (50, {"repeated time stamp": 200})
    time = np.r_[clock(100, 20), clock(20, 60, start=20)]
    recording, _ = read_text(tmp_path, table(HEADER, time, acc(time)))
    assert_follows(recording, acc, ACC, tolerance=0.05, edge=20)


@pytest.mark.parametrize(
    ("counts", "lengths"),
    [
        (np.r_[0:100, 101:201], [100, 100]),
        (np.r_[0:99, 0:101], [99, 101]),
        (np.r_[99:256, 0:43], [200]),
    ],
)
def test_a_counter_may_skip_restart_or_overflow(tmp_path, counts, lengths):
    recording, _ = read_text(tmp_path, table(HEADER, counts, acc(T)), rate=50)
    assert (recording.rate, [len(run.signals) for run in recording.runs]) == (50, lengths)


@pytest.mark.parametrize(
    ("preamble", "rates"),
    [
        ("Low-pass filter: 20 Hz", set()),
        ("Cutoff frequency: 5 Hz\nCPU at 80 Hz\nSamples: 200", set()),
        ("Recorded and low-pass filtered at 20 Hz", set()),
        ("Sampling rate: 20 ms", set()),
        ("Filter: 20 Hz, sampling rate: 100 Hz", {100}),
        ("Filter 20 Hz sampling rate: 100 Hz", {100}),
        ("Sampling rate: 1 kHz", {1000}),
        ("Sample rate (kHz),0.5", {500}),
        ("Sampling rate: 1,000 Hz", {1000}),
        ("Sampling rate: 1 600 Hz", {1600}),
        ("Sampling rate: 1.000 Hz", {1, 1000}),
        ("# sample_rate=12,5", {12.5}),
        ("Measurement Frequency,100.0 Hz", {100}),
        ("ODR: 12.500Hz", {12.5}),
        ("# fs = 104 Hz", {104}),
        ("50 Hz sampling", {50}),
    ],
)
def test_only_wording_about_sampling_states_a_rate(preamble, rates):
    assert stated_rates(preamble) == rates


def test_settings_that_the_file_contradicts_are_refused(tmp_path):
    with pytest.raises(HarflowError, match="rate of 1000 Hz, but `rate` is 100"):
        read_text(tmp_path, "Sampling rate: 1 kHz\n" + table("x,y,z", acc(T)), rate=100)
    with pytest.raises(HarflowError, match=r"said to be in g.*acc=m/s²"):
        read_text(tmp_path, table(HEADER, T, acc(T)), units={"acc": "g"})


def test_guessed_units_are_told_and_stated_ones_are_not(tmp_path):
    channels = "acc_x,acc_y,acc_z,gyro_x,gyro_y,gyro_z"
    text = table(f"time,{channels},mag_x,mag_y,mag_z", T, acc(T), gyro(T), np.full((200, 3), 0.3))
    _, facts = read_text(tmp_path, text)
    assert "as rad/s" in facts["warnings"][0] and "as gauss" in facts["warnings"][1]
    assert facts["channels"]["mag_x"]["mean"] == 30
    text = table(f"time,{channels}".replace("gyro_z", "gyro_z (rad/s)"), T, acc(T), gyro(T))
    assert not read_text(tmp_path, text)[1]["warnings"]


def test_a_second_sensor_s_rows_are_counted(tmp_path):
    turning = gyro(T)
    turning[5:190:10, 0] = np.nan
    _, facts = read_text(tmp_path / "one", table(f"{HEADER},wx,wy,wz", T, acc(T), turning))
    assert facts["repaired"] == {"another sensor's missing value: interpolated": 19}
    files = {
        "acc.csv": table(HEADER, T[:50], acc(T[:50])),
        "gyro.csv": table("t,x,y,z", T, gyro(T)),
    }
    _, facts = read(write(tmp_path / "two", files))
    assert json.dumps([*facts["dropped"].values()]) == "[150]"
    assert facts["warnings"][0].startswith("acc.csv: 'acc' is silent for 3.0 s of the 4.0 s")


def test_a_mark_for_no_reading_is_no_reading(tmp_path):
    values = acc(T) / G * 1000
    values[50:70], values[100, 0], values[150, 2] = -9999, -9999, 999
    recording, facts = read_text(tmp_path, table(HEADER, T, values))
    assert facts["dropped"] == {"missing value": 21} and "-9999" in facts["warnings"][0]
    assert max(np.abs(run.signals).max() for run in recording.runs) < 12


def test_gaps_and_resets_split_and_nothing_is_invented_across_them(tmp_path):
    time = np.r_[clock(), clock(start=4.2), clock(start=1)]
    recording, facts = read_text(tmp_path, table(HEADER, time, acc(time)))
    assert [len(run.signals) for run in recording.runs] == [200] * 3
    assert facts["gaps"] == [{"at_s": 3.98, "duration_s": 0.22}, {"at_s": 8.18, "duration_s": None}]
    assert_follows(recording, acc, ACC)


def test_a_faster_sensor_is_filtered_before_it_is_thinned(tmp_path):
    fast = clock(400)
    humming = gyro(fast) + np.sin(2 * np.pi * 49 * fast)[:, None]  # would alias to 1 Hz
    files = {"acc.csv": table(HEADER, T, acc(T)), "gyro.csv": table("time,x,y,z", fast, humming)}
    channels = "gyro_x", "gyro_y", "gyro_z"
    assert_follows(read(write(tmp_path, files))[0], gyro, channels, tolerance=0.02, edge=12)


def test_every_faulty_row_is_counted_by_its_reason(tmp_path):
    lines = table(HEADER, T, acc(T)).splitlines()
    lines[20] = "0.38,,1,9"
    lines[40] = "0.78,oops,1,9"
    lines[60] = "1.18,1,9"
    lines[80:82] = lines[81], lines[80]
    lines[100:100] = [lines[100], HEADER]
    recording, facts = read_text(tmp_path, "\n".join(lines))
    reasons = "missing value", "unreadable value", "wrong number of values", "repeated time stamp"
    assert facts["dropped"] == dict.fromkeys([*reasons, "row with no readings"], 1)
    assert facts["repaired"] == {"row out of order: sorted": 1, "uneven time stamp: resampled": 200}
    assert any("a.csv, line 41" in warning and "oops" in warning for warning in facts["warnings"])
    assert_follows(recording, acc, ACC, tolerance=0.02, edge=10)


def test_acceleration_without_gravity_is_not_passed_off_as_with(tmp_path):
    recording, facts = read_text(tmp_path, table("t,ax (m/s2),ay (m/s2),az (m/s2)", T, linear(T)))
    assert (
        recording.channels == ("lin_x", "lin_y", "lin_z") and "no gravity" in facts["warnings"][0]
    )


@pytest.mark.parametrize("factor", [1, 180 / np.pi])
def test_a_slow_gyroscope_s_unit_is_told_by_how_little_gravity_moves(tmp_path, factor):
    calm = (acc(T) - 0.99 * linear(T)) / G
    text = table("t,ax,ay,az,gx,gy,gz", T, calm, gyro(T) / 100 * factor)
    recording, facts = read_text(tmp_path, text)
    assert_follows(recording, lambda time: gyro(time) / 100, ("gyro_x", "gyro_y", "gyro_z"))
    assert "no unit for gyro" in facts["warnings"][-1]


def test_a_device_file_survives_spaces_a_filler_row_and_a_blank_line(tmp_path):
    rows = [table("", part, separator=", ") for part in np.split(acc(T), 2)]
    text = "Made by a logger 6.13 on 6/14/2018 at 50 Hz\nx, y, z\n-, -, -\n" + "\n".join(rows)
    recording, facts = read_text(tmp_path, text)
    assert (facts["samples"], facts["gaps"]) == (200, [])
    assert_follows(recording, acc, ACC, offset=0.02)


def test_names_in_a_legacy_encoding_are_never_guessed_in_silence(tmp_path):
    def written(label, encoding):
        return table(f"{HEADER},label", T, acc(T), [label] * len(T)).encode(encoding)

    _, facts = read_text(tmp_path, written("Gehen\u00a0über", "cp1252"))
    assert facts["labels"] == ["Gehen über"] and "`encoding`" in facts["warnings"][0]
    with pytest.raises(HarflowError, match=r"line 2 is not UTF-8.*`encoding`"):
        read_text(tmp_path, written("ходьба", "cp1251"))
    _, facts = read_text(tmp_path, written("ходьба", "cp1251"), encoding="cp1251")
    assert facts["labels"] == ["ходьба"]


def test_positions_and_other_channels_keep_their_names(tmp_path):
    header = "time,Arm Acc X,Arm Acc Y,Arm Acc Z,hip.acc_x,hip.acc_y,hip.acc_z,Pulse (bpm),index"
    recording, _ = read_text(tmp_path, table(header, T, acc(T), acc(T), T + 60, range(len(T))))
    assert set(recording.layout.sensors) == {"arm.acc", "hip.acc"}
    assert set(recording.channels) - {f"{p}.{c}" for p in ("arm", "hip") for c in ACC} == {"pulse"}


def test_settings_name_what_the_file_does_not(tmp_path):
    text = table("", ["walk"] * len(T), np.round(acc(T) / G * 6400 + 128), range(len(T)))
    columns = {"1": "label", "2": "acc_x", "3": "acc_y", "4": "acc_z", "5": "time"}
    recording, facts = read_text(
        tmp_path, text, columns=columns, units={"acc": "1/6400 g from 128"}, rate=50
    )
    assert_follows(recording, acc, ACC)
    assert facts["labels"] == ["walk"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "holds no rows"),
        (HEADER, "holds no rows"),
        ("x" * 100_001, "line 1 is longer than the limit"),
        (HEADER + "\n" + "1," * 2001, "line 2: 2,002 columns exceed"),
        (table("time,acc_x,acc_y,depth", T, acc(T)), "no acc_z"),
        (table("time,acc_x,acc_y,acc_z,ax,ay,az", T, acc(T), acc(T)), "both 'acc_x' and 'ax'"),
        (table(HEADER, T, acc(T), decimal=","), "line 2: it does not have 4 values"),
        (table("t,x (g),y (g),z (g)", T, acc(T)), "said to be in g.*acc=m/s²"),
        (table("t,x (furlong),y (furlong),z (furlong)", T, acc(T)), "header says 'furlong'"),
        (table("t,wx (rad/s),wy (rad/s),wz (rad/s)", T, 99 * gyro(T)), "gyro=deg/s"),
        (table("time (s),x,y,z", T * 1000, acc(T)), "said to be in s.*time_unit"),
        ("Sample rate: 200 Hz\n" + table(HEADER, T * 8200, acc(T)), "not the stated 200 Hz"),
        (table(HEADER, [f"10:0{n // 300}" for n in range(1200)], acc(clock(5, 240))), "hours and"),
        (table(HEADER, range(len(T)), acc(T)), "only counts rows"),
        (table(HEADER, ["1.7E+18"] * len(T), acc(T)), "hardly advances"),
        (table(HEADER, np.random.default_rng(0).permutation(T), acc(T)), "backwards|no unit"),
        ("t;x;y;z\n1;1,234;2,345;9,876\n21;1,234;2,345;9,876", "decimal comma or a thousands"),
    ],
    ids=lambda value: value[:24],
)
def test_what_cannot_be_known_is_refused_with_its_cause(tmp_path, text, message):
    with pytest.raises(HarflowError, match=f"a.csv.*({message})"):
        read_text(tmp_path, text)
