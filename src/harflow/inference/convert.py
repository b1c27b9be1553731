"""Any recording as a table of uniform samples in SI units, written a block at a time."""

from collections.abc import Callable, Iterator
from itertools import chain
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

from harflow.core.errors import HarflowError
from harflow.core.files import atomic
from harflow.core.spreadsheets import as_text, csv_text
from harflow.inference.input_adapter import InputAdapter
from harflow.inference.model import Model
from harflow.inference.reading import recordings_of
from harflow.inference.timeline import iso_times
from harflow.reading.options import Options
from harflow.reading.recordings import Recording
from harflow.reading.series import Series
from harflow.signals.channels import kind_of
from harflow.signals.derivation import ChannelPicker, obtainable
from harflow.signals.resampling import ratio, resample_blocks


def convert(paths: list[Path], target: Path, options: Options, model: Model | None) -> str:
    """With a model, the table has its channels and rate. Returns a sentence about the table."""
    recordings = [r for r in recordings_of(paths, options) if r.passages]
    if len({recording.name for recording in recordings}) != 1:
        raise HarflowError(
            f"{', '.join(map(str, paths))}: a table holds one recording, and there are "
            f"{len({r.name for r in recordings})}. Give one file, or one recording's files."
        )
    is_parquet = target.suffix.lower() == ".parquet"
    text = str if is_parquet else as_text
    parts = (part for each in recordings for part in _parts(each, model, text))
    first, rows = next(parts), 0
    with atomic(target) as scratch, scratch.open("wb") as file:
        if is_parquet:
            writer = pa.parquet.ParquetWriter(file, first.schema)
        else:
            file.write(csv_text(pd.DataFrame(columns=first.column_names)).encode())
            settings = pa.csv.WriteOptions(include_header=False)
            writer = pa.csv.CSVWriter(file, first.schema, write_options=settings)
        with writer:
            for part in chain([first], parts):
                if part.schema != first.schema:
                    raise HarflowError(f"{paths[0]}: its trials differ in their sensors. Split it.")
                writer.write_table(part)
                rows += len(part)
    rate = model.rate if model else recordings[0].rate
    return f"Wrote {target}: {rows:,} rows at {rate:.5g} Hz, with {', '.join(first.column_names)}."


def _parts(
    recording: Recording, model: Model | None, text: Callable[[str], object]
) -> Iterator[pa.Table]:
    layout = recording.layout
    channels = (
        model.channels
        if model
        else [c for c in obtainable(layout) if c in layout.channels or kind_of(c) == "acc"]
    )
    adapter = model and InputAdapter(model.manifest, layout, recording.source)
    up, down = ratio(layout.rate, rate := model.rate if model else layout.rate)
    for passage in recording.passages:
        pick, made = adapter.picker() if adapter else ChannelPicker(layout, channels), 0
        for block in resample_blocks(map(pick, passage.signals.blocks()), layout.rate, rate):
            places = np.arange(made, made := made + len(block)) * down / up
            seconds = passage.start + places / layout.rate
            columns = {"time": seconds.round(6), **dict(zip(channels, block.T, strict=False))}
            if recording.clock:
                columns["datetime"] = iso_times(pd.Series(recording.clock.at(seconds)))
            for name in ("subject", "trial"):
                if value := getattr(recording, name):
                    columns[name] = pa.repeat(text(value), len(block))
            if passage.labels is not None:
                rows = places.astype(int)
                columns["label"] = list(map(text, passage.labels.pick(Series.of(rows))[:]))
            yield pa.table(columns)
