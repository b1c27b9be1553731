"""`export` in a grid."""

from harflow.core.fields import Listed, Precision
from harflow.evaluators.options import BaseOptions
from harflow.export import exportable
from harflow.features.spec import FeatureSpec
from harflow.models.spec import ClassifierSpec


class Options(BaseOptions):
    grid_keys = ("export",)

    export: Listed[Precision] = []

    def obstacle(self, features: FeatureSpec, classifier: ClassifierSpec) -> str | None:
        reason = exportable.obstacle(features, classifier)
        return reason and f"cannot be exported: {reason}"

    def seconds(self, fit: float, values: float) -> float:
        return 3.0 * len(self.export)
