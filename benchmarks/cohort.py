"""`harflow summary` on a long file and on many, made as for `long_files`."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.common import Row
from benchmarks.long_files import HARFLOW, cost, write_hours

MODEL = "everyday"


def measure(scratch: Path, hours: int = 7 * 24, hours_each: int = 6) -> Iterator[Row]:
    week, results = write_hours(scratch / "week.csv", hours), ("--output", scratch / "results")
    plain = cost(*HARFLOW, "predict", MODEL, week)
    ours = cost(*HARFLOW, "summary", MODEL, week, *results)
    work = f"`summary` with `{MODEL}`, {hours} h at 100 Hz"
    figures = f"{ours.seconds:.0f} s", f"`predict`: {plain.seconds:.0f} s"
    yield Row(f"{work}: time", *figures, ours.seconds / plain.seconds, at_most=1.3)
    yield Row(f"{work}: memory", "", "", ours.megabytes, " MB", at_most=500)

    recording, seconds = write_hours(scratch / "one.csv", hours_each), {}
    for count in (10, 100):
        (folder := scratch / f"cohort{count}").mkdir()
        for number in range(count):
            (folder / f"{number}.csv").hardlink_to(recording)
        seconds[count] = cost(*HARFLOW, "summary", MODEL, folder, *results).seconds
    work = f"`summary` of 100 participants with {hours_each} h each: time"
    figures = f"{seconds[100]:.0f} s", f"10 participants: {seconds[10]:.1f} s"
    yield Row(work, *figures, seconds[100] / seconds[10], at_most=11)
