"""Rows that sum up those above them, as people add in a spreadsheet. They are no samples."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from harflow.reading.tables.cells import Cells
from harflow.reading.tables.numbers import matches
from harflow.reading.tables.plan import TablePlan

WORDS = (
    r"(?i)^((grand |sub-?)?totals?|sums?|means?|averages?|avg|median|min(imum)?|max(imum)?|count"
    r"|sd|std|std?\.? ?dev|standard deviation|summe|gesamt|mittelwert|somme|moyenne|suma"
    r"|promedio|итого|合计|总计|合計|平均)[.:]?$"
)
OUTSIZE = 3  # times the largest value before it, so that no sample is a sum by chance


def caption_column(plan: TablePlan) -> int | None:
    """The first, where such a row's word stands; unless a word there is refused or is a name."""
    if plan.columns[0].is_motion or any(column.index == 0 for column in plan.names.values()):
        return None
    is_clock = all(group.clock and group.clock.index == 0 for group in plan.groups)
    return None if is_clock else 0


class Totals:
    """Finds them by their word, or else by holding the sum of every column."""

    def __init__(self, plan: TablePlan, width: int) -> None:
        self._caption = caption_column(plan)
        self._sums, self._largest = np.zeros(width), 0.0
        self._last_caption: str | None = None

    def among(self, cells: Cells, columns: list[np.ndarray], keep: np.ndarray) -> np.ndarray:
        """Of the rows to `keep`. Blocks must come in order."""
        found = np.zeros(len(keep), bool)
        if self._caption is not None:
            found = self._captioned(cells.columns[self._caption])
        rows = np.flatnonzero(keep & ~found)
        values = np.array(columns) if len(rows) == len(keep) else np.array(columns)[:, rows]
        values[np.isnan(values)] = 0
        start, largest = 0, max(values.max(initial=0), -values.min(initial=0))
        if largest > OUTSIZE * self._largest:
            sizes = np.abs(values).max(axis=0)
            before = np.maximum.accumulate(np.r_[self._largest, sizes[:-1]])
            for row in np.flatnonzero((sizes > OUTSIZE * before) & (before > 0)).tolist():
                self._sums += values[:, start:row].sum(axis=1)
                start = row
                if np.abs(values[:, row] - self._sums).max() < 0.01 * sizes[row]:
                    found[rows[row]] = True
        self._sums += values[:, start:].sum(axis=1)
        self._largest = max(self._largest, largest)
        return found

    def _captioned(self, column: pa.Array) -> np.ndarray:
        """A word that the row above has too is a name, such as Max."""
        if pa.types.is_floating(column.type):
            self._last_caption = ""
            return np.zeros(len(column), bool)
        captions = pc.fill_null(column.cast(pa.string()), "")
        last = captions[0].as_py() if self._last_caption is None else self._last_caption
        above = pa.concat_arrays([pa.array([last], pa.string()), captions[:-1]])
        self._last_caption = captions[-1].as_py()
        return np.asarray(matches(captions, WORDS) & np.asarray(pc.not_equal(captions, above)))
