"""Whoever follows an error's advice must get the true signal."""

import re
import shlex

import numpy as np
import pytest
from exports import ACC, GYRO, G, acc, assert_follows, clock, gyro, linear, read, table, write

from harflow.cli.reading import Flags
from harflow.core.errors import HarflowError

T = clock()
LIN = ("lin_x", "lin_y", "lin_z")
FLAG = r"--(unit|column) ('[^']*'|[^\s;,]*[^\s;,.])"


def followed(path, facts):
    """Gives every flag that the errors suggest. `facts` fill the blanks that they leave."""
    flags = {"unit": [], "column": []}
    for _ in range(3):
        options = Flags(units=flags["unit"], columns=flags["column"]).options()
        try:
            return read(path, **options.model_dump(exclude_defaults=True))[0]
        except HarflowError as error:
            advice = str(error).partition("; if not")[0]
        found = re.findall(FLAG, advice)
        assert found, advice
        for flag, text in found:
            [value] = shlex.split(text)
            known = facts.get(value.partition("=")[0], {})
            flags[flag].append(
                re.sub("UNIT|ZERO|N", lambda blank, known=known: known[blank[0]], value)
            )
    raise AssertionError(f"still refused: {advice}")


def titled(sensors, unit):
    return ",".join(["t", *(f"{sensor}_{axis}{unit}" for sensor in sensors for axis in "xyz")])


COUNTS = {"acc": {"N": "4096", "ZERO": "0"}, "gyro": {"N": "16.4", "ZERO": "0"}}
CASES = {
    "g said, m/s² written": (titled(["acc"], " (g)"), [acc(T)], {}, {ACC: acc}),
    "m/s² said, g written": (titled(["acc"], " (m/s2)"), [acc(T) / G], {}, {ACC: acc}),
    "both accelerations mislabelled": (
        titled(["acc", "lin"], " (g)"),
        [acc(T), linear(T)],
        {},
        {ACC: acc, LIN: linear},
    ),
    "no gravity, m/s²": ("t,x,y,z", [linear(T)], {"lin": {"UNIT": "m/s²"}}, {LIN: linear}),
    "no gravity, g": ("t,x,y,z", [linear(T) / G], {"lin": {"UNIT": "g"}}, {LIN: linear}),
    "an odd unit": (
        titled(["acc"], " (gravities)"),
        [acc(T) / G],
        {"acc": {"UNIT": "g"}},
        {ACC: acc},
    ),
    "degrees said to be radians": (
        titled(["gyro"], " (rad/s)"),
        [np.degrees(gyro(T))],
        {},
        {GYRO: gyro},
    ),
    "counts said to be g": (
        titled(["acc"], " (g)"),
        [np.round(acc(T) / G * 4096)],
        COUNTS,
        {ACC: acc},
    ),
    "counts of two sensors": (
        titled(["acc", "gyro"], ""),
        [np.round(acc(T) / G * 4096), np.round(np.degrees(gyro(T)) * 16.4)],
        COUNTS,
        {ACC: acc, GYRO: gyro},
    ),
    "counts said to be radians": (
        titled(["gyro"], " (rad/s)"),
        [np.round(np.degrees(gyro(T)) * 131)],
        {"gyro": {"N": "131", "ZERO": "0"}},
        {GYRO: gyro},
    ),
    "counts of the size of mg": (
        "t,x,y,z",
        [np.round(acc(T) / G * 102 + 512)],
        {"acc": {"N": "102", "ZERO": "512"}},
        {ACC: acc},
    ),
    "counts a fifth off mg": (
        "t,x,y,z",
        [np.round(acc(T) / G * 1280)],
        {"acc": {"N": "1280", "ZERO": "0"}},
        {ACC: acc},
    ),
    "one sensor twice": ("t,x,y,z,x,y,z", [acc(T), acc(T + 1)], {}, {ACC: acc}),
}


@pytest.mark.parametrize(("header", "values", "facts", "truths"), CASES.values(), ids=CASES)
def test_following_the_flags_gives_the_true_signal(tmp_path, header, values, facts, truths):
    write(tmp_path, {"a.csv": table(header, T, *values)})
    with pytest.raises(HarflowError):
        read(tmp_path)
    recording = followed(tmp_path, facts)
    for channels, truth in truths.items():
        assert_follows(recording, truth, channels, tolerance=0.05)


def test_acceleration_in_a_file_named_for_the_gyroscope(tmp_path):
    write(tmp_path, {"gyro_test.csv": table("t,x,y,z", T, acc(T))})
    assert_follows(followed(tmp_path, {}), acc, ACC)


@pytest.mark.parametrize(
    ("header", "stamps", "advice", "options"),
    [
        ("time (s)", T * 1000, "--time-unit", {"time_unit": "ms"}),
        ("time", np.arange(200), "rows or ticks, `rate`", {"rate": 50}),
        ("time", T * 32768, "rows or ticks, `rate`", {"rate": 50}),
        ("time", np.full(200, 1.7e18), "set `rate`", {"rate": 50}),
        (
            "Sample rate: 50 Hz\ntime",
            T * 8200,
            "set the time column to `ignore`",
            {"columns": {"time": "ignore"}},
        ),
    ],
)
def test_following_the_advice_on_time_gives_the_true_rate(
    tmp_path, header, stamps, advice, options
):
    write(tmp_path, {"a.csv": table(f"{header},x,y,z", stamps, acc(T))})
    with pytest.raises(HarflowError, match=advice):
        read(tmp_path)
    assert_follows(read(tmp_path, **options)[0], acc, ACC)


def test_a_counter_that_skips_many_keeps_its_gaps(tmp_path):
    counts = np.flatnonzero(np.arange(250) % 4 < 3)
    write(tmp_path, {"a.csv": table("time,x,y,z", counts, acc(counts / 50))})
    with pytest.raises(HarflowError, match="`rate`"):
        read(tmp_path)
    assert_follows(read(tmp_path, rate=50)[0], acc, ACC)


def test_settings_that_would_corrupt_are_refused_or_questioned(tmp_path):
    text = table("t,sensor,x,y,z", np.repeat(T, 2), ["acc", "gyro"] * 200, np.repeat(acc(T), 2, 0))
    with pytest.raises(HarflowError, match="would mix several sensors"):
        read(write(tmp_path, {"a.csv": text}), columns={"sensor": "ignore"})
    _, facts = read(write(tmp_path, {"a.csv": table("t,x,y,z", T, linear(T))}), units={"acc": "g"})
    assert "No gravity bears that out" in facts["warnings"][0]
    write(tmp_path, {"a.csv": table("t,x,y,z", T, np.round(acc(T) / G * 90))})
    assert "g as 1/64 g. Check" in read(tmp_path, units={"acc": "1/64 g"})[1]["warnings"][0]


def test_whole_milli_g_are_read_with_a_word_on_counts(tmp_path):
    recording, facts = read(
        write(tmp_path, {"a.csv": table("t,x,y,z", T, np.round(acc(T) / G * 1000))})
    )
    assert_follows(recording, acc, ACC, tolerance=0.01)
    assert "raw counts" in facts["warnings"][0]
