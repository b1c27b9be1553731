"""Columns of names: subjects, trials, labels, sensors and devices."""

import unicodedata

import numpy as np

from harflow.core.errors import HarflowError
from harflow.reading.tables.cells import Cells
from harflow.reading.tables.columns import Column


class NameColumn:
    """A column of names, as numbers that hold throughout the file."""

    def __init__(self, column: Column) -> None:
        self.column = column
        self.codes: dict[str, int] = {}
        self.warnings: list[str] = []

    def coded(self, cells: Cells, keep: np.ndarray) -> np.ndarray:
        coded = cells.columns[self.column.index].filter(keep).dictionary_encode()
        indices, codes = coded.indices.to_numpy(), []
        for index, text in enumerate(map(plain_text, coded.dictionary.to_pylist())):
            if text not in self.codes:
                row = np.flatnonzero(keep)[np.argmax(indices == index)]
                self._check(text, cells.place(row), cells.guessed_encoding)
            codes.append(self.codes.setdefault(text, len(self.codes)))
        return np.asarray(np.array(codes, np.int32)[indices])

    def _check(self, text: str, place: str, is_guessed: bool) -> None:
        if not text and self.column.use in ("subject", "trial"):
            raise HarflowError(f"{place}: '{self.column.title}' is empty. Fill in every row.")
        if is_guessed:
            self.warnings += doubts_about(text, place)


def doubts_about(text: str, place: str) -> list[str]:
    """Warnings for a name whose encoding was guessed. One that looks garbled is refused."""
    if not (foreign := [letter for letter in text if not letter.isascii()]):
        return []
    problem, remedy = f"{place} is not UTF-8, and reads '{text}'", "set `encoding` (--encoding)"
    if len(foreign) > len(text) / 2 or not all(map(str.isalpha, foreign)):
        raise HarflowError(f"{problem}. Save it as UTF-8, or {remedy}.")
    return [f"{problem} in Windows-1252. If that is wrong, {remedy}."]


def plain_text(text: str) -> str:
    """Without the apostrophe that guards a formula, and with accents and spaces in one form."""
    guarded = text[:2] in ("'=", "'+", "'-", "'@")
    return unicodedata.normalize("NFC", text[guarded:]).replace("\u00a0", " ")
