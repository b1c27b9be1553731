"""A study with every name resolved: plain values, as jobs receive them."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from harflow.datasets.registry import READERS
from harflow.features.spec import FeatureSpec
from harflow.models.spec import ClassifierSpec
from harflow.splits.spec import ProtocolSpec


@dataclass(frozen=True)
class DatasetSpec:
    name: str
    folder: str  # under data/raw; variants share their origin's
    reader: str
    options: dict[str, Any]
    selection: dict[str, Any]  # the fields of `datasets.prepare.Selection`
    download: dict[str, str] | None
    test_subjects: list[str] | None
    place: str  # where it is defined, for messages
    fully_labelled: bool = False
    members: list["DatasetSpec"] = field(
        default_factory=list
    )  # if it combines them; no folder then

    @property
    def sources(self) -> list["DatasetSpec"]:
        """Those that have its raw files."""
        return [source for member in self.members for source in member.sources] or [self]

    @property
    def people(self) -> str:
        """The same for datasets in which a subject's name means the same person."""
        reader = READERS.get(self.reader)
        return "" if self.members else (reader and reader.cohort) or f"data/raw/{self.folder}"


@dataclass(frozen=True)
class WindowSpec:
    length: int | str  # samples, or seconds such as "2.56s"
    step: int | str | None = None  # half the length, if not given

    def __str__(self) -> str:
        return f"w{self.length}" + (f"s{self.step}" if self.step else "")


@dataclass
class Cell:
    dataset: str
    window: WindowSpec
    features: str
    classifier: str
    protocol: str
    feature_spec: FeatureSpec
    classifier_spec: ClassifierSpec
    protocol_spec: ProtocolSpec
    base_features: str
    threads: int
    gpus: int
    job_per_fold: bool
    place: str
    # A cell that stands in several grids does all that any of them asks.
    grids: list[str] = field(default_factory=list)
    seeds: list[int] = field(default_factory=list)
    asked: dict[str, Any] = field(default_factory=dict)  # the evaluators' keys
    evaluators: dict[str, Any] = field(default_factory=dict)  # and the `Options` made of them
    in_ablation: bool = False
    in_pca: bool = False

    @property
    def names(self) -> tuple[str, ...]:
        return self.dataset, str(self.window), self.features, self.classifier, self.protocol

    @property
    def specs(self) -> tuple[FeatureSpec, ClassifierSpec]:
        return self.feature_spec, self.classifier_spec

    def __str__(self) -> str:
        return " × ".join(self.names)


@dataclass(frozen=True)
class ModelSpec:
    name: str
    cell: Cell
    export: list[str]
    refit: bool
    unknown: float = 0
    description: str = ""


@dataclass(frozen=True)
class SummarySpec:
    name: str
    model: str
    bundle: Path | None  # None for a model that the study keeps
    dataset: DatasetSpec
    settings: dict[str, Any]


@dataclass(frozen=True)
class Study:
    name: str
    description: str
    datasets: dict[str, DatasetSpec]
    cells: list[Cell]
    models: list[ModelSpec]
    benchmark: dict[str, Any]
    published: list[tuple[Cell, dict[str, Any]]]
    content: dict[str, Any]  # its YAML, merged with that of the studies that it extends
    files: list[Path]  # of those studies and of its datasets
    summaries: list[SummarySpec] = field(default_factory=list)

    @property
    def sources(self) -> dict[str, DatasetSpec]:
        """The datasets that have raw files, also those that are only combined or summarised."""
        used = [*self.datasets.values(), *(summary.dataset for summary in self.summaries)]
        return {source.name: source for dataset in used for source in dataset.sources}
