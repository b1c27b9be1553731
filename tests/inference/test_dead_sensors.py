"""A dead sensor is a gap, and a hung one gets a warning: in files, arrays and streams."""

import io

import numpy as np
import pandas as pd
import pytest
from exports import ACC, GYRO, acc, clock, gyro, read, table, write
from synthetic_bundles import NETWORK, signal
from typer.testing import CliRunner

import harflow
from harflow.cli.main import cli
from harflow.inference.dropout import DropoutMonitor
from harflow.inference.live_clock import dejittered
from harflow.signals.channels import Layout

T = clock(seconds=12)
DEAD = ((T >= 4) & (T < 7))[:, None]
HEADER = ",".join(["time", *ACC, *GYRO])


def read_sensors(folder, acceleration, turning):
    return read(write(folder, {"a.csv": table(HEADER, T, acceleration, turning)}))


@pytest.mark.parametrize("which", ["acc", "gyro", "both"])
def test_zeros_are_a_gap_in_a_file_and_in_a_stream(tmp_path, which):
    values = acc(T) * ~(DEAD & (which != "gyro")), gyro(T) * ~(DEAD & (which != "acc"))
    _, facts = read_sensors(tmp_path, *values)
    assert facts["gaps"] == [{"at_s": 3.98, "duration_s": 3.02}]
    assert any("0,0,0 for 3 s" in warning for warning in facts["warnings"])
    watch = DropoutMonitor(
        Layout((*ACC, *GYRO), 50), {"channels": [*ACC, *GYRO], "derived": []}, "it"
    )
    events = watch(np.hstack(values))
    assert [(is_alive, len(rows)) for is_alive, rows in events] == [
        (True, 200),
        (False, 150),
        (True, 250),
    ]


def test_a_gyroscope_may_read_zero_at_rest(tmp_path):
    still = np.where(DEAD, acc(T) / 1000 + [0, 0, 9.8], acc(T))
    assert read_sensors(tmp_path, still, gyro(T) * ~DEAD)[1]["gaps"] == []


def test_a_gyroscope_that_never_lived_is_left_out(tmp_path):
    recording, facts = read_sensors(tmp_path, acc(T), 0 * gyro(T))
    assert recording.channels == ACC and "holds only 0,0,0" in facts["warnings"][0]


def predicted(frame, *flags):
    result = CliRunner().invoke(
        cli, ["predict", str(NETWORK), "-", *flags], input=frame.to_csv(index=False)
    )
    return pd.read_csv(io.StringIO(result.stdout)), result.stderr


def test_no_form_of_predicting_answers_for_zeros(tmp_path):
    model, samples = harflow.load_model(NETWORK), signal().round(4)
    samples[100:200] = 0
    frame = pd.DataFrame(samples, columns=ACC).assign(time=np.arange(360) / 20)
    frame.to_csv(tmp_path / "a.csv", index=False)
    stream = model.stream()
    pushed = [span for row in samples for span in stream.push(row)] + stream.close()
    timed, said = predicted(frame)
    counted, _ = predicted(frame[list(ACC)], "--minutes", str(tmp_path / "minutes.csv"))
    starts = [*np.arange(0, 4.1, 0.5), *np.arange(10, 17.1, 0.5)]
    for found in (
        model.predict_file(tmp_path / "a.csv"),
        model.predict(samples),
        pd.DataFrame(pushed),
        timed,
        counted,
    ):
        assert found["start"].tolist() == pytest.approx(starts)
    assert "0,0,0" in said
    assert pd.read_csv(tmp_path / "minutes.csv")["minutes"].sum() == pytest.approx(
        13 / 60, abs=1e-3
    )


def test_a_row_that_stands_for_long_gets_a_warning(tmp_path):
    samples = signal().round(4)
    samples[60:300] = samples[60]
    frame = pd.DataFrame(samples, columns=ACC).assign(time=np.arange(360) / 20)
    frame.to_csv(tmp_path / "a.csv", index=False)
    assert "same values for 12 s from 3 s on" in read(tmp_path)[1]["warnings"][0]
    assert predicted(frame)[1].count("keeps the same values") == 1


@pytest.mark.parametrize(("size", "within", "jitter"), [(5, 0, 0), (10, 0.001, 0.3), (50, 0, 0)])
def test_a_stream_s_packets_are_spread_as_a_file_s(size, within, jitter):
    rows = np.r_[0:500, 600:1100]
    late = np.random.default_rng(0).uniform(0, jitter, 1100)[rows // size]
    stamps = (rows // size + late) * size / 50 + rows % size * within
    timed = np.array(list(dejittered(iter(np.c_[acc(rows / 50), stamps]), 128)))
    time, values = timed[:, -1], timed[:, :-1]
    np.testing.assert_array_equal(values, acc(rows / 50))
    assert np.ptp(time - rows / 50) <= jitter * size / 50 + 1e-9
    assert np.flatnonzero(np.abs(np.diff(time) - 0.02) > 0.005).tolist() == [499]
