"""The keys of study files and dataset files. docs/reference/studies.md explains each."""

from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    PositiveFloat,
    PositiveInt,
    create_model,
    model_validator,
)

from harflow.core.errors import HarflowError
from harflow.core.fields import Listed, Name, Precision, Share, Size, Some, Strict, as_name
from harflow.datasets.download_name import download_name
from harflow.evaluators.options import all_options
from harflow.summaries.settings import Settings as SummarySettings

Seed = Annotated[int, Field(ge=0, lt=2**31)]
Settings = Annotated[dict[str, Any], BeforeValidator(lambda v: {} if v is None else v)]


class Download(Strict):
    url: str | None = None
    filename: str | None = None
    package: str | None = None
    file: str | None = None
    sha256: str | None = None

    @model_validator(mode="after")
    def _has_a_source(self) -> Self:
        try:
            download_name(self.model_dump())
        except HarflowError as error:
            raise ValueError(str(error)) from error
        return self


def _label_map(value: object) -> object:
    return {name: name for name in map(as_name, value)} if isinstance(value, list) else value


class CommonKeys(Strict):
    rate: PositiveFloat | None = None
    channels: Some[str] | None = None
    labels: Annotated[dict[str, Name], BeforeValidator(_label_map), Field(min_length=1)] | None = (
        None
    )
    null_label: Name | None = None
    fully_labelled: bool = False
    subjects: Some[Name] | None = None
    test_subjects: Some[Name] | None = None


class Dataset(CommonKeys):
    reader: str
    options: Settings = {}
    download: Download | None = None


class Combined(CommonKeys):
    combine: Some[str]
    coarse_labels: dict[str, Some[Name]] | None = None


class FeatureSteps(Strict):
    unit_range: bool = False
    groups: Listed[str] | None = None
    normalise: Literal["none", "zscore", "unit_length"] = "none"
    pca: PositiveInt | None = None


class Scheduling(Strict):
    threads: PositiveInt = 1
    gpus: Annotated[int, Field(ge=0)] = 0
    jobs: Literal["per_fold", "shared"] | None = None


class Protocol(Strict):
    folds: Annotated[int, Field(ge=2)] = 10
    seed: Seed = 0
    test_subjects: Some[Name] | None = None
    test_trials: Some[Name] | None = None
    train: str | None = None
    thin: dict[str, PositiveInt] | None = None


class Window(Strict):
    length: Size
    step: Size | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_length(cls, value: object) -> object:
        return value if isinstance(value, dict) else {"length": value}


_EVALUATOR_KEYS: dict[str, Any] = {
    key: Annotated[options.__annotations__[key], Field(default=options.model_fields[key].default)]
    for options in all_options().values()
    for key in options.grid_keys
}


class Grid(create_model("EvaluatorKeys", __base__=Strict, **_EVALUATOR_KEYS)):  # type: ignore[misc]
    datasets: Some[str]
    windows: Some[Window]
    features: Some[str] = ["none"]
    classifiers: Some[str]
    protocols: Some[str]
    seeds: Some[Seed] | None = None
    ablation: list[Listed[str]] = []
    pca: Listed[PositiveInt] = []


class CellChoice(Strict):
    dataset: str | None = None
    window: Window | None = None
    features: str | None = None
    classifier: str | None = None
    protocol: str | None = None


class KeptModel(CellChoice):
    description: str = ""
    export: Listed[Precision] = []
    refit: bool = False
    unknown: Share | None = None


class Published(CellChoice):
    source: str
    measure: Literal[
        "accuracy", "macro_f1", "weighted_f1", "arena_f1", "parameters", "bytes", "inferences_per_s"
    ] = "accuracy"
    value: float
    precision: Precision | None = None
    same_data: bool
    same_protocol: bool
    same_budget: bool
    note: str = ""

    @model_validator(mode="after")
    def _can_be_compared(self) -> Self:
        if self.measure in ("bytes", "inferences_per_s") and not self.precision:
            raise ValueError(f"`{self.measure}` is an export's. Add its `precision`")
        if self.measure.endswith(("accuracy", "_f1")) and not 0 <= self.value <= 1:
            raise ValueError(f"scores run from 0 to 1, so write {self.value / 100:g} as `value`")
        return self


class Benchmark(Strict):
    targets: Some[Literal["host", "android", "cortex_m4"]] = ["host"]
    threads: PositiveInt = 1
    repeats: PositiveInt = 200
    warmup: Annotated[int, Field(ge=0)] = 20
    android_tool: str | None = None
    android_serial: str | None = None


class Summary(SummarySettings):
    model: str  # kept by the study, built in, or a bundle's folder
    dataset: str


class StudyFile(Strict):
    description: str = ""
    extends: str | None = None
    seeds: Some[Seed] = [0]
    datasets: dict[str, Settings] = {}
    features: dict[str, Settings] = {}
    classifiers: dict[str, Settings] = {}
    protocols: dict[str, Settings] = {}
    grids: dict[str, Grid] = {}
    summaries: dict[str, Summary] = {}
    models: dict[str, KeptModel] = {}
    benchmark: Benchmark = Field(default_factory=Benchmark)
    published: list[Published] = []
