"""Today's harflow against the first release, taken from git."""

import json
import os
import shutil
import subprocess
import sys
import tarfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from projects import CHECKOUT, Project
from synthetic_datasets import make_wisdm

from benchmarks.common import Row, best_seconds, read_dataset
from harflow.core.errors import HarflowError
from harflow.signals.index import WindowIndex

RELEASE = "8b0cb89"
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
MOST_POINTS_LOST = 0.3
# Each release has its own `read_and_fit`.
READ_AND_FIT = """import pathlib, time, benchmarks.scale
started = time.perf_counter()
benchmarks.scale.read_and_fit(pathlib.Path({folder!r}), **{settings})
print(time.perf_counter() - started)"""


def released(folder: Path) -> Project:
    archive = folder.with_suffix(".tar")
    command = ["git", "archive", "--output", str(archive), RELEASE]
    if subprocess.run(command, cwd=CHECKOUT, capture_output=True).returncode:
        raise HarflowError(f"this clone lacks the commit {RELEASE}. Run `git fetch --unshallow`.")
    with tarfile.open(archive) as files:
        files.extractall(folder, filter="data")
    return Project(folder)


def left_out_in_turn(projects: list[Project], index: WindowIndex, folds: int) -> list[list[float]]:
    """Each project's seconds and accuracy, on the first `folds` subjects."""
    windows, file = index.windows, projects[0].root.parent / "windows.npz"
    np.savez(
        file,
        x=windows.array(),
        channels=windows.layout.channels,
        rate=windows.layout.rate,
        labels=index.labels.astype(str),
        subjects=index.units("subject"),
    )
    command = sys.executable, Path(__file__).with_name("fit_accurate.py"), file, folds
    return [json.loads(project.call(*command, env=ONE_THREAD).stdout) for project in projects]


def both(scratch: Path) -> list[Project]:
    projects = [Project.copy_of_checkout(scratch / "today"), released(scratch / "release")]
    for project in projects:
        project.call(sys.executable, "-m", "compileall", "-q", "src")
    return projects


def accurate(scratch: Path) -> Iterator[Row]:
    projects = both(scratch)
    index = WindowIndex.within_segments(read_dataset("motionsense"), 128, 64)
    (ours, right), (theirs, was_right) = left_out_in_turn(projects, index, 24)
    work = "`accurate` under `loso` on MotionSense"
    yield Row(work, f"{ours:.0f} s", f"{RELEASE}: {theirs:.0f} s", theirs / ours, at_least=3)
    scores = f"{right:.2%}", f"{RELEASE}: {was_right:.2%}"
    lost = 100 * (was_right - right)
    yield Row("the accuracy that it loses", *scores, lost, " points", at_most=MOST_POINTS_LOST)

    index = WindowIndex.within_segments(read_dataset("dsads"), 75, 37)
    (ours, _), (theirs, _) = left_out_in_turn(projects, index, 2)
    work = "`accurate` on DSADS's five positions, two folds"
    yield Row(work, f"{ours:.0f} s", f"{RELEASE}: {theirs:.0f} s", theirs / ours, at_least=3)


def quickstart(scratch: Path) -> Iterator[Row]:
    ours, theirs = best_seconds(*(project.snakemake for project in both(scratch)), repeats=1)
    times = f"{ours:.0f} s", f"{RELEASE}: {theirs:.0f} s"
    yield Row("quickstart after the install, two cores", *times, ours / theirs, at_most=1)


def rows(scratch: Path, millions: float = 30) -> Iterator[Row]:
    """`logreg` now runs to convergence. The first release's solver stopped long before."""
    today, first = Project(CHECKOUT), released(scratch / "release")
    folder = make_wisdm(scratch / "rows", rows=int(millions * 1e6), subjects=int(millions * 50 / 3))

    def seconds(project: Project, **settings: object) -> float:
        shutil.rmtree(folder / "imported", ignore_errors=True)
        code = READ_AND_FIT.format(folder=str(folder), settings=settings)
        path = {"PYTHONPATH": os.pathsep.join(["src", "tests"])}
        return float(project.call(sys.executable, "-c", code, env=path).stdout.split()[-1])

    theirs, ours = seconds(first), seconds(today, solver="lbfgs", tol=1e-4)
    times = f"{ours:.0f} s ({seconds(today):.0f} s to convergence)", f"{RELEASE}: {theirs:.0f} s"
    work = f"{millions:g} million rows: read, `kwapisz`, `logreg` with that release's solver"
    yield Row(work, *times, ours / theirs, at_most=1.15)
