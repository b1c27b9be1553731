"""A project's own `function(folder)`, which yields DataFrames, as a reader."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from harflow.core.errors import HarflowError
from harflow.core.own_code import OwnCodeError, blamed_on, own_function
from harflow.reading.frames import uniform_runs
from harflow.signals.channels import IMPOSSIBLE_TURN, STANDARD_GRAVITY, UNITS, Layout
from harflow.signals.stretches import UNLABELLED, ReadReport, Stretch

NAMED = ("time", "subject", "trial", "label")
SLOWEST_RATE = 0.5  # Hz; below it, `time` is in a smaller unit than seconds


def reader(name: str) -> Callable[[Path, Mapping[str, Any], ReadReport], Iterator[Stretch]]:
    return partial(_read, name)


def _read(
    name: str, raw: Path, options: Mapping[str, Any], report: ReadReport
) -> Iterator[Stretch]:
    report.notes.append(f"Read by {name}.")
    for frame in _frames(name, raw, options):
        channels = _channels(name, frame)
        for (subject, trial), rows in frame.groupby(
            ["subject", "trial"], sort=False, observed=True
        ):
            source = f"`{name}`, subject {subject}, trial {trial}"
            values = rows[list(channels)].to_numpy(float)
            labels = rows["label"].map(_text).to_numpy(object)
            rate, runs = uniform_runs(
                source, rows["time"].to_numpy(float), values, labels, channels, report
            )
            _check_units(source, values, Layout(channels, rate))
            for signals, marks in runs:
                yield Stretch(_text(subject), _text(trial), signals, channels, rate, marks, source)


def _frames(name: str, raw: Path, options: Mapping[str, Any]) -> Iterator[pd.DataFrame]:
    function, count = own_function(name), 0
    with blamed_on(name):
        result = function(raw, **options)
        frames = iter([result] if isinstance(result, pd.DataFrame) else result or ())
        for count, frame in enumerate(frames, 1):
            if not isinstance(frame, pd.DataFrame):
                problem = f"gave a {type(frame).__name__} as item {count}. Yield DataFrames."
                raise OwnCodeError(name, problem)
            yield frame
    if not count:
        raise OwnCodeError(name, f"yielded nothing from {raw}. Check which files it looks for.")


def _channels(name: str, frame: pd.DataFrame) -> tuple[str, ...]:
    columns = list(frame.columns)
    if missing := [column for column in NAMED if column not in columns]:
        raise OwnCodeError(name, f"gave a table without {', '.join(missing)}. Add that column.")
    channels = tuple(column for column in columns if column not in NAMED)
    if not channels or len(set(columns)) < len(columns) or {*map(type, channels)} != {str}:
        raise OwnCodeError(
            name, f"gave the columns {columns}. Name each channel once, such as `acc_x`."
        )
    for column in ("time", *channels):
        if frame[column].dtype.kind not in "fiu":
            remedy = "Give seconds" if column == "time" else "Convert it to numbers, or drop it"
            raise OwnCodeError(name, f"gave `{column}` as {frame[column].dtype}. {remedy}.")
    for column in ("time", "subject", "trial", *channels):
        is_number = frame[column].dtype.kind in "fiu"
        values = frame[column].to_numpy(float, na_value=np.nan) if is_number else frame[column]
        if (bad := np.asarray(~np.isfinite(values) if is_number else values.isna())).any():
            row = frame.iloc[int(bad.argmax())]
            raise OwnCodeError(
                name,
                f"gave NaN or infinity in `{column}`, first for subject {row['subject']}, trial "
                f"{row['trial']}, time {row['time']}. Drop those rows: they will count as a gap.",
            )
    return channels


def _check_units(source: str, values: np.ndarray, layout: Layout) -> None:
    if layout.rate < SLOWEST_RATE:
        raise HarflowError(f"{source}: `time` gives {layout.rate:.3g} Hz. Give it in seconds.")
    for sensor, axes in layout.of_kind("acc").items():
        typical = float(np.median(np.linalg.norm(values[:, axes], axis=1)))
        if not STANDARD_GRAVITY / 3 < typical < STANDARD_GRAVITY * 5:
            raise HarflowError(
                f"{source}: `{sensor}` is typically {typical:.3g}, and gravity alone is 9.81 "
                f"{UNITS['acc']}. Convert it to that unit, or name it `lin` if it has no gravity."
            )
    for sensor, axes in layout.of_kind("gyro").items():
        if np.quantile(np.linalg.norm(values[:, axes], axis=1), 0.95) > IMPOSSIBLE_TURN:
            raise HarflowError(f"{source}: `{sensor}` turns faster than a body. Give it in rad/s.")


def _text(value: Any) -> str:
    """A column of whole numbers with a blank in it has become floats."""
    if pd.isna(value):
        return UNLABELLED
    return str(int(value) if isinstance(value, float) and value.is_integer() else value)
