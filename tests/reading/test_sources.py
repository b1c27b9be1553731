import gzip
import io
import json
import shutil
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

LIN = ("lin_x", "lin_y", "lin_z")
EPOCH = 1_700_000_000
T = clock()
RESAMPLED = {"tolerance": 0.03, "edge": 10}


def test_phyphox_zip_with_two_rates_and_decimal_commas(tmp_path):
    def export(quantity, unit, time, values):
        header = ";".join(['"Time (s)"', *(f'"{quantity} {axis} ({unit})"' for axis in "xyz")])
        return table(header, time, values(time), separator=";", decimal=",", number="{:.9E}")

    files = {
        "Accelerometer.csv": export("Acceleration", "m/s^2", clock(100.7, jitter=0.2), acc),
        "Gyroscope.csv": export("Gyroscope", "rad/s", clock(400, start=0.31), gyro),
        "meta/device.csv": '"property";"value"\n"version";"1.1"\n',
    }
    recording, facts = read(
        tmp_path / shutil.make_archive(tmp_path / "a", "zip", write(tmp_path / "in", files))
    )
    assert facts["rate_hz"] == pytest.approx(100.7, abs=0.1) and not facts["warnings"]
    assert recording.runs[0].stamp == pytest.approx(0.31, abs=0.011)
    assert_follows(recording, acc, ACC, **RESAMPLED)
    assert_follows(recording, gyro, GYRO, **RESAMPLED)


@pytest.mark.parametrize(
    ("platform", "standardised", "sign"),
    [("android", "false", 1), ("ios", "false", -1), ("ios", "true", 1)],
)
def test_sensor_logger_has_reversed_axes_no_gravity_and_two_signs(
    tmp_path, platform, standardised, sign
):
    def export(values):
        return table(
            "time,seconds_elapsed,z,y,x", np.int64(T * 1e9) + EPOCH * 10**9, T, values[:, ::-1]
        )

    files = {
        "Accelerometer.csv": export(sign * linear(T)),
        "AccelerometerUncalibrated.csv": export(acc(T) / G),
        "Gravity.csv": export(sign * np.tile(GRAVITY, (len(T), 1))),
        "Gyroscope.csv": export(gyro(T)),
        "Location.csv": table("time,seconds_elapsed,latitude,longitude", T, T, T, T),
        "Metadata.csv": f"version,platform,standardisation\n3,{platform},{standardised}\n",
    }
    recording, facts = read(write(tmp_path, files))
    assert_follows(recording, linear, LIN, EPOCH)
    assert_follows(recording, gyro, GYRO, EPOCH)
    assert facts["channels"]["acc_z"]["mean"] == pytest.approx(acc(T)[:, 2].mean(), abs=1e-3)
    assert (facts["rate_hz"], facts["warnings"]) == (50, [])
    assert_follows(read(tmp_path / "Accelerometer.csv")[0], linear, LIN, EPOCH)


def test_sensor_logger_watch_is_in_g_with_ios_signs(tmp_path):
    names = [
        f"{name}{axis}" for name in ("rotationRate", "gravity", "acceleration") for axis in "XYZ"
    ]
    gravity = np.tile(-GRAVITY / G, (len(T), 1))
    text = table(",".join(["seconds_elapsed", *names]), T, gyro(T), gravity, -linear(T) / G)
    recording, facts = read(write(tmp_path, {"WristMotion.csv": text}))
    assert_follows(recording, linear, LIN)
    assert facts["channels"]["grav_z"]["mean"] == pytest.approx(0.8 * G)


def test_physics_toolbox_holds_values_between_events(tmp_path):
    time = clock(150)
    held = [time[np.maximum((np.arange(len(time)) - i) // 3 * 3 + i, 0)] for i in range(3)]
    values = acc(held[0]) / G, linear(held[1]), gyro(held[2])
    text = table(
        "\ntime;gFx;gFy;gFz;ax;ay;az;wx;wy;wz;", time, *values, separator=";", decimal=",", end=";"
    )
    recording, facts = read(write(tmp_path, {"sensor.csv": text}))
    assert facts["rate_hz"] == pytest.approx(50, abs=0.1)
    for truth, channels in ((acc, ACC), (linear, LIN), (gyro, GYRO)):
        assert_follows(recording, truth, channels, **RESAMPLED)


def test_androsensor_splits_at_its_gaps(tmp_path):
    time = np.r_[clock(20), clock(20, start=70)]
    stamps = [
        f"2020-01-31 23:{58 + int(t // 60)}:{int(t % 60):02}:{round(t % 1 * 1000):03}" for t in time
    ]
    titles = [f"ACCELEROMETER {axis} (m/s²)" for axis in "XYZ"]
    header = ";".join([*titles, "Time since start in ms ", "YYYY-MO-DD HH-MI-SS_SSS"])
    text = table(
        f"sep=;\n{header}", acc(time), np.int64(np.round(time * 1000)), stamps, separator=";"
    )
    recording, facts = read(write(tmp_path, {"a.csv": text.encode("cp1252")}))
    assert facts["gaps"] == [
        {"at_s": 3.95, "duration_s": 66.05, "at_time": "2020-01-31T23:58:03.950"}
    ]
    assert_follows(recording, acc, ACC, recording.runs[0].stamp)


def test_metamotion_has_a_file_per_sensor(tmp_path):
    def export(unit, time, values):
        header = f"epoch (ms),elapsed (s),x-axis ({unit}),y-axis ({unit}),z-axis ({unit})"
        return table(header, np.int64(np.round((EPOCH + time) * 1000)), time - time[0], values)

    slow, fast = clock(12.5, 8, start=0.5), clock(25, 8)
    files = {
        "A-squat_MetaWear_C427_Accelerometer_12.500Hz_1.4.4.csv": export("g", slow, acc(slow) / G),
        "A-squat_MetaWear_C427_Gyroscope_25.000Hz_1.4.4.csv": export(
            "deg/s", fast, np.degrees(gyro(fast))
        ),
    }
    recording, _ = read(write(tmp_path, files))
    assert recording.rate == 12.5
    assert_follows(recording, acc, ACC, EPOCH)
    assert_follows(recording, gyro, GYRO, EPOCH, **RESAMPLED)


def test_arduino_needs_a_rate_and_splits_at_blank_lines(tmp_path):
    burst = table("", acc(T) / G, np.degrees(gyro(T)))
    write(tmp_path, {"flex.csv": f"aX,aY,aZ,gX,gY,gZ\n{burst}\n{burst}"})
    with pytest.raises(HarflowError, match=r"flex\.csv has no time column.*--rate"):
        read(tmp_path)
    recording, _ = read(tmp_path, rate=119)
    assert len(recording.runs) == 2
    np.testing.assert_allclose(recording.runs[1].signals, np.c_[acc(T), gyro(T)], atol=1e-4)


def test_edge_impulse(tmp_path):
    sensors = [{"name": f"acc{axis}", "units": "m/s2"} for axis in "XYZ"]
    payload = {"interval_ms": 20, "sensors": sensors, "values": acc(T).tolist()}
    assert_follows(read(write(tmp_path, {"a.json": json.dumps({"payload": payload})}))[0], acc, ACC)


@pytest.mark.parametrize("name", ["a.xlsx", "a.parquet", "a.tsv.gz"])
def test_other_containers(tmp_path, name):
    frame = pd.DataFrame(acc(T), columns=ACC).assign(label="007")
    frame["timestamp"] = pd.to_datetime(EPOCH * 1000 + np.round(T * 1000), unit="ms")
    content = io.BytesIO()
    if name.endswith("gz"):
        content.write(gzip.compress(frame.to_csv(sep="\t", index=False).encode()))
    else:
        (frame.to_excel if name.endswith("xlsx") else frame.to_parquet)(content, index=False)
    recording, facts = read(write(tmp_path, {name: content.getvalue()}))
    assert_follows(recording, acc, ACC, EPOCH)
    assert facts["labels"] == ["007"]


@pytest.fixture
def real_export(real_data, tmp_path):
    with zipfile.ZipFile(real_data("exports.zip")) as archive:
        yield lambda name: tmp_path / archive.extract(name, tmp_path)


@pytest.mark.parametrize(
    ("name", "options", "rate", "channel", "unit"),
    [
        ("phyphox/linear_comma.csv", {}, 100.7, "lin_x", "m/s²"),
        ("actigraph/raw_no_timestamp.csv", {}, 40, "acc_x", "g"),
        ("actigraph/raw_timestamped.csv", {}, 40, "acc_x", "g"),
        ("geneactiv/raw_100hz.csv", {}, 100, "acc_x", "g"),
        ("axivity/ax3_unix_time.csv", {}, 99.6, "acc_x", "g"),  # 210 periods, one sample lost
        ("axivity/ax6_text_time.csv", {"units": {"acc": "g"}}, 99.1, "gyro_x", "deg/s"),
        ("edge_impulse/circle.json", {"units": {"acc": "g"}}, 104, "acc_x", "g"),
        ("activpal/activpal3.csv", {"units": {"acc": "1/63 g from 127"}}, 20, "acc_x", None),
    ],
)
def test_real_exports(real_export, name, options, rate, channel, unit):
    _, facts = read(real_export(name), **options)
    assert facts["rate_hz"] == pytest.approx(rate, abs=0.06)
    units = {column["read_as"]: column["unit"] for column in facts["columns"]}
    assert units[channel] == (unit or options["units"]["acc"])


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("actigraph/epoch_counts_not_raw.csv", "counts summed over epochs"),
        ("activpal/activpal3.csv", "raw counts.*`units`"),
        ("axivity/ax6_text_time.csv", "no gravity shows one.*`units`"),
        ("edge_impulse/circle.json", "said to be in m/s².*--unit acc=g"),
    ],
)
def test_real_exports_that_cannot_be_known(real_export, name, message):
    with pytest.raises(HarflowError, match=message):
        read(real_export(name))
