"""The one form of all recordings, and its Parquet file."""

import json
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from harflow.core.errors import HarflowError
from harflow.signals.channels import Layout

FORMAT_VERSION = 1
ROWS_PER_GROUP = 1 << 19
NAMES = ("subject", "trial", "label")


@dataclass(frozen=True)
class Recordings:
    """All samples of a dataset, end to end, and the segments that they fall into.

    `segments` has a row per gap-free stretch of one trial with one label (empty if unlabelled):
    subject, trial, label, `stretch` (shared by segments with no gap between them), `row` (where
    it starts in `signals`), `start` (where it starts in its trial) and `length`; then `file`, and
    `file_start_s` (where it starts in that file's recording), which older imports lack. A dataset
    with true steps or repetitions has `count` too.
    """

    signals: np.ndarray  # (samples, channels), float32
    layout: Layout
    segments: pd.DataFrame
    # In a dataset that comes cut into windows: its own features, a row per segment.
    provided: np.ndarray | None = None
    provided_columns: list[tuple[str, str]] = field(default_factory=list)  # (name, group)

    def save(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self.segments.to_parquet(folder / "segments.parquet", index=False)
        if self.provided is not None:
            np.save(folder / "provided.npy", self.provided)
        header = {
            "format": FORMAT_VERSION,
            "rate": self.layout.rate,
            "channels": self.layout.channels,
            "provided_columns": self.provided_columns,
        }
        text = pa.dictionary(pa.int32(), pa.string())
        fields = [(name, text) for name in NAMES]
        fields += [(name, pa.float32()) for name in self.layout.channels]
        schema = pa.schema(fields, metadata={"harflow": json.dumps(header)})
        coded = [pd.factorize(self.segments[name]) for name in NAMES]
        path = folder / "recordings.parquet"
        with pq.ParquetWriter(path, schema, use_dictionary=list(NAMES)) as writer:
            for first in range(0, len(self.signals), ROWS_PER_GROUP):
                block = self.signals[first : first + ROWS_PER_GROUP]
                segment = self.segment_at(np.arange(first, first + len(block)))
                names = [
                    pa.DictionaryArray.from_arrays(codes[segment].astype(np.int32), list(texts))
                    for codes, texts in coded
                ]
                writer.write_table(pa.table([*names, *block.T], schema=schema))

    @classmethod
    def load(cls, folder: Path) -> Self:
        file = pq.ParquetFile(folder / "recordings.parquet")
        header = _header(file, folder)
        channels = header["channels"]
        signals = np.empty((file.metadata.num_rows, len(channels)), np.float32)
        first = 0
        for batch in file.iter_batches(ROWS_PER_GROUP, columns=channels) if channels else ():
            for index, channel in enumerate(channels):
                signals[first : first + len(batch), index] = batch[channel].to_numpy()
            first += len(batch)
        provided = folder / "provided.npy"
        return cls(
            signals,
            Layout(tuple(channels), header["rate"]),
            pd.read_parquet(folder / "segments.parquet"),
            np.load(provided) if provided.exists() else None,
            [tuple(column) for column in header["provided_columns"]],
        )

    @cached_property
    def unit_codes(self) -> dict[str, np.ndarray]:
        """A number for each segment's "subject", and one for its "trial"."""
        keys = {"subject": ["subject"], "trial": ["subject", "trial"]}
        if "dataset" in self.segments:  # where several are combined
            keys["dataset"] = ["dataset"]
        return {unit: self.segments.groupby(key).ngroup().to_numpy() for unit, key in keys.items()}

    def segment_at(self, rows: np.ndarray) -> np.ndarray:
        return np.searchsorted(self.segments["row"].to_numpy(), rows, side="right") - 1


def _header(file: pq.ParquetFile, folder: Path) -> Any:
    header = json.loads(file.schema_arrow.metadata[b"harflow"])
    if header["format"] > FORMAT_VERSION:
        raise HarflowError(f"{folder} was written by a newer harflow. Upgrade harflow to read it.")
    return header
