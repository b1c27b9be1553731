"""What `add` must keep of a single file: what describes it, and the spelling of its labels."""

import re
from pathlib import Path

import numpy as np
import pytest
import yaml
from exports import acc, clock, table, write

from harflow.core.errors import HarflowError
from harflow.reading.collection import reader
from harflow.signals.stretches import ReadReport

PAUSED = "event,experiment time,system time\nSTART,0,100\nPAUSE,4,104\nSTART,4,134\n"


def export(seed):
    time = clock(50, 8)
    noise = np.random.default_rng(seed).normal(0, 0.3, (len(time), 3))
    return table("time,acc_x,acc_y,acc_z", time, acc(time) + noise)


def stretches_added():
    options = yaml.safe_load(Path("config/datasets/mine.yaml").read_text())["options"]
    return list(reader.read(Path("data/raw/mine"), options, ReadReport()))


@pytest.mark.parametrize("name", ["Raw Data.csv", "walk.csv"])
def test_a_lone_file_brings_its_pauses_along(adder, tmp_path, name):
    folder = write(tmp_path / "in", {name: export(0), "meta/time.csv": PAUSED})
    output = adder("mine", str(folder / name), "--subject", "a", "--label", "walk")
    assert "Copied 2 files" in output and "time.csv" not in output
    assert [len(stretch.signals) for stretch in stretches_added()] == [200, 200]


def test_a_renamed_lone_file_brings_its_signs_along(adder, tmp_path):
    time = clock(50, 8)
    files = {
        "walk_Gravity.csv": table("seconds_elapsed,x,y,z", time, -acc(time)),
        "Metadata.csv": "version,platform,standardisation\n3,ios,false\n",
    }
    file = write(tmp_path / "in", files) / "walk_Gravity.csv"
    adder("mine", str(file), "--subject", "a", "--label", "walk")
    np.testing.assert_allclose(stretches_added()[0].signals[:, :3], acc(time), atol=1e-3)


@pytest.mark.parametrize("order", [1, -1])
def test_a_lone_file_s_pauses_reach_no_other_file(adder, tmp_path, order):
    files = {"x/one.csv": export(0), "x/meta/time.csv": PAUSED, "y/two.csv": export(1)}
    folder, flags = write(tmp_path / "in", files), ("--subject", "a", "--label", "walk")
    first, second = (str(folder / name) for name in ["x/one.csv", "y/two.csv"][::order])
    adder("mine", first, *flags)
    with pytest.raises(HarflowError, match="--trial"):
        adder("mine", second, *flags)
    adder("mine", second, *flags, "--trial", "2")
    assert sorted(len(stretch.signals) for stretch in stretches_added()) == [200, 200, 400]


def test_an_intervals_table_s_encoding_is_never_guessed_in_silence(adder, tmp_path):
    def added(label, *flags, rows_before=0):
        content = b"start,end,label\n" + b"0,1,sit\n" * rows_before + b"1,8," + label + b"\n"
        folder = write(tmp_path / "in", {"a.csv": export(0), "times.csv": content})
        times = "--intervals", str(folder / "times.csv")
        return adder("mine", str(folder / "a.csv"), "--subject", "a", *times, *flags)

    for label, rows in (("走路".encode("gbk"), 0), (b"walk\x81", 1500)):
        with pytest.raises(HarflowError, match=rf"times.csv, line {rows + 2} .*--encoding"):
            added(label, rows_before=rows)
    assert re.search("warning: .*walkÿ.*--encoding", added(b"walk\xff"))
    assert "  走路: " in added("走路".encode("gbk"), "--encoding", "gbk")
    assert re.search("warning: .*--encoding utf-8", added("走路".encode()))
    assert "  走路: " in added("走路".encode(), "--encoding", "utf-8")
