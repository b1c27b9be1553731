"""Which windows a dataset has, and whose and what each one is."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from harflow.core.errors import HarflowError
from harflow.signals.recordings import Recordings
from harflow.signals.stretches import UNLABELLED
from harflow.signals.windows import Windows, in_samples, slide


@dataclass(frozen=True)
class WindowIndex:
    recordings: Recordings
    windows: Windows
    segment: np.ndarray  # of each window
    step: int

    @classmethod
    def within_segments(cls, recordings: Recordings, length: int, step: int) -> Self:
        """The labelled windows. None crosses a gap or a change of label."""
        segments = recordings.segments
        lengths = np.where(segments["label"] == UNLABELLED, 0, segments["length"])
        segment, offset = slide(lengths, length, step)
        rows = segments["row"].to_numpy()[segment] + offset
        return cls(
            recordings, Windows(recordings.signals, rows, length, recordings.layout), segment, step
        )

    @classmethod
    def cut(cls, recordings: Recordings, length: int | str, step: int | str | None) -> Self:
        """`within_segments`, for sizes as users give them. The usual step is half the length."""
        rate = recordings.layout.rate
        length = in_samples(length, rate)
        step = in_samples(step, rate) if step else max(1, length // 2)
        index = cls.within_segments(recordings, length, step)
        if not len(index):
            longest = recordings.segments.query("label != ''")["length"].max()
            raise HarflowError(
                f"a window of {length} samples is longer than every labelled segment. The longest "
                f"has {longest} samples ({longest / rate:g}s), so use at most that."
            )
        return index

    @classmethod
    def across_labels(cls, recordings: Recordings, length: int, step: int) -> Self:
        """Windows as a live system meets them, each with the label of its middle sample."""
        stretches = recordings.segments.groupby("stretch").agg({"row": "first", "length": "sum"})
        stretch, offset = slide(stretches["length"].to_numpy(), length, step)
        rows = stretches["row"].to_numpy()[stretch] + offset
        windows = Windows(recordings.signals, rows, length, recordings.layout)
        return cls(recordings, windows, recordings.segment_at(rows + length // 2), step)

    def __len__(self) -> int:
        return len(self.segment)

    def __getitem__(self, which: Any) -> Self:
        return type(self)(self.recordings, self.windows[which], self.segment[which], self.step)

    @cached_property
    def labels(self) -> np.ndarray:
        return self._of_segments("label")

    @cached_property
    def subjects(self) -> np.ndarray:
        return self._of_segments("subject")

    def units(self, unit: str) -> np.ndarray:
        """A code for each window's "subject" or "trial", or for the "window" itself."""
        if unit == "window":
            return self.windows.rows
        return np.asarray(self.recordings.unit_codes[unit][self.segment])

    def table(self) -> pd.DataFrame:
        """A row per window: subject, trial, start (in samples, within its trial) and label."""
        segments = self.recordings.segments.iloc[self.segment].reset_index(drop=True)
        start = segments["start"] + self.windows.rows - segments["row"]
        return segments.assign(start=start)[["subject", "trial", "start", "label"]]

    def _of_segments(self, column: str) -> np.ndarray:
        return np.asarray(self.recordings.segments[column].to_numpy(dtype=str)[self.segment])
