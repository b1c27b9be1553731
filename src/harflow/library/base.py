"""What the public estimators share: taking `X` or plain arrays, and settings as parameters."""

import math
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from numbers import Real
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator
from sklearn.utils import check_consistent_length, column_or_1d
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_array

from harflow.bundles.suitability import check_gravity, check_turning, gravity_of
from harflow.core.errors import HarflowError
from harflow.features.base import FeatureTable
from harflow.features.registry import PROVIDED
from harflow.features.spec import FeatureSpec
from harflow.library.arrays import WindowArray, with_names
from harflow.models.preprocessing import provided_features
from harflow.signals.channels import STANDARD_GRAVITY, UNITS, Layout, axes_of, kind_of, sensor_of
from harflow.signals.index import WindowIndex
from harflow.signals.resampling import same_rate
from harflow.signals.windows import Windows

SAMPLED_WINDOWS = 512


class InputError(HarflowError, ValueError):
    """scikit-learn's callers expect a ValueError."""


class WindowEstimator(BaseEstimator):
    """Once fitted, it refers to its training windows, from which `save_model` calibrates."""

    rate: float | None
    channels: Sequence[str] | None
    _trained: WindowArray
    _labels: np.ndarray | None

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.three_d_array = True
        tags.input_tags.two_d_array = len(_axes(self.channels)) == 1
        return tags

    def _training_windows(self, X: Any, y: Any, subjects: Any) -> WindowIndex:
        channels, rate = _axes(self.channels), self.rate
        if isinstance(X, WindowArray):
            channels, rate = channels or X.channels, X.rate if rate is None else rate
        elif not channels or rate is None:
            raise InputError(
                "a plain array does not say what it holds. Give the estimator its `rate` and "
                "`channels`, such as rate=50, channels=['acc', 'gyro']."
            )
        if not (isinstance(rate, Real) and 0 < float(rate) < math.inf):
            raise InputError(f"`rate` must be a number of Hz above 0, not {rate!r}.")
        if len(set(channels)) < len(channels):
            raise InputError(f"`channels` names a channel twice: {', '.join(channels)}.")
        windows = self._wrapped(X, Layout(channels, float(rate)), reset=True)
        if not len(windows):
            raise InputError("there are no windows to fit on. Check how they were chosen.")
        with _as_input_error():
            check_consistent_length(windows, y, subjects)
            if subjects is not None:
                index = with_names(
                    windows.window_index, "subject", column_or_1d(subjects).astype(str)
                )
                windows = replace(windows, window_index=index)
        if not isinstance(X, WindowArray) and (
            doubt := doubt_of_units(windows.window_index.windows)
        ):
            warnings.warn(doubt, stacklevel=3)
        self._trained, self._labels = windows, None if y is None else np.array(y)
        return windows.window_index

    def _windows(self, X: Any) -> WindowIndex:
        return self._wrapped(X, self._trained.window_index.windows.layout, reset=False).window_index

    def _wrapped(self, X: Any, layout: Layout, reset: bool) -> WindowArray:
        names = ", ".join(layout.channels)
        with _as_input_error():
            if not isinstance(X, WindowArray):
                array = check_array(X, dtype=np.float32, allow_nd=True, input_name="X")
                if (array.shape[2:] or (1,)) != (len(layout.channels),):
                    raise InputError(
                        f"X has the shape {array.shape}, but must be (windows, samples, "
                        f"{len(layout.channels)}), with {names} along the last axis. If channels "
                        "come before samples, pass X.transpose(0, 2, 1)."
                    )
                X = WindowArray.of(np.atleast_3d(array), layout)
            elif X.channels != layout.channels or not same_rate(X.rate, layout.rate):
                raise InputError(
                    f"X is {X}, but the estimator takes {names} at {layout.rate:g} Hz. Load the "
                    "recordings with these `channels` and this `rate`."
                )
        if reset:
            self.n_features_in_ = X.shape[1]
        elif X.shape[1] != (length := self.n_features_in_):
            raise InputError(
                f"the windows have {X.shape[1]} samples, and those in training had {length}. Cut "
                f"them alike. (X has {X.shape[1]} features, but {type(self).__name__} is expecting "
                f"{length} features as input.)"  # scikit-learn's checks ask for these words
            )
        return X


class OpenSettings(WindowEstimator):
    """Its parameters include whatever settings its named method takes."""

    _settings: dict[str, Any]

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        return super().get_params(deep) | self._settings

    def set_params(self, **params: Any) -> Self:
        own = {key: v for key, v in params.items() if key.split("__")[0] in self._get_param_names()}
        self._settings = self._settings | {key: params[key] for key in params if key not in own}
        for key in sorted(own):  # so `features` comes before `features__pca`
            name, _, inner = key.partition("__")
            if not inner:
                setattr(self, name, own[key])
            elif isinstance(part := getattr(self, name), BaseEstimator):
                part.set_params(**{inner: own[key]})
            else:
                raise InputError(f"to set `{key}`, give `{name}` as harflow.Features(NAME).")
        return self


def as_labels(y: Any) -> np.ndarray:
    with _as_input_error():
        labels = column_or_1d(y, warn=True)
        check_classification_targets(labels)
    if len(np.unique(labels)) == 1:
        raise InputError(f"y has only one class, '{labels[0]}'. Give windows of at least two.")
    return np.asarray(labels)


def given_features(spec: FeatureSpec, index: WindowIndex) -> FeatureTable | None:
    return provided_features(index) if spec.kind == PROVIDED else None


def doubt_of_units(windows: Windows) -> str | None:
    """Files are converted to SI units as they are read, but a plain array may be in any."""
    sample, layout = windows[:: 1 + len(windows) // SAMPLED_WINDOWS].array(), windows.layout
    found = gravity_of(sample, layout)
    try:
        check_gravity(found, dict.fromkeys(found, STANDARD_GRAVITY), "the training windows")
        check_turning(sample, layout, "the training windows")
    except HarflowError as error:
        return str(error)
    return None


def _axes(names: Sequence[str] | None) -> tuple[str, ...]:
    """A sensor, such as `wrist.acc`, stands for its three axes."""
    axes: list[str] = []
    for name in [names] if isinstance(names, str) else map(str, () if names is None else names):
        axes += axes_of(name) if kind_of(name) in UNITS and sensor_of(name) == name else [name]
    return tuple(axes)


@contextmanager
def _as_input_error() -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise InputError(str(error)) from None
