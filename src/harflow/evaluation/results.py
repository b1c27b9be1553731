"""Everything that a study's jobs produced, as the tables and the report take it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pandas as pd

from harflow.signals.recordings import Recordings

# Two cells may differ in `step` alone, so it is part of a cell's identity.
CELL = ["dataset", "window", "features", "classifier", "protocol"]
CELL_ID = [*CELL, "step"]


class Evaluation(NamedTuple):
    """What one evaluator found for one cell."""

    options: Any
    tables: dict[str, pd.DataFrame]  # of all folds, with the columns `seed` and `fold`


@dataclass(frozen=True)
class Reporting:
    """How an evaluator's findings reach the result files and the page."""

    table: str
    columns: list[str]  # after those that name the cell; add to the end, and rename none
    score: Callable[[Any, Evaluation], Iterable[Mapping[str, Any]]]  # a `Scored` cell's rows
    section: tuple[str, Callable[[Any], Any], str] | None = None  # as in `report.page.OUTLINE`
    # For metrics.json: a row's path below its cell, and which of its columns go there.
    metrics: Callable[[Any], tuple[list[str], list[str]] | None] = lambda row: None
    # Its tables of windows that are published as NAME.parquet, and their columns of answers.
    window_files: Mapping[str, Sequence[str]] = field(default_factory=dict)


@dataclass(frozen=True)
class CellResult:
    dataset: str
    window: int  # samples
    step: int
    features: str
    classifier: str
    protocol: str  # its name in the study
    tested_on: str  # what is new on the test side: "subject", "trial", "window" (leaky), "dataset"
    tuned_on_test: bool
    rate: float
    # `features`, `classifier` (as `FeatureSpec` and `ClassifierSpec`) and `protocol`, as JSON.
    settings: dict[str, Any]
    base_features: str  # the name in the grid, before `ablation` or `pca` varied it
    in_ablation: bool  # a row of ablation.csv; settings["features"]["groups"] says which
    in_pca: bool  # a row of pca.csv, reduced or not; settings["features"]["pca"] says which
    # A row per test window and seed: seed, fold, subject, trial, start, label, predicted,
    # confidence. With the grid's `robustness`, a column `predicted:robustness:<condition>` per
    # condition; with its `export`, a column `predicted:export:<precision>` per precision.
    predictions: pd.DataFrame
    # An entry per seed and fold: seed, fold, train_windows, test_windows, majority_label (of the
    # training side), missing_classes (tested but never trained on), shared_subjects,
    # shared_trials, shared_samples (the share of the test side's raw samples that the training
    # side has too), fit_seconds, predict_seconds, model_bytes (compressed, or None), details (see
    # `Classifier.details`, plus feature_count and explained_variance).
    folds: list[dict[str, Any]]
    feature_seconds_per_window: float
    dataset_classes: int = 0  # also those too brief for any window
    evaluations: dict[str, Evaluation] = field(default_factory=dict)  # by evaluator
    kept_as: list[str] = field(default_factory=list)  # the study's models of this cell

    @property
    def identity(self) -> dict[str, Any]:
        return {column: getattr(self, column) for column in CELL_ID}


@dataclass(frozen=True)
class DatasetResult:
    description: dict[str, Any]  # from `datasets.prepare.describe`
    files: dict[str, str]  # SHA-256 of each raw file
    settings: dict[str, Any]
    recordings: Recordings
    # Where users' own files lie in the project, by dataset: this one, or those that it combines.
    own_folders: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class StudyResults:
    name: str
    description: str
    cells: list[CellResult]
    datasets: dict[str, DatasetResult]
    # The rows of device.csv: CELL, then precision, target, bytes, parameters, inferences_per_s,
    # accuracy, step, model, and the rest of `device.benchmark`'s figures. Empty without exports.
    device: pd.DataFrame
    # Each `published` entry of the study, with its cell as CELL_ID columns.
    published: list[dict[str, Any]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    # commit, dirty, versions {package: version}, host, and study (the merged YAML, as text).
    provenance: dict[str, Any] = field(default_factory=dict)
    # After a failed run: the cells and models that are not here, and the errors.
    missing: list[str] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    evaluators: dict[str, Reporting] = field(default_factory=dict)  # all, whether asked for or not
