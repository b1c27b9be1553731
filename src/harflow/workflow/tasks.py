"""What each kind of job is told. Every `Path` here is a cache entry unless it says otherwise."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self

from harflow.features.spec import FeatureSpec
from harflow.study.cells import Cell, DatasetSpec, ModelSpec, Study, WindowSpec


@dataclass(frozen=True)
class ImportTask:
    dataset: DatasetSpec
    target: str  # the reader
    raw: Path  # the folder of raw files
    files: dict[str, str] | None  # their hashes when planned; None if yet to be downloaded
    members: dict[str, Path] = field(default_factory=dict)  # what it combines, in place of files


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
    models: Path  # the same for the fitted models, which `prune` may remove
    source: DataEntries
    training_source: DataEntries | None  # for `cross_dataset`
    own_code: str = ""  # see `fingerprint.Code.own`

    def without_features(self) -> Self:
        other = self.training_source and replace(self.training_source, features=None)
        return replace(self, source=replace(self.source, features=None), training_source=other)


def fold_entry(folder: Path, seed: int, fold: int | None) -> Path:
    return folder / f"seed{seed}-{'all' if fold is None else f'fold{fold}'}"


@dataclass(frozen=True)
class FoldsTask:
    """Some folds of a cell, to be fitted or else to be given to an evaluator."""

    of: CellTask
    folder: Path  # gets an entry per seed and fold
    seeds: list[int]
    evaluator: str = ""
    options: Any = None
    others: dict[str, Path] = field(default_factory=dict)  # the recordings of other datasets
    folds: slice = field(default_factory=lambda: slice(None))
    restores: bool = False  # whether to fit again where only the model is missing

    @property
    def uses_model(self) -> bool:
        return not self.options or self.options.uses_model


@dataclass(frozen=True)
class Filled:
    """A folder of folds, and the entries of the jobs that filled it."""

    folder: Path
    seeds: list[int]
    jobs: list[Path]


@dataclass(frozen=True)
class FinishedCell:
    of: CellTask
    fits: Filled
    evaluations: dict[str, list[Filled]]  # by evaluator, for each part of its options

    @property
    def folders(self) -> list[Filled]:
        return [self.fits, *(part for parts in self.evaluations.values() for part in parts)]


@dataclass(frozen=True)
class KeepTask:
    model: ModelSpec
    of: CellTask
    fits: Filled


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
    own_code: list[str]  # the keys under which the study's jobs note their imports
