"""`transfer` in a grid. It is on wherever a combined dataset is tested as an unseen one."""

from typing import Self

from harflow.evaluators.options import BaseOptions
from harflow.features.spec import FeatureSpec
from harflow.models.spec import ClassifierSpec


class Options(BaseOptions):
    grid_keys = ("transfer",)
    needs_new = "dataset"
    fits = True

    transfer: bool = True
    is_combined: bool = False

    def obstacle(self, features: FeatureSpec, classifier: ClassifierSpec) -> str | None:
        return None  # it is on unasked, so it must stop no study

    def parts(self) -> list[Self]:
        return [self] if self.is_combined else []

    def seconds(self, fit: float, values: float) -> float:
        return fit
