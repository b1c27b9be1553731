"""Tables of no known source: their titles, rows above and beside them, and their clocks."""

import json
import zipfile

import numpy as np
import pandas as pd
import pytest
from exports import (
    ACC,
    GRAVITY,
    GYRO,
    G,
    acc,
    assert_follows,
    clock,
    gyro,
    linear,
    read,
    table,
    write,
)

from harflow.core.errors import HarflowError
from harflow.reading.recordings import read_recordings
from harflow.reading.units.spellings import unit_named
from harflow.signals.stretches import ReadReport

T = clock()
DEGREES = np.degrees(gyro(T))
RESAMPLED = {"tolerance": 0.05, "edge": 10}


def read_text(folder, text, name="a.csv", **options):
    return read(write(folder, {name: text}) / name, **options)


def other(time):
    return acc(time + 0.3)[:, ::-1]


def at(position, channels=ACC):
    return [f"{position}.{channel}" for channel in channels]


@pytest.mark.parametrize(
    ("spellings", "name"),
    [
        (
            "m/(s^2)|m s-2|m.s^-2|m·s⁻²|m/sec2|meters/second^2|m_s2|m/s/s|m per sec squared",
            "m/s²",
        ),
        ("G|g's|gn|G-force", "g"),
        ("°/s|º/s|deg/sec|degrees per second|deg s-1|deg_s|DPS|°·s⁻¹|o/s", "deg/s"),
        ("rad/sec|rad s^-1|radians per second|rads/s|rad_s", "rad/s"),
        ("μT|microtesla|micro-Tesla|muT", "µT"),
        ("m/s|deg|°|rad|°C|m|ms2x", None),
    ],
)
def test_spellings_of_units(spellings, name):
    assert {getattr(unit_named(text), "name", None) for text in spellings.split("|")} == {name}


@pytest.mark.parametrize(
    ("title", "positions"),
    [
        ("acc_{p}_{a}", ["rf", "lf"]),
        ("acc_{a}_{p}", ["left", "right"]),
        ("Acc{A}{p}", ["1", "2"]),
        ("acc{p}_{a}", ["1", "2"]),
        ("a{a}{p}", ["1", "2"]),
        ("IMU_{p}_Accel_{A} (m/s^2)", ["1", "2"]),
        ("{p}Accelerometer{A}", ["hand", "chest"]),
        ("Acceleration {A} {p} [m/s2]", ["thigh", "shank"]),
        ("Acc {A} ({p})", ["wrist", "hip"]),
        ("{A}{p} (m/s2)", ["1", "2"]),
        ("{a}_acc_{p}_m_s2", ["hip", "arm"]),
    ],
)
def test_a_position_or_a_number_may_stand_anywhere_in_a_title(tmp_path, title, positions):
    titles = [title.format(p=p, a=a, A=a.upper()) for p in positions for a in "xyz"]
    recording, _ = read_text(tmp_path, table(",".join(["time", *titles]), T, acc(T), other(T)))
    first, second = ("imu_" * title.startswith("IMU") + position for position in positions)
    assert_follows(recording, acc, at(first))
    assert_follows(recording, other, at(second))


@pytest.mark.parametrize(
    "title", ["acc1_{}", "Accel_{}_g", "raw_acc_{}", "Acc {} (raw)", "imu.linear_acceleration.{}"]
)
def test_one_sensor_has_no_position(tmp_path, title):
    text = table(",".join(["time", *map(title.format, "xyz")]), T, acc(T) / G)
    assert_follows(read_text(tmp_path, text)[0], acc, ACC)


@pytest.mark.parametrize(
    ("kept", "copy"),
    [
        ("acc_{}", "acc_{}_filtered"),
        ("acc_cal_{}", "acc_raw_{}"),
        ("raw_acc_{}", "fused_acc_{}"),
        ("acc_{}", "acc_{}_mean"),
    ],
)
def test_of_a_sensor_s_copies_one_is_read(tmp_path, kept, copy):
    header = ",".join(["time", *map(copy.format, "xyz"), *map(kept.format, "xyz")])
    recording, _ = read_text(tmp_path, table(header, T, other(T), acc(T)))
    assert list(recording.layout.of_kind("acc")) == ["acc"]
    assert_follows(recording, acc, ACC)


@pytest.mark.parametrize(
    "header",
    [
        "time,ax,ay,az,gx,gy,gz\ns,g,g,g,deg/s,deg/s,deg/s",
        "time,ax,ay,az,gx,gy,gz\n-,[G],[G],[G],(°/s),(°/s),(°/s)",
        ",Accelerometer (g),,,Gyroscope (deg/s),,\nTime,X,Y,Z,X,Y,Z",
        "time,acc,acc,acc,gyro,gyro,gyro\n,x,y,z,x,y,z\ns,g,g,g,dps,dps,dps",
    ],
)
def test_units_and_sensors_may_have_rows_of_their_own(tmp_path, header):
    recording, facts = read_text(tmp_path, table(header, T, acc(T) / G, DEGREES))
    assert_follows(recording, acc, ACC)
    assert_follows(recording, gyro, GYRO)
    assert (facts["warnings"], facts["dropped"]) == ([], {})


@pytest.mark.parametrize("swapped", [False, True])
@pytest.mark.parametrize("index", [None, "time"])
def test_two_header_rows_as_pandas_writes_them(tmp_path, swapped, index):
    columns = pd.MultiIndex.from_product([["left", "right"], ACC], names=["sensor", "axis"])
    frame = pd.DataFrame(
        np.c_[acc(T), other(T)], pd.Index(T, name=index) if index else None, columns
    )
    text = (frame.swaplevel(axis=1) if swapped else frame).to_csv()
    recording, _ = read_text(tmp_path, text, **({} if index else {"rate": 50}))
    assert recording.channels == (*at("left"), *at("right"))
    assert_follows(recording, other, at("right"))


@pytest.mark.parametrize("padding", ["", ",,,", ",,mean,3.2"])
def test_notes_beside_a_table_are_no_signal(tmp_path, padding):
    lines = table("time,x,y,z" + padding, T, acc(T)).splitlines()
    lines[3:30] = [f"{line},,max,{number}" for number, line in enumerate(lines[3:30])]
    recording, facts = read_text(tmp_path, "\n".join(lines))
    assert (recording.channels, facts["samples"]) == (ACC, 200)


@pytest.mark.parametrize(
    ("top", "names"),
    [
        ("time,sensor,x,y,z", ["acc", "gyro", "light"]),
        (
            "time,type,x,y,z",
            ["TYPE_ACCELEROMETER", "TYPE_GYROSCOPE", "TYPE_GYROSCOPE_UNCALIBRATED"],
        ),
        ("time,sensorName,X,Y,Z", ["BMI160 Accelerometer", "BMI160 Gyroscope", "Rotation Vector"]),
        ("# Accelerometer = 1\n# Gyroscope = 4\ntime,sensor type,x,y,z", [1, 4, 5]),
        ("time,sensor,value1,value2,value3", ["A", "G", "P"]),
    ],
)
@pytest.mark.parametrize("in_turn", [False, True])
def test_a_long_table_is_parted_by_sensor(tmp_path, top, names, in_turn):
    values = [acc(T), gyro(T), other(T)]
    blocks = [
        table("", T, [name] * 200, each).splitlines()
        for name, each in zip(names, values, strict=True)
    ]
    lines = np.ravel(blocks, "F" if in_turn else "C")
    recording, facts = read_text(tmp_path, "\n".join([top, *lines]))
    assert recording.channels == (*ACC, *GYRO) and list(facts["dropped"].values()) == [200]
    assert_follows(recording, acc, ACC)
    assert_follows(recording, gyro, GYRO)


@pytest.mark.parametrize("title", ["device", "sensor", "position", "sensor_id"])
def test_devices_in_one_table_are_positions(tmp_path, title):
    text = table(
        f"t,{title},ax,ay,az", np.r_[T, T], ["Wrist"] * 200 + ["hip"] * 200, np.r_[acc(T), other(T)]
    )
    recording, _ = read_text(tmp_path, text)
    assert_follows(recording, acc, at("wrist"))
    assert_follows(recording, other, at("hip"))


def test_devices_that_take_turns_are_trials(tmp_path):
    time = np.r_[T, T + 100]
    write(tmp_path, {"a.csv": table("t,device,x,y,z", time, np.repeat(["p", "q"], 200), acc(time))})
    assert [(each.trial, each.channels) for each in read_recordings(tmp_path)] == [
        ("p", ACC),
        ("q", ACC),
    ]


@pytest.mark.parametrize(
    ("header", "order"),
    [
        ("Time (s),ax,ay,az,Time (s),gx,gy,gz", range(8)),
        ("time_acc,ax,ay,az,time_gyro,gx,gy,gz", range(8)),
        ("ax,ay,az,t,gx,gy,gz,t", [1, 2, 3, 0, 5, 6, 7, 4]),
        ("gyroTimestamp,accTimestamp,ax,ay,az,gx,gy,gz", [4, 0, 1, 2, 3, 5, 6, 7]),
    ],
)
def test_each_sensor_may_have_its_own_clock(tmp_path, header, order):
    fast = clock(100, start=0.003)
    frame = pd.concat(
        [pd.DataFrame(np.c_[T, acc(T)]), pd.DataFrame(np.c_[fast, gyro(fast)])], axis=1
    )
    recording, _ = read_text(
        tmp_path, header + "\n" + frame.iloc[:, order].to_csv(header=False, index=False)
    )
    assert recording.rate == 50
    assert_follows(recording, gyro, GYRO, **RESAMPLED)


@pytest.mark.parametrize("title", ["PacketCounter", "seq", "Sample No", "frame"])
@pytest.mark.parametrize("size", [256, 1000, 1024, 65536])
def test_a_counter_that_wraps_is_no_gap_and_one_that_skips_is(tmp_path, title, size):
    counts = np.r_[0:120, 170:250]
    text = table(f"{title},x,y,z", (counts + size - 60) % size, acc(counts / 50))
    recording, _ = read_text(tmp_path, text, rate=50)
    assert [(run.start, len(run.signals)) for run in recording.runs] == [
        (0, 120),
        (pytest.approx(3.4), 80),
    ]


def test_a_counter_that_skips_beside_an_even_clock_is_told(tmp_path):
    counts = np.r_[0:100, 150:250]
    text = table("packet,time,x,y,z", counts, T, acc(counts / 50))
    assert "'packet' skips 1 times" in read_text(tmp_path, text)[1]["warnings"][0]
    assert_follows(read_text(tmp_path, text, columns={"time": "ignore"}, rate=50)[0], acc, ACC)
    text = table("packet,time,x,y,z", counts, counts / 50, acc(counts / 50))
    assert not read_text(tmp_path, text)[1]["warnings"]


def test_a_long_table_may_have_a_column_of_units(tmp_path):
    sensors, units = np.repeat([["acc", "gyro"], ["g", "deg/s"]], 200, axis=1)
    values = np.r_[acc(T) / G, DEGREES / 50]
    recording, facts = read_text(
        tmp_path, table("t,sensor,x,y,z,unit", np.r_[T, T], sensors, values, units)
    )
    assert_follows(recording, lambda time: gyro(time) / 50, GYRO)
    assert not facts["warnings"]


def test_a_count_of_strides_is_no_clock(tmp_path):
    strides = np.repeat(range(8), [20, 31, 24, 40, 18, 22, 30, 15])
    assert_follows(read_text(tmp_path, table("count,x,y,z", strides, acc(T)), rate=50)[0], acc, ACC)


def test_a_counter_of_packets_shows_a_lost_one(tmp_path):
    rows = np.r_[0:200, 220:400]
    recording, _ = read_text(tmp_path, table("packet,x,y,z", rows // 10, acc(rows / 50)), rate=50)
    assert [len(run.signals) for run in recording.runs] == [200, 180]
    assert_follows(recording, acc, ACC)


@pytest.mark.parametrize(
    ("title", "step", "size"), [("millis", 20, 2**16), ("micros", 20_000, 2**32)]
)
def test_a_clock_that_overflows_goes_on(tmp_path, title, step, size):
    _, facts = read_text(
        tmp_path, table(f"{title},x,y,z", np.arange(-90, 110) * step % size, acc(T))
    )
    assert (facts["gaps"], facts["duration_s"]) == ([], 3.98)


@pytest.mark.parametrize("start", ["10:59:58", "09:14:58", "23:59:58"])
@pytest.mark.parametrize("spelling", ["%H%M%S.%f", "%H%M%S%f", "%Y%m%d%H%M%S.%f", "%Y%m%d%H%M%S%f"])
def test_a_clock_without_colons(tmp_path, start, spelling):
    stamps = (
        pd.Timestamp(f"2026-03-05 {start}") + pd.to_timedelta(np.arange(200) * 20, "ms")
    ).strftime(spelling)
    _, facts = read_text(tmp_path, table("time,x,y,z", [each[:-3] for each in stamps], acc(T)))
    assert (facts["rate_hz"], facts["gaps"], facts["duration_s"]) == (50, [], 3.98)


def test_seconds_that_only_resemble_such_a_clock_keep_their_gap(tmp_path):
    time = np.r_[T + 105_950, T + 106_000]
    _, facts = read_text(tmp_path, table("time,x,y,z", time, acc(time)))
    assert facts["gaps"] == [{"at_s": 3.98, "duration_s": 46.02}]


@pytest.mark.parametrize(
    ("name", "truth", "kind"),
    [
        ("walk_without_gravity.csv", linear, "lin"),
        ("walk_gravity.csv", acc, "acc"),
        ("acc_with_gravity.csv", acc, "acc"),
        ("linear_acceleration.csv", acc, "acc"),
        ("Gravity.csv", lambda time: np.tile(GRAVITY, (len(time), 1)), "grav"),
        ("gyro_test.csv", acc, "acc"),
    ],
)
def test_values_overrule_a_word_in_the_file_s_name(tmp_path, name, truth, kind):
    text = table("t,x (m/s^2),y (m/s^2),z (m/s^2)", T, truth(T))
    assert_follows(read_text(tmp_path, text, name)[0], truth, [f"{kind}_{a}" for a in "xyz"])


@pytest.mark.parametrize("speed", [0.03, 0.3, 1])
@pytest.mark.parametrize("factor", [1, 180 / np.pi])
@pytest.mark.parametrize("apart", [False, True])
def test_the_turning_of_gravity_tells_a_gyroscope_s_unit(tmp_path, speed, factor, apart):
    time = clock(seconds=12)
    angle = speed * np.sin(2 * time)
    gravity = G * np.c_[0 * angle, np.sin(angle), np.cos(angle)] + linear(time) / 20
    turning = np.outer(2 * speed * np.cos(2 * time), [1, 0, 0])
    files = {"a.csv": table("t,ax,ay,az,gx,gy,gz", time, gravity, turning * factor)}
    if apart:
        files = {
            "gyro.csv": table("t,x,y,z", time, turning * factor),
            "acc.csv": table("t,x,y,z", time, gravity),
        }
    recording, _ = read(write(tmp_path, files))
    np.testing.assert_allclose(recording.runs[0].signals[:, 3:], turning, atol=1e-4)


@pytest.mark.parametrize("lines", [False, True])
def test_json_with_an_object_per_sample(tmp_path, lines):
    rows = [dict(zip(["time", *ACC], row, strict=True)) for row in np.c_[T, acc(T)].tolist()]
    text = "\n".join(map(json.dumps, rows)) if lines else json.dumps(rows)
    assert_follows(read_text(tmp_path, text, "a.json")[0], acc, ACC)


def test_a_phone_s_and_a_watch_s_files_are_not_mixed_in_silence(tmp_path):
    files = {f"walk_{device}.csv": table("t,x,y,z", T, acc(T)) for device in ("phone", "watch")}
    assert len(read_recordings(write(tmp_path, files), report=(report := ReadReport()))) == 2
    assert "a phone and a watch" in report.warnings[0]


@pytest.mark.parametrize("factor", [1, 180 / np.pi])
def test_a_real_gyroscope_s_unit_while_a_person_stands(real_data, tmp_path, factor):
    with zipfile.ZipFile(real_data("hapt.zip")) as archive:
        names = sorted(name for name in archive.namelist() if name.endswith("_exp01_user01.txt"))
        gravity, turning = (np.loadtxt(archive.open(name), max_rows=1200)[300:] for name in names)
    text = table("t,ax,ay,az,gx,gy,gz", clock(seconds=18), gravity * G, turning * factor)
    recording, _ = read_text(tmp_path, text)
    np.testing.assert_allclose(recording.runs[0].signals[:, 3:], turning, atol=1e-4)


def test_codes_that_nothing_explains_are_refused(tmp_path):
    text = table("t,sensor,x,y,z", np.r_[T, T], [1] * 200 + [4] * 200, np.r_[acc(T), gyro(T)])
    with pytest.raises(HarflowError, match="'sensor' holds 1, 4, which name no sensors") as error:
        read_text(tmp_path, text)
    assert "ignore" not in str(error.value)


@pytest.mark.parametrize("seconds", [4, 40])
@pytest.mark.parametrize(
    ("first", "caption", "summary"),
    [("loggingTime", "Total", np.sum), ("loggingTime", "", np.sum), ("note", "Mean:", np.mean)],
)
def test_a_row_of_totals_is_no_sample(tmp_path, first, caption, summary, seconds):
    time = clock(50, seconds)
    titles = ",".join(f"accelerometerAcceleration{axis}(G)" for axis in "XYZ")
    values = np.c_[time + 900, -acc(time) / G]
    stamps = [f"2023-11-14 23:13:{each:06.3f}" if first != "note" else "ok" for each in time]
    text = table(
        f"{first},accelerometerTimestamp_sinceReboot(s),{titles}",
        [*stamps, caption],
        np.vstack([values, summary(values, axis=0)]),
    )
    _, facts = read_text(tmp_path, text)
    assert (facts["samples"], facts["gaps"]) == (len(time), [])
    assert facts["channels"]["acc_z"]["std"] == pytest.approx(acc(time)[:, 2].std(), rel=1e-2)
    [warning] = facts["warnings"]
    assert f"line {len(time) + 2} sums up" in warning


def test_a_knock_or_a_name_is_no_total(tmp_path):
    values = np.vstack([acc(T)[:-1], [20, -30, 70]])
    _, facts = read_text(
        tmp_path, table("note,time,acc_x,acc_y,acc_z", ["Max"] * len(T), T, values)
    )
    assert facts["samples"] == len(T) and not facts["dropped"]


def test_names_in_json_that_is_not_utf8_are_checked(tmp_path):
    rows = [
        {"time": time, **dict(zip(ACC, values, strict=True)), "label": "走路"}
        for time, values in zip(T, acc(T), strict=True)
    ]
    content = json.dumps(rows, ensure_ascii=False).encode("gbk")
    with pytest.raises(HarflowError, match="--encoding"):
        read_text(tmp_path, content, "a.json")
    assert read_text(tmp_path, content, "a.json", encoding="gbk")[1]["labels"] == ["走路"]
