"""From windows to a classifier's feature vectors, with every step fitted on the training side."""

import inspect
from dataclasses import replace
from typing import Self

import numpy as np

from harflow.core.errors import HarflowError, invalid_choice
from harflow.core.registry import load
from harflow.features.base import FeatureTable, extract
from harflow.features.own import OwnFeatures, extract_checked
from harflow.features.registry import PROVIDED
from harflow.features.spec import FeatureSpec
from harflow.models.base import State
from harflow.signals.index import WindowIndex
from harflow.signals.windows import Windows

SMALLEST_NORM = 1e-12


class Preprocessor:
    """The fitted values are plain arrays, and are None for a step that is off.

    signals → (· − low) / span → features → [:, keep] → NaN := fill → unit length
    → (· − mean) / scale → · @ components.T
    """

    FITTED = ("low", "span", "keep", "fill", "mean", "scale", "components", "explained")

    def __init__(self, spec: FeatureSpec) -> None:
        self.spec = spec
        self.low: np.ndarray | None = None
        self.span: np.ndarray | None = None
        self.keep: np.ndarray | None = None
        self.fill: np.ndarray | None = None
        self.mean: np.ndarray | None = None
        self.scale: np.ndarray | None = None
        self.components: np.ndarray | None = None
        self.explained: np.ndarray | None = None  # each component's share of the variance
        self._witness: State | None = None  # what a project's own function gave when fitted

    def fit_transform(self, windows: Windows, table: FeatureTable | None = None) -> np.ndarray:
        """`table` holds the windows' features where they are already computed."""
        if self.spec.is_own:
            self._witness = self._own().witness(windows.length, windows.layout)
        if self.spec.unit_range:
            self.low, self.span = _signal_range(windows)
        table = self._table(windows, table)
        self.keep = kept_columns(self.spec, table)
        if self.spec.kind == PROVIDED:  # computed features are never missing
            self.fill = np.nan_to_num(np.nanmedian(self._kept(table), axis=0))
        values = self._normed(self._kept(table))
        if self.spec.normalise == "zscore" or self.spec.pca:
            self.mean = values.mean(axis=0, dtype=np.float64).astype(np.float32)
            self.scale = np.ones_like(self.mean)
        if self.spec.normalise == "zscore":
            deviation = values.std(axis=0, dtype=np.float64)
            self.scale = np.where(deviation > 1e-7, deviation, 1).astype(np.float32)
        if self.spec.pca:
            self._fit_pca(self._projected(values), self.spec.pca)
        return self._projected(values)

    def transform(self, windows: Windows, table: FeatureTable | None = None) -> np.ndarray:
        return self._projected(self._normed(self._kept(self._table(windows, table))))

    def state(self) -> State:
        state = {name: getattr(self, name) for name in self.FITTED}
        return state | ({"witness": self._witness} if self._witness else {})

    def restore(self, state: State) -> Self:
        for name in self.FITTED:
            setattr(self, name, state[name])
        if witness := state.get("witness"):
            self._witness = witness
            self._own().check_unchanged(witness)
        return self

    def _own(self) -> OwnFeatures:
        return OwnFeatures(self.spec.kind, self.spec.settings)

    def _table(self, windows: Windows, table: FeatureTable | None) -> FeatureTable:
        function = self.spec.function()
        if self.low is not None:
            return extract(lambda x, layout: function((x - self.low) / self.span, layout), windows)
        return extract(function, windows) if table is None else table

    def _kept(self, table: FeatureTable) -> np.ndarray:
        return table.values if self.keep is None else table.values[:, self.keep]

    def _normed(self, values: np.ndarray) -> np.ndarray:
        if self.fill is not None:
            values = np.where(np.isnan(values), self.fill, values)
        if self.spec.normalise == "unit_length":
            norms = np.linalg.norm(values, axis=1, keepdims=True)
            values = values / np.maximum(norms, SMALLEST_NORM)
        return values

    def _projected(self, values: np.ndarray) -> np.ndarray:
        if self.mean is not None:
            values = (values - self.mean) / self.scale
        return values if self.components is None else values @ self.components.T

    def _fit_pca(self, values: np.ndarray, count: int) -> None:
        from sklearn.decomposition import PCA

        if count > len(values):
            raise HarflowError(f"`pca: {count}` exceeds the {len(values)} training windows.")
        pca = PCA(count, svd_solver="covariance_eigh").fit(values.astype(np.float64))
        self.components = pca.components_.astype(np.float32)
        self.explained = np.nan_to_num(pca.explained_variance_ratio_)


def provided_features(index: WindowIndex) -> FeatureTable:
    """Those that came with the dataset."""
    recordings = index.recordings
    if recordings.provided is None:
        raise HarflowError("this dataset provides no features. Use a set such as `kwapisz`.")
    length = recordings.segments["length"].max()
    if index.windows.length != length:
        raise HarflowError(f"`provided` features describe {length} samples. Use that window.")
    names, groups = zip(*recordings.provided_columns, strict=True)
    return FeatureTable(recordings.provided[index.segment], names, groups)


def sample_features(spec: FeatureSpec, sample: WindowIndex) -> FeatureTable:
    """The kept features of a few windows, unscaled. Raises where the spec does not fit them."""
    if spec.kind == PROVIDED:
        table = provided_features(sample)
    elif not sample.windows.layout.channels:
        raise HarflowError("this dataset has no raw signals. Use `features: [provided]`.")
    elif spec.is_own:
        table = extract_checked(spec.function(), spec.kind, sample.windows)
    else:
        known = list(inspect.signature(load(spec.entry.target)).parameters)[2:]
        for name in spec.settings:
            if name not in known:
                steps = ["unit_range", "groups", "normalise", "pca"]
                raise invalid_choice(f"`{spec.kind}` setting", name, known + steps)
        table = extract(spec.function(), sample.windows)
    keep = kept_columns(spec, table)
    columns = np.arange(len(table.names))[slice(None) if keep is None else keep][: spec.pca]
    names, groups = (tuple(each[i] for i in columns) for each in (table.names, table.groups))
    return FeatureTable(np.nan_to_num(table.values[:, columns]), names, groups)


def kept_columns(spec: FeatureSpec, table: FeatureTable) -> np.ndarray | None:
    """The columns of the chosen groups, or None for all. Raises where the spec does not fit."""
    keep = None
    if spec.groups is not None:
        for group in spec.groups:
            if group not in table.groups:
                raise invalid_choice(f"`{spec.kind}` group", group, table.groups)
        keep = np.flatnonzero([group in spec.groups for group in table.groups])
    width = len(table.names if keep is None else keep)
    if spec.pca and spec.pca > width:
        raise HarflowError(
            f"`pca: {spec.pca}` exceeds the {width} features that there are. Use at most {width}."
        )
    return keep


def _signal_range(windows: Windows) -> tuple[np.ndarray, np.ndarray]:
    """Each channel's minimum and extent, over the samples that the windows cover."""
    ordered = replace(windows, rows=np.unique(windows.rows))
    breaks = np.flatnonzero(np.diff(ordered.rows) > windows.length) + 1
    runs = [
        windows.signals[rows[0] : rows[-1] + windows.length]
        for rows in np.split(ordered.rows, breaks)
    ]
    low = np.min([run.min(axis=0) for run in runs], axis=0)
    high = np.max([run.max(axis=0) for run in runs], axis=0)
    return low, np.where(high > low, high - low, 1).astype(np.float32)
