"""Time and memory against size. No real recordings are this large, so these files are made."""

import multiprocessing
import re
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from synthetic_datasets import make_wisdm

from benchmarks.common import Row
from harflow.datasets.prepare import Selection, prepare
from harflow.datasets.public import wisdm
from harflow.evaluation.folds import Folds, Side, evaluate
from harflow.features.base import extract
from harflow.features.spec import FeatureSpec
from harflow.models.method import Method
from harflow.models.spec import ClassifierSpec
from harflow.signals.index import WindowIndex
from harflow.signals.recordings import Recordings
from harflow.signals.stretches import ReadReport
from harflow.splits.spec import ProtocolSpec


def read(folder: Path) -> Recordings:
    return prepare(wisdm.read(folder, {}, ReadReport()), Selection(), ReadReport())


def read_and_fit(folder: Path, **settings: object) -> None:
    """What the workflow's jobs do for one fold, in a single process."""
    read(folder).save(folder / "imported")
    index = WindowIndex.within_segments(Recordings.load(folder / "imported"), 200, 20)
    features = FeatureSpec("kwapisz")
    data = Side(index, extract(features.function(), index.windows))
    fold = Folds(data, ProtocolSpec("subject_kfold"))[0]
    evaluate(
        Method(features, ClassifierSpec.parse({"from": "logreg", **settings})), fold, "subject"
    )


def _timed(work: Callable[[Path], object], folder: Path) -> tuple[float, float]:
    started = time.perf_counter()
    work(folder)
    seconds = time.perf_counter() - started
    # `getrusage` would report the parent's peak too.
    [peak_kb] = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    return seconds, int(peak_kb) * 1024 / 1e9


def cost(
    work: Callable[[Path], object], scratch: Path, rows: int, subjects: int
) -> tuple[float, float]:
    """Seconds, and peak gigabytes, in a process of its own."""
    folder = scratch / str(rows)
    make_wisdm(folder, rows=rows, subjects=subjects)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_timed, work, folder).result()


def reading(scratch: Path) -> Iterator[Row]:
    seconds, peak = cost(read, scratch, 1_100_000, 36)
    yield Row("reading 1.1 million WISDM rows: time", "", "", seconds, " s", at_most=5)
    yield Row("reading 1.1 million WISDM rows: memory", "", "", peak, " GB", at_most=1)


def fitting(scratch: Path) -> Iterator[Row]:
    small, _ = cost(read_and_fit, scratch, 3_000_000, 50)
    large, peak = cost(read_and_fit, scratch, 30_000_000, 500)
    work = "30 million rows: read, `kwapisz`, `logreg`"
    yield Row(
        f"{work}: time", f"{large:.0f} s", f"3 million: {small:.1f} s", large / small, at_most=12
    )
    yield Row(f"{work}: memory", "", "", peak, " GB", at_most=4)
