"""Hours to a week at 100 Hz. No real recording is at hand, so the files repeat a made hour."""

import os
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from benchmarks.common import Row
from harflow.core.files import read_json, write_json

RATE, HOUR = 100, 3600
TURNS = 5
CHANNELS = ["acc_x", "acc_y", "acc_z", "gyro_x", "gyro_y", "gyro_z"]
TINY = Path(__file__).parents[1] / "tests/stored/bundles/v1/tiny"
HARFLOW = sys.executable, "-m", "harflow"
# A child's `ru_maxrss` starts at its parent's peak, so a small process stands between the two.
MEASURING = """import resource, subprocess, sys
done = subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
sys.exit(done.returncode)"""


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def write_hours(path: Path, hours: int, is_jittered: bool = False) -> Path:
    """Five minutes of one pace after another. Only the time is written anew for each hour.

    It is in Unix seconds, or else in dates that are up to 2 ms off.
    """
    random, seconds = np.random.default_rng(0), np.arange(HOUR * RATE) / RATE
    pace, size = random.uniform([0.5, 0], [2.5, 4], (12, 2)).repeat(300 * RATE, axis=0).T
    swing = size[:, None] * np.sin(2 * np.pi * (pace * seconds)[:, None] + np.arange(6))
    values = swing + random.normal(0, 0.1, swing.shape) + [1, -3, 9.3, 0, 0, 0]
    rests = pd.DataFrame(values).to_csv(header=False, index=False, float_format="%.4f")
    ends = pa.array([f",{rest}\n" for rest in rests.splitlines()])
    hundredths = pa.array([f".{n % RATE:02}" for n in range(len(seconds))])
    with path.open("wb") as file:
        file.write(",".join(["time", *CHANNELS]).encode() + b"\n")
        for hour in range(hours):
            start = 1_767_225_600 + hour * HOUR
            if is_jittered:
                ms = np.round(1000 * (start + seconds)).astype(int) + random.integers(
                    0, 5, len(ends)
                )
                stamps = [pa.array(ms.astype("datetime64[ms]")).cast(pa.string())]
            else:
                stamps = [pa.array(start + seconds.astype(int)).cast(pa.string()), hundredths]
            lines = pc.binary_join_element_wise(*stamps, ends, "")
            file.write(lines.buffers()[2][: pc.sum(pc.binary_length(lines)).as_py()])
        os.fsync(file.fileno())  # or the disk would be busy with it during the timing
    return path


def tiny(scratch: Path) -> Path:
    """The stored `tiny`, with a window every 1.28 s as quickstart's has."""
    bundle = shutil.copytree(TINY, scratch / "tiny")
    write_json(bundle / "bundle.json", read_json(bundle / "bundle.json") | {"step": 64})
    return bundle


def cost(*command: object, folder: Path | None = None, status: int = 0) -> Cost:
    """Of a whole process, with its start."""
    started = time.perf_counter()
    words = [sys.executable, "-c", MEASURING, *map(str, command)]
    done = subprocess.run(words, cwd=folder, capture_output=True, text=True)
    if done.returncode != status:
        raise RuntimeError(done.stderr)
    return Cost(time.perf_counter() - started, int(done.stdout) * 1024 / 1e6)


def in_turn(*commands: tuple[object, ...]) -> list[Cost]:
    """The best run of each. They take turns, so that a slow spell hits them alike."""
    turns = [[cost(*command) for command in commands] for _ in range(TURNS)]
    return list(map(min, zip(*turns, strict=True)))


def jittered(scratch: Path, hours: int = 6) -> Iterator[Row]:
    file, bundle = write_hours(scratch / "a.csv", hours, is_jittered=True), tiny(scratch)
    reading = f"import pandas; pandas.read_csv({str(file)!r}, parse_dates=['time'])"
    pandas, ours = in_turn((sys.executable, "-c", reading), (*HARFLOW, "predict", bundle, file))
    work = f"`predict` with `tiny`, {hours} h at 100 Hz with dated, jittered stamps"
    times = f"{ours.seconds:.1f} s", f"`pandas.read_csv`, parsing them: {pandas.seconds:.1f} s"
    yield Row(work, *times, ours.seconds / pandas.seconds, at_most=2)


def day(scratch: Path, hours: int = 24) -> Iterator[Row]:
    file, bundle = write_hours(scratch / "day.csv", hours), tiny(scratch)
    size = f"{hours} h at 100 Hz ({file.stat().st_size / 1e6:.0f} MB)"
    pandas, predicting, inspecting = in_turn(
        (sys.executable, "-c", f"import pandas; pandas.read_csv({str(file)!r})"),
        (*HARFLOW, "predict", bundle, file),
        (*HARFLOW, "inspect", file),
    )

    def rows(work: str, ours: Cost, times: float, megabytes: float) -> Iterator[Row]:
        reference = f"`pandas.read_csv`: {pandas.seconds:.1f} s"
        ratio = ours.seconds / pandas.seconds
        yield Row(f"{work}, {size}: time", f"{ours.seconds:.1f} s", reference, ratio, at_most=times)
        yield Row(f"{work}, that day: memory", "", "", ours.megabytes, " MB", at_most=megabytes)

    yield from rows("`predict` with `tiny`", predicting, 1.5, 500)
    yield from rows("`inspect`", inspecting, 1.5, 1000)
    refusal = min(
        cost(*HARFLOW, "inspect", file, "--column", "time=ignore", status=1) for _ in range(TURNS)
    )
    yield Row("refusing that day for having no clock", "", "", refusal.seconds, " s", at_most=1)
    cost(*HARFLOW, "init", project := scratch / "project")
    names = "--subject", "ann", "--label", "day"
    yield from rows("`add`", cost(*HARFLOW, "add", "mine", file, *names, folder=project), 3, 1000)


def week(scratch: Path, hours: int = 24) -> Iterator[Row]:
    command = *HARFLOW, "predict", tiny(scratch)
    [daily] = in_turn((*command, write_hours(scratch / "day.csv", hours)))
    weekly = cost(*command, file := write_hours(scratch / "week.csv", 7 * hours))
    work = f"`predict` with `tiny`, a week ({file.stat().st_size / 1e9:.1f} GB)"
    for what, unit, ours, days, limit in (
        ("time", "s", weekly.seconds, daily.seconds, 8),
        ("memory", "MB", weekly.megabytes, daily.megabytes, 1.2),
    ):
        figures = f"{ours:.0f} {unit}", f"a day: {days:.3g} {unit}"
        yield Row(f"{work}: {what}", *figures, ours / days, at_most=limit)
