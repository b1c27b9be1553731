"""The readers of WISDM 2019 and of the datasets with true counts, on synthetic and real files."""

from collections import Counter

import numpy as np
import pytest

from harflow.core.errors import HarflowError
from harflow.core.registry import load
from harflow.datasets.registry import READERS
from harflow.signals.stretches import ReadReport

G = 9.80665


def read(name, raw, **options):
    report = ReadReport()
    return list(load(READERS[name].target)(raw, options, report)), report


def write(path, lines):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\n".join(lines) + "\n")


def write_wisdm(folder, sensor, runs, device="watch"):
    """x is the time in seconds, so that a sample tells where it came from."""
    lines = [
        f"1600,{code},{round((1000 + t) * 1e9)},{t},1,2;" for code, times in runs for t in times
    ]
    write(folder / f"raw/{device}/{sensor}/data_1600_{sensor}_{device}.txt", lines)


def test_wisdm2019_brings_other_rates_to_20_hz_and_aligns_the_gyroscope(tmp_path):
    write_wisdm(tmp_path, "accel", [("A", np.arange(200) / 20), ("O", 20 + np.arange(500) / 50)])
    write_wisdm(tmp_path, "gyro", [("O", 20 + np.arange(250) / 25), ("A", np.arange(200) / 20)])
    (walking, catch), _ = read("wisdm2019", tmp_path)
    assert (walking.subject, walking.labels, catch.labels) == ("1600", "walking", "catch")
    assert (len(walking.signals), len(catch.signals), catch.rate) == (200, 200, 20)
    for column in (0, 3):
        assert catch.signals[20:180, column] == pytest.approx(21 + np.arange(160) / 20, abs=0.01)


def test_wisdm2019_keeps_the_accelerometer_whole_unless_the_gyroscope_is_wanted(tmp_path):
    times = np.arange(200) / 20
    write_wisdm(tmp_path, "accel", [("A", times), ("B", 20 + times)], "phone")
    write_wisdm(tmp_path, "gyro", [("A", np.r_[times[10:80], times[120:]])], "phone")
    both, report = read("wisdm2019", tmp_path, device="phone")
    assert [stretch.signals.shape for stretch in both] == [(70, 6), (80, 6)]
    assert report.dropped["while the gyroscope was silent"] == 250
    alone, _ = read("wisdm2019", tmp_path, device="phone", gyro=False)
    assert [stretch.signals.shape for stretch in alone] == [(200, 3), (200, 3)]
    with pytest.raises(HarflowError, match=r"holds no data_1600_accel_watch\.txt"):
        read("wisdm2019", tmp_path)


def test_oxford_takes_the_true_total_and_drops_a_first_row_of_zeros(tmp_path):
    rows = [
        f"{2461035888559 + i * 10**7},{i},0,9.8,{i // 9},{i // 50},{i // 7}" for i in range(301)
    ]
    write(tmp_path / "validation/user2_bag_15.csv", ["0,0.0,0.0,0.0,0,0,0", *rows])
    write(tmp_path / "validation/user2_hand_16.csv", rows[:100])
    [walk], _ = read("oxford_steps", tmp_path, position="bag")
    assert (walk.subject, walk.trial, walk.counts) == ("2", "bag", {150: 6})
    assert walk.signals[:, 0] == pytest.approx(np.arange(301), abs=1e-3)

    write(tmp_path / "validation/user2_hand_16.csv", [rows[0], "noon,1,2,3,0,0,0"])
    with pytest.raises(HarflowError, match="line 2: 'noon' in column 1 is not a time stamp"):
        read("oxford_steps", tmp_path)


PEBBLE = """\
AccelRawData *activity_sample_run(int *len) {
  // The unit tests parse the //> TEST_.* lines below
  //> TEST_NAME run_3
  //> TEST_EXPECTED_MIN 2
  //> TEST_EXPECTED 3
  static AccelRawData samples[] = {
    // 0 seconds
    { 0, 0, -1000},
    // { 9, 9, 9},
    {500,-8, 16}
  };
}
  //> TEST_NAME driving
  //> TEST_EXPECTED 0
    { 1, 2, 3},"""


def test_pebble_finds_its_recordings_amid_c(tmp_path):
    write(tmp_path / "step_samples/pbl-1.c", [PEBBLE])
    (run, drive), _ = read("pebble_steps", tmp_path)
    assert (run.subject, run.trial, run.labels, run.counts) == ("pbl-1", "run_3", "running", {1: 3})
    assert run.signals / G == pytest.approx(np.array([[0, 0, 1], [-0.5, 0.008, -0.016]]))
    assert (drive.labels, drive.counts) == ("other", {0: 0})

    write(tmp_path / "step_samples/pbl-1.c", [PEBBLE, "{ 1, 2},"])
    with pytest.raises(HarflowError, match="line 16: expected a sample"):
        read("pebble_steps", tmp_path)


def test_ulift_spreads_bursts_and_pairs_each_set_with_its_repetitions(tmp_path):
    stem = tmp_path / "Subject7/Subject7_2019_0111_133707"
    rows = [(i // 8 * 80, f"1,{10**12 + i // 8 * 80},{i / 100},0,9.8") for i in range(1000)]
    for ms, kind, code in ((2000, -1, 9), (4000, -2, 9), (6000, -1, 0), (9000, -2, 0)):
        rows.append((ms, f"{kind},{10**12 + ms},-1.0,-1.0,{code}.0"))
    write(
        stem.with_name(f"{stem.name}_whole.csv"),
        [row for _, row in sorted(rows, key=lambda r: r[0])],
    )
    write(stem.with_name(f"{stem.name}_segment00_09.info"), ["Subject7,,,,,", "9,ARM_CURL,12"])
    [workout], report = read("ulift", tmp_path)
    assert np.diff(workout.signals[100:900, 0]) == pytest.approx(0.01, abs=0.001)
    assert Counter(workout.labels)["arm curl"] == pytest.approx(200, abs=1)
    assert Counter(workout.labels)["squat"] == pytest.approx(300, abs=1)
    [(middle, repetitions)] = workout.counts.items()
    assert (workout.labels[middle], repetitions) == ("arm curl", 12)
    assert "set 1 has no .info" in report.warnings[0]


@pytest.mark.parametrize(
    ("name", "archive", "subjects", "bouts", "total"),
    [
        ("oxford_steps", "oxford_steps_user1.zip", 1, 6, 2023),
        ("pebble_steps", "pebble_steps_half.zip", 32, 125, 15_070),
        ("ulift", "ulift_part.zip", 18, 279, 2731),
    ],
)
def test_real_files_give_their_true_counts(name, archive, subjects, bouts, total, real_data):
    stretches, _ = read(name, real_data(archive))
    counts = [count for stretch in stretches for count in stretch.counts.values()]
    assert len({stretch.subject for stretch in stretches}) == subjects
    assert (len(counts), sum(counts)) == (bouts, total)
