"""`learning_curve` in a grid."""

from typing import Self

from pydantic import PositiveInt

from harflow.core.fields import Listed
from harflow.evaluators.options import BaseOptions

DRAWS = 3  # of each number of subjects, in each fold and for each seed


class Options(BaseOptions):
    grid_keys = ("learning_curve",)
    needs_new = "subject"
    needs_signals = False
    fits = True

    learning_curve: Listed[PositiveInt] = []

    def parts(self) -> list[Self]:
        return [self.model_copy(update={"learning_curve": [n]}) for n in self.learning_curve]

    def seconds(self, fit: float, values: float) -> float:
        return DRAWS * fit / 2
