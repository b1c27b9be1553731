"""Timing, the rows of the table, and the real recordings."""

import os
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from harflow.core.errors import HarflowError
from harflow.core.registry import load
from harflow.datasets.prepare import Selection, prepare
from harflow.datasets.registry import READERS
from harflow.signals.recordings import Recordings
from harflow.signals.stretches import ReadReport
from harflow.study.loading import load_study


@dataclass(frozen=True)
class Row:
    work: str
    ours: str
    reference: str
    value: float
    unit: str = "×"
    at_least: float | None = None
    at_most: float | None = None

    def __str__(self) -> str:
        limit = self.at_least or self.at_most or 0
        met = self.value >= limit if self.at_least else self.value <= limit
        value = f"{self.value:,.0f}" if self.value >= 100 else f"{self.value:.3g}"
        target = f"{'≥' if self.at_least else '≤'} {limit:,g}{self.unit}"
        cells = self.work, self.ours, self.reference, value + self.unit, target
        return f"| {' | '.join(cells)} | {'met' if met else '**missed**'} |"


def best_seconds(*works: Callable[[], object], repeats: int = 3) -> list[float]:
    """The best time of each. They take turns, so that a slow spell hits them alike."""
    best = [float("inf")] * len(works)
    for _ in range(repeats):
        for index, work in enumerate(works):
            started = time.perf_counter()
            work()
            best[index] = min(best[index], time.perf_counter() - started)
    return best


def archive_of(dataset: str) -> Path:
    shared = Path(os.environ.get("HARFLOW_TEST_DATA", ".")).glob(f"{dataset}*.zip")
    for path in (*shared, *Path("data/raw", dataset).glob("*.zip")):
        return path.resolve()
    study = "arena" if dataset == "dsads" else "tour"
    raise HarflowError(
        f"this benchmark needs `{dataset}`. Run `harflow run check_study --study {study}` to "
        f"download it, or set HARFLOW_TEST_DATA to a folder that holds {dataset}.zip."
    )


def read_dataset(name: str) -> Recordings:
    spec = (load_study("tour").datasets | load_study("arena").datasets)[name]
    stretches = load(READERS[spec.reader].target)(archive_of(name), spec.options, ReadReport())
    return prepare(stretches, Selection(**spec.selection), ReadReport())
