"""The known motion in the layouts of research devices, watches and apps' other exports."""

import io
import json
import sys
import zipfile

import numpy as np
import pytest
import xlwt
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
from pygt3x.reader import FileReader

from harflow.core.errors import HarflowError
from harflow.reading import binary
from harflow.reading.recordings import read_recordings
from harflow.reading.sources import actigraph

T = clock()
EPOCH = 1_700_000_000
LIN = ("lin_x", "lin_y", "lin_z")
DOWN = np.tile(GRAVITY, (len(T), 1))
DEGREES = np.degrees(gyro(T))
RESAMPLED = {"tolerance": 0.05, "edge": 10}


def axes(*templates, letters="XYZ", mark=","):
    return mark.join(template.format(axis) for template in templates for axis in letters)


def at(position, channels=ACC):
    return [f"{position}.{channel}" for channel in channels]


def read_text(folder, text, name="a.csv", **options):
    return read(write(folder, {name: text}) / name, **options)


EVENTS = [
    ["event", "experiment time", "system time"],
    *(["START", 0.0, EPOCH], ["PAUSE", 1.5, EPOCH + 1.5], ["START", 1.5, EPOCH + 31.5]),
    ["PAUSE", 4.0, EPOCH + 34],
]
PHYPHOX = ["Time (s)", *axes("Acceleration {} (m/s^2)").split(",")]


@pytest.mark.parametrize("form", ["folder", "one file", "xls"])
def test_phyphox_s_pauses_are_gaps(tmp_path, form):
    if form == "xls":
        book, content = xlwt.Workbook(), io.BytesIO()
        pages = {"Raw Data": [PHYPHOX, *np.c_[T, acc(T)].tolist()], "Metadata Time": EVENTS}
        for name, rows in pages.items():
            sheet = book.add_sheet(name)
            for row, column in np.ndindex(len(rows), len(rows[0])):
                sheet.write(row, column, rows[row][column])
        book.save(content)
        files = {"a.xls": content.getvalue()}
    else:
        events = "\n".join(";".join(map(str, row)).replace(".", ",") for row in EVENTS)
        files = {
            "Raw Data.csv": table(",".join(PHYPHOX), T, acc(T)),
            "meta/time.csv": events,
            "meta/device.csv": "property;value\n",
        }
    write(tmp_path, files)
    recording, facts = read(tmp_path / "Raw Data.csv" if form == "one file" else tmp_path)
    gap = {"at_s": 1.48, "duration_s": 30.02, "at_time": "2023-11-14T22:13:21.480+00:00"}
    assert (facts["gaps"], facts["warnings"]) == ([gap], [])
    assert_follows(recording, acc, ACC)  # each run's stamp is on the file's own clock


@pytest.mark.parametrize("local", ["23:13:20.000 UTC+01:00", "18:43:20.000 UTC-03:30"])
def test_phyphox_s_times_are_shown_as_its_phone_showed_them(tmp_path, local):
    events = "event,experiment time,system time,system time text\n"
    events += f"START,0,1700000000,2023-11-14 {local}\n"
    write(tmp_path, {"Raw Data.csv": table(",".join(PHYPHOX), T, acc(T)), "meta/time.csv": events})
    recording, facts = read(tmp_path)
    assert facts["start_time"] == f"2023-11-14T{local.replace(' UTC', '')}"
    assert not recording.clock.doubt


@pytest.mark.parametrize(
    "titles",
    [
        ("motionUserAcceleration{}(G)", "motionGravity{}(G)", "motionRotationRate{}(rad/s)"),
        ("userAcceleration.{}", "gravity.{}", "rotationRate.{}"),
        ("user_acc_{}", "gravity_{}", "rotation_rate_{}"),
        ("UserAccel{}", "Grav{}", "Gyro{}"),
    ],
)
def test_core_motion_s_signs_under_any_titles(tmp_path, titles):
    text = table(f"time,{axes(*titles)}", T, -linear(T) / G, -DOWN / G, gyro(T))
    recording, facts = read_text(tmp_path, text)
    assert_follows(recording, linear, LIN)
    assert_follows(recording, gyro, GYRO)
    assert facts["channels"]["grav_z"]["mean"] == pytest.approx(0.8 * G)


@pytest.mark.parametrize("name", ["a.csv", "a.json"])
def test_sensor_log_goes_by_each_sensor_s_own_clock(tmp_path, name):
    logged = clock(100)
    own = np.repeat(T, 2)  # it logs twice as often as the sensors report
    header = (
        f"loggingTime,accelerometerTimestamp_sinceReboot,{axes('accelerometerAcceleration{}')},"
        f"gyroTimestamp_sinceReboot,{axes('gyroRotation{}')},motionTimestamp_sinceReboot,"
        f"motionYaw,{axes('motionRotationRate{}')},activity,label"
    )
    stamps = [f"2023-11-14T23:13:{20 + time:06.3f}+01:00" for time in logged]
    sensors = own + 900, -acc(own) / G, own + 900, gyro(own) + 1, own + 900, own, gyro(own)
    text = table(header, stamps, *sensors, ["unknown"] * 400, [0] * 400)
    if name.endswith("json"):
        titles, *rows = (line.split(",") for line in text.splitlines())
        text = json.dumps([dict(zip(titles, row, strict=True)) for row in rows])
    recording, facts = read_text(tmp_path, text, name)
    assert (recording.channels, recording.rate, facts["labels"]) == ((*ACC, *GYRO), 50, [])
    assert recording.runs[0].stamp == pytest.approx(EPOCH, abs=0.011)
    assert_follows(recording, acc, ACC, recording.runs[0].stamp)
    assert_follows(recording, gyro, GYRO, recording.runs[0].stamp)


def logged(values):
    return table(
        "time,seconds_elapsed,z,y,x",
        np.int64(np.round(T * 1e9)) + EPOCH * 10**9,
        T,
        values[:, ::-1],
    )


def metadata(platform, version, standardised):
    return f"version,platform,appVersion,standardisation\n3,{platform},{version},{standardised}\n"


@pytest.mark.parametrize("as_json", [False, True])
def test_a_wear_os_watch_beside_its_phone(tmp_path, as_json):
    files = {
        "TotalAcceleration.csv": logged(acc(T)),
        "WatchAccelerometer.csv": logged(2 * linear(T)),
        "WatchGyroscope.csv": logged(gyro(T)),
        "WatchOrientation.csv": logged(gyro(T)),
        "Metadata.csv": metadata("android", "1.48.0", "false"),
    }
    if as_json:
        tables = {name[:-4]: [x.split(",") for x in text.split()] for name, text in files.items()}
        rows = [
            {"sensor": name, **dict(zip(top, row, strict=True))}
            for name, (top, *rest) in tables.items()
            for row in rest
        ]
        files = {"a.json": json.dumps(rows)}
    recording, facts = read(write(tmp_path, files))
    assert recording.channels == (*ACC, *at("wrist", LIN), *at("wrist", GYRO))
    assert_follows(recording, lambda time: 2 * linear(time), at("wrist", LIN), EPOCH)
    assert not facts["warnings"]


@pytest.mark.parametrize(
    ("factor", "described", "doubts"),
    [
        (-1 / G, metadata("ios", "1.40.0", "true"), False),
        (-1 / G, "", False),
        (1, metadata("ios", "1.63.0", "true"), False),
        (1, "", True),
    ],
)
def test_an_apple_watch_s_signs_go_with_its_unit(tmp_path, factor, described, doubts):
    header = "seconds_elapsed," + axes("rotationRate{}", "gravity{}", "acceleration{}")
    files = {
        "WristMotion.csv": table(header, T, gyro(T), DOWN * factor, linear(T) * factor),
        "Metadata.csv": described,
    }
    recording, facts = read(write(tmp_path, files) / "WristMotion.csv")
    assert_follows(recording, linear, LIN)
    assert any("signs" in warning for warning in facts["warnings"]) == doubts


def toolbox(rate, within):
    """Each sensor's event writes a row, with the other's last values."""
    events = np.repeat(clock(rate, 200 / rate), 2)
    turned = np.r_[events[:1], events[:-1]]
    return table(
        "time,ax,ay,az,wx,wy,wz",
        events + np.tile([0, within], 200),
        linear(events),
        gyro(turned + within),
    )


def test_physics_toolbox_without_its_g_force(tmp_path):
    recording, _ = read_text(tmp_path, toolbox(50, 0.001))
    assert recording.rate == pytest.approx(50, abs=0.1)
    assert_follows(recording, linear, LIN)
    _, facts = read_text(tmp_path, toolbox(3, 0.001))
    assert (facts["rate_hz"], facts["gaps"]) == (3, []) and "3 Hz, too slowly" in facts["warnings"][
        0
    ]


def test_another_table_with_those_titles_is_no_toolbox_s(tmp_path):
    recording, facts = read_text(tmp_path, table("time,ax,ay,az,wx,wy,wz", T, acc(T) / G, DEGREES))
    assert facts["source"] == "a table"
    assert_follows(recording, gyro, GYRO)


@pytest.mark.parametrize(
    ("preamble", "ticks", "factor"),
    [
        ("DeviceTag:,7\nOutputRate:,50Hz\n\n", np.arange(-50, 150) * 20_000 % 2**32, 180 / np.pi),
        ("", np.arange(200) * 20_000 + 7, 180 / np.pi),
        ("// General information:\n", np.arange(200) * 200 + 7, 1),
        ("// Update Rate: 50.0Hz\n", [""] * 200, 1),
    ],
    ids=["DOT", "DOT alone", "MT", "MT without ticks"],
)
def test_movella(tmp_path, preamble, ticks, factor):
    header = f"{preamble}PacketCounter,SampleTimeFine," + axes(
        "Acc_{}", "FreeAcc_{}", "Gyr_{}", "Mag_{}"
    )
    counter = (np.arange(200) - 99) % 2**16
    text = table(header, counter, ticks, acc(T), linear(T + 1), gyro(T) / 100 * factor, DOWN / G)
    recording, facts = read_text(tmp_path, text)
    assert (recording.rate, facts["gaps"], facts["warnings"]) == (50, [], [])
    np.testing.assert_allclose(recording.runs[0].signals, np.c_[acc(T), gyro(T) / 100], atol=1e-5)


def test_movella_s_free_acceleration_is_along_the_earth_s_axes(tmp_path):
    text = table(
        f"PacketCounter,SampleTimeFine,{axes('FreeAcc_{}')}",
        range(200),
        np.arange(200) * 20_000,
        linear(T),
    )
    recording, facts = read_text(tmp_path, text)
    assert_follows(recording, linear, LIN)
    assert "Earth's axes" in facts["warnings"][0]


@pytest.mark.parametrize("dated", [False, True])
def test_shimmer(tmp_path, dated):
    signals = (f"S_1A_{name}_{{}}_CAL" for name in ("Accel_LN", "Accel_WR", "Gyro", "Mag"))
    units = [
        "yyyy/mm/dd hh:mm:ss.000" if dated else "ms",
        *["m/(s^2)"] * 6,
        *["deg/s"] * 3,
        *["local_flux"] * 3,
    ]
    titles = f"S_1A_Timestamp_{'Formatted' * dated}Unix_CAL,{axes(*signals)},"
    header = "\n".join(['"sep=,"', titles, ",".join(units) + ","])
    stamps = [f"2023/11/14 22:13:{20 + time:06.3f}" for time in T] if dated else (EPOCH + T) * 1000
    text = table(header, stamps, acc(T).clip(-8, 8), acc(T), DEGREES, DOWN / G, end=",")
    recording, facts = read_text(tmp_path, text)
    assert (recording.channels, facts["warnings"]) == ((*ACC, *GYRO), [])
    assert_follows(recording, acc, ACC, EPOCH)
    assert_follows(recording, gyro, GYRO, EPOCH)


@pytest.mark.parametrize("form", ["rates", "times", "EMGworks"])
def test_delsys_columns_end_before_the_emg_does(tmp_path, form):
    fast, columns = clock(400), []
    for number, (sensor, factor) in enumerate([("Left arm", 1), ("Hip", -1)], 1):
        own = [
            ("EMG 1", "mV", fast, fast),
            *((f"ACC {a}", "G", T, v) for a, v in zip("XYZ", factor * acc(T).T / G, strict=True)),
        ]
        for place, (name, unit, time, values) in enumerate(own):
            top = ["", ""] if place else [f"{sensor} (7{number})", "sensor mode: 55"]
            if form == "EMGworks":
                columns += [
                    ["X[s]", *time],
                    [f"{sensor}: {name.replace(' ', '.')} {number} [{unit}]", *values],
                ]
                continue
            if form == "times":
                columns, top = (
                    [*columns, [*top, f"{name} Time Series (s)", "", "", *time]],
                    ["", ""],
                )
            columns.append(
                [*top, f"{name} ({unit})", f"{1 / time[1]:g} Hz", f"{time[1]:g} s", *values]
            )
    rows = [
        ", ".join(str(c[n]) if n < len(c) else "" for c in columns) for n in range(len(columns[0]))
    ]
    preamble = [] if form == "EMGworks" else ["Application:, Trigno Discover (1.7.0)"]
    recording, facts = read_text(tmp_path, "\n".join(preamble + rows))
    assert (recording.rate, facts["warnings"], facts["dropped"]) == (50, [], {})
    assert_follows(recording, acc, at("left_arm"))
    assert_follows(recording, lambda time: -acc(time), at("hip"))


@pytest.mark.parametrize("start", [f"{EPOCH}.000000", "2023-11-14 22:13:20"])
def test_empatica(tmp_path, start):
    time = clock(32)
    top = f"{start}, {start}, {start}\n32.000000, 32.000000, 32.000000"
    files = {
        "ACC.csv": table(top, np.int64(np.round(acc(time) / G * 64))),
        "TEMP.csv": f"{start}\n4.000000\n31\n",
        "info.txt": "Notes",
    }
    recording, facts = read(write(tmp_path, files))
    assert (facts["samples"], facts["warnings"]) == (128, [])
    assert_follows(recording, acc, ACC, EPOCH, tolerance=G / 128 + 1e-4)


@pytest.mark.parametrize(
    "wrap",
    [
        lambda p: {"data": [{"imu": each} for each in p]},
        lambda p: {"Meas": {"IMU6": p}},
        lambda p: [{"Body": each} for each in p],
    ],
)
def test_movesense_with_lost_packets(tmp_path, wrap):
    def samples(values):
        return [dict(zip("xyz", row, strict=True)) for row in values.tolist()]

    packets = [
        {
            "Timestamp": 20 * n,
            "ArrayAcc": samples(acc(T)[n : n + 4]),
            "ArrayGyro": samples(DEGREES[n : n + 4]),
        }
        for n in [*range(0, 100, 4), *range(120, 200, 4)]
    ]
    recording, _ = read_text(tmp_path, json.dumps(wrap(packets)), "a.json")
    assert [len(run.signals) for run in recording.runs] == [100, 80]
    assert_follows(recording, acc, ACC)
    assert_follows(recording, gyro, GYRO)


def test_micro_bit_s_takes_are_labelled_trials(tmp_path):
    take = {"data": dict(zip("xyz", (acc(T[:49]) / G).T.tolist(), strict=True))}
    actions = [{"name": name, "recordings": [take, take]} for name in ("wave", "clap")]
    recordings = read_recordings(write(tmp_path, {"a.json": json.dumps(actions)}))
    assert [(each.trial, each.runs[0].labels[0]) for each in recordings] == list(
        zip("1234", ["wave", "wave", "clap", "clap"], strict=True)
    )
    start = recordings[3].runs[0].stamp
    assert_follows(recordings[3], lambda time: acc(time) * [-1, 1, -1], ACC, start)
    assert {each.rate for each in recordings} == {50}


def test_umafall_s_devices_are_named_by_its_preamble(tmp_path):
    top = "%AA:01; 2; WAIST; Tag\n%AA:02; 0; WRIST; Tag\n"
    top += "% TimeStamp; Sample No; X-Axis; Y-Axis; Z-Axis; Sensor Type; Sensor ID;\n"
    blocks = [(acc(T) / G, 0, 2), (DEGREES / 100, 1, 2), (-acc(T) / G, 0, 0)]
    text = "".join(
        table("", np.arange(200) * 20, range(200), v, [kind] * 200, [device] * 200, separator=";")
        for v, kind, device in blocks
    )
    recording, _ = read_text(tmp_path, top + text)
    assert_follows(recording, lambda time: gyro(time) / 100, at("waist", GYRO))
    assert_follows(recording, lambda time: -acc(time), at("wrist"))


def test_wisdm_s_lines_with_a_file_per_sensor(tmp_path):
    def lines(values):
        return table(
            "", [1600] * 200, ["A"] * 200, np.arange(200) * 20_000_000 + 10**14, values, end=";"
        )

    files = {
        "accel/data_1600_accel_phone.txt": lines(acc(T)),
        "gyro/data_1600_gyro_phone.txt": lines(gyro(T)),
    }
    recording, facts = read(write(tmp_path, files))
    assert (facts["subjects"], facts["labels"], facts["warnings"]) == (["1600"], ["A"], [])
    assert_follows(recording, gyro, GYRO, 1e5)


@pytest.fixture
def device_file(real_data, tmp_path):
    with zipfile.ZipFile(real_data("device_files.zip")) as archive:
        yield lambda name: tmp_path / archive.extract(name, tmp_path)


@pytest.mark.parametrize(
    ("name", "rate", "samples", "first"),
    [
        ("ax3_testfile.cwa", 98.9, 17400, [0.328125, 0.984375, 0.203125]),  # as in Axivity's CSV
        ("ax6_testfile.cwa", 99.0, 11320, [0.007324, 0.071289, 0.008789]),
        ("GENEActiv_testfile.bin", 85.7, 5031, [0.7405, 0.0141, -0.6439]),
        ("ISM_Enabled.gt3x", 30, 9000, [5 / 256, 4 / 256, 265 / 256]),
    ],
)
def test_real_binary_files(device_file, monkeypatch, name, rate, samples, first):
    monkeypatch.setattr(binary, "PART_BYTES", 40 * 512)
    recording, facts = read(device_file(name))
    assert (facts["rate_hz"], facts["samples"]) == (pytest.approx(rate, abs=0.1), samples)
    assert (facts["gaps"], facts["clock"]) == ([], "local")
    assert ["is cut short" in each for each in facts["warnings"]] == [True] * name.endswith("bin")
    np.testing.assert_allclose(recording.runs[0].recorded[0] / G, first, atol=1e-4)


def test_a_binary_file_that_cannot_be_read_says_why(tmp_path, monkeypatch):
    write(tmp_path, {"a.gt3x": b"PK\x03\x04 cut short", "b.cwa": b"MD\xfc\x03"})
    with pytest.raises(HarflowError, match=r"a\.gt3x is no readable ActiGraph file"):
        read(tmp_path / "a.gt3x")
    monkeypatch.setitem(sys.modules, "actfast", None)
    with pytest.raises(HarflowError, match=r"b\.cwa .*harflow\[devices\]"):
        read(tmp_path / "b.cwa")


@pytest.mark.parametrize("batch", [7, 1200])
def test_a_gt3x_in_batches_is_pygt3x_s_whole_table(device_file, monkeypatch, batch):
    monkeypatch.setattr(actigraph, "BATCH_SECONDS", batch)
    recording, facts = read(path := device_file("ISM_Enabled.gt3x"))
    with FileReader(path) as file:
        whole = file.to_pandas()
    np.testing.assert_allclose(recording.runs[0].signals / G, whole[[*"XYZ"]], atol=1e-6)
    assert facts["start_time"] == "2021-03-19T15:57:00.000"
    assert facts["repaired"]["idle sleep: the last sample stands"] == pytest.approx(6810, abs=10)


@pytest.mark.parametrize("filling", [b"\0" * 512, b"\xff" * 512, b"AX\xfc\x01" + b"\7" * 508])
def test_a_damaged_block_of_a_cwa_is_a_gap_and_a_cut_is_told(device_file, filling):
    content = (path := device_file("ax3_testfile.cwa")).read_bytes()
    path.write_bytes(content[: 20 * 512] + filling + content[21 * 512 : -100])
    _, facts = read(path)
    assert (facts["samples"], len(facts["gaps"])) == (17400 - 2 * 120, 1)
    assert "1 of its 144 blocks" in facts["warnings"][0] and "cut short" in facts["warnings"][1]


def test_an_ax6_in_hard_movement_still_holds_gravity(device_file):
    content = (path := device_file("ax6_testfile.cwa")).read_bytes()
    path.write_bytes(content[:1024] + content[80 * 512 : 85 * 512])
    recording, facts = read(path)
    assert np.median(np.linalg.norm(recording.runs[0].signals[:, :3], axis=1)) > 3 * G
    assert (recording.channels, facts["warnings"]) == (ACC + GYRO, [])
