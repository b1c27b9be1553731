"""What each kind of job is told. Every `Path` here is a cache entry unless it says otherwise."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from harflow.features.spec import FeatureSpec
from harflow.splits.spec import ProtocolSpec
from harflow.study.cells import Cell, DatasetSpec, ModelSpec, Study, WindowSpec

# Loaded by name, so that the code that stores models is no part of any fold's key.
SAVE_MODEL = "harflow.workflow.jobs.fitted:save"


@dataclass(frozen=True)
class ImportTask:
    dataset: DatasetSpec
    target: str  # the reader
    raw: Path  # the folder of raw files
    files: dict[str, str] | None  # their hashes when planned; None if yet to be downloaded


@dataclass(frozen=True)
class FeatureTask:
    recordings: Path
    window: WindowSpec
    spec: FeatureSpec


@dataclass(frozen=True)
class DataEntries:
    people: str  # see `DatasetSpec.people`
    recordings: Path
    features: Path | None  # None where there is nothing to compute beforehand


@dataclass(frozen=True)
class CellTask:
    cell: Cell
    folder: Path  # holds an entry per seed and fold
    source: DataEntries
    training_source: DataEntries | None  # for `cross_dataset`
    extras: list[str]  # functions that add to each fold's result

    def fold_entry(self, seed: int, fold: int) -> Path:
        return self.folder / f"seed{seed}-fold{fold}"


@dataclass(frozen=True)
class FitTask:
    of: CellTask
    seeds: list[int]
    folds: slice
    model: Path | None  # where to save the fitted model of the cell's first seed and fold


@dataclass(frozen=True)
class UnknownTask:
    recordings: Path
    training: Path | None  # for `cross_dataset`
    window: WindowSpec
    protocol: ProtocolSpec
    shares: list[float]
    others: dict[str, Path]  # the recordings of other datasets
    others_are_named: bool


@dataclass(frozen=True)
class FinishedCell:
    of: CellTask
    jobs: list[Path]  # of the jobs that fitted it
    rejections: Path | None = None


@dataclass(frozen=True)
class KeepTask:
    model: ModelSpec
    cell: FinishedCell
    fitted: Path


@dataclass(frozen=True)
class BenchmarkTask:
    bundle: Path
    settings: dict[str, Any]
    cell: CellTask  # whose first fold has the held-out windows
    toolchain: str | None  # the versions of compiler and emulator, if `cortex_m4` is a target


@dataclass(frozen=True)
class ResultsTask:
    study: Study
    datasets: dict[str, Path]
    checks: list[Path]
    cells: list[FinishedCell]
    bundles: dict[str, Path]
    benchmarks: dict[str, Path]
    reported: list[Path]  # benchmark files from the phone page


@dataclass(frozen=True)
class PublishTask:
    key: str
    entries: dict[Path, str]  # and where their files go, within the study's results
