"""`adapt` in a grid."""

from harflow.core.fields import Listed, Seconds
from harflow.evaluators.options import BaseOptions
from harflow.features.spec import FeatureSpec
from harflow.models.adaptation import adaptable
from harflow.models.spec import ClassifierSpec


class Options(BaseOptions):
    grid_keys = ("adapt",)
    needs_new = "subject"

    adapt: Listed[Seconds] = []

    def obstacle(self, features: FeatureSpec, classifier: ClassifierSpec) -> str | None:
        reason = adaptable.obstacle(features, classifier)
        return reason and f"cannot be adapted: {reason}"
