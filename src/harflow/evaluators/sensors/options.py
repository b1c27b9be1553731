"""`sensors` in a grid."""

from typing import Annotated, Self

from pydantic import AfterValidator

from harflow.core.fields import Listed, Name, Some
from harflow.evaluators.options import BaseOptions


class Options(BaseOptions):
    grid_keys = ("sensors",)
    fits = True

    sensors: Listed[Annotated[Some[Name], AfterValidator(tuple)]] = []

    def parts(self) -> list[Self]:
        return [self.model_copy(update={"sensors": [names]}) for names in self.sensors]

    def seconds(self, fit: float, values: float) -> float:
        return fit + 2e-5 * values
