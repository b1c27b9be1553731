"""Windows as scikit-learn sees them: an array of (windows, samples, channels)."""

from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from harflow.signals.channels import Layout
from harflow.signals.index import WindowIndex
from harflow.signals.recordings import Recordings
from harflow.signals.windows import Windows


@dataclass(frozen=True, eq=False)
class WindowArray:
    """The `X` of `windows`: an array-like of (windows, samples, channels) that copies no signal.

    Choosing windows gives another `X`. Any other index, and `np.asarray`, give a plain array.

    Attributes
    ----------
    shape : tuple of int
        The numbers of windows, samples and channels.
    rate : float
        Samples per second.
    channels : tuple of str
        The names along the last axis, such as `acc_x`.
    subjects : ndarray of str
        Whose each window is. Estimators hold out their validation data by it.

    Examples
    --------
    >>> X, y, meta = harflow.load_dataset("watch").windows("2.56s")
    >>> np.asarray(X[X.subjects == "1"]).shape[1:]
    (128, 6)
    """

    window_index: WindowIndex
    dataset: str = "arrays"
    description: dict[str, Any] = field(default_factory=dict)  # of the dataset, for a model's card

    ndim = 3
    dtype = np.dtype(np.float32)

    @classmethod
    def of(cls, array: np.ndarray, layout: Layout) -> Self:
        """Each window is a stretch of its own, of one nameless subject."""
        windows, each = Windows.from_array(array, layout), np.arange(len(array))
        places = {"stretch": each, "row": windows.rows, "start": 0, "length": windows.length}
        segments = pd.DataFrame({"subject": "", "trial": "", "label": "", **places})
        recordings = Recordings(windows.signals, layout, segments)
        return cls(WindowIndex(recordings, windows, each, max(1, windows.length // 2)))

    @property
    def shape(self) -> tuple[int, int, int]:
        return len(self), self.window_index.windows.length, len(self.channels)

    @property
    def rate(self) -> float:
        return self.window_index.windows.layout.rate

    @property
    def channels(self) -> tuple[str, ...]:
        return self.window_index.windows.layout.channels

    @property
    def subjects(self) -> np.ndarray:
        return self.window_index.subjects

    def __len__(self) -> int:
        return len(self.window_index)

    def __getitem__(self, key: Any) -> Any:
        which, *rest = key if isinstance(key, tuple) else (key,)
        if isinstance(which, int | np.integer):
            return np.asarray(self[[which]])[0, *rest]
        are_windows = isinstance(which, slice) or np.ndim(which) == 1
        if not are_windows or any(part is not ... for part in rest):
            return np.asarray(self)[key]
        return replace(self, window_index=self.window_index[which])

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        if copy is False:
            raise ValueError("windows become an array only as a copy.")
        return np.asarray(self.window_index.windows.array(), dtype)

    def __repr__(self) -> str:
        channels = ", ".join(self.channels) or "no signal"
        return f"<windows {self.shape} of {channels} at {self.rate:g} Hz>"


def with_names(index: WindowIndex, column: str, names: np.ndarray) -> WindowIndex:
    """With a "subject" or a "label" for each window that need not be the recordings' own."""
    segments = index.recordings.segments
    if np.array_equal(segments[column].to_numpy()[index.segment], names):
        return index
    of_segments = np.full(len(segments), "", object)
    of_segments[index.segment] = names
    if np.array_equal(of_segments[index.segment], names):
        segments = segments.assign(**{column: of_segments})
        return replace(index, recordings=replace(index.recordings, segments=segments))
    apart = WindowArray.of(index.windows.array(), index.windows.layout).window_index
    apart = with_names(replace(apart, step=index.step), "subject", index.subjects)
    return with_names(apart, column, names)
