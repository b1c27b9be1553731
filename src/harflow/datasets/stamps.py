"""Time stamps in a public dataset's files: parsing them, and sampling evenly between them."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from harflow.datasets.lines import Fields


def read_stamps(fields: Fields, column: int) -> np.ndarray:
    """As int64, since they have more digits than a float holds."""
    text = fields.text(column)
    if (row := pc.index(pc.match_substring_regex(text, r"^\d{1,18}$"), False).as_py()) >= 0:
        problem = f"{text[row].as_py()[:40]!r} in column {column + 1} is not a time stamp"
        raise fields.lines.error(row, problem)
    return np.asarray(text.cast(pa.int64()))


def interpolated(wanted: np.ndarray, times: np.ndarray, values: np.ndarray) -> np.ndarray:
    """(samples, channels) at the `wanted` times."""
    return np.column_stack([np.interp(wanted, times, axis) for axis in values.T]).astype(np.float32)


def even_times(seconds: np.ndarray, rate: float) -> np.ndarray:
    return np.asarray(seconds[0] + np.arange(round((seconds[-1] - seconds[0]) * rate) + 1) / rate)
