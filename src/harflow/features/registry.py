"""Every feature set, by its name in a study."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

PROVIDED = "provided"  # the features that a dataset brings along, such as UCI HAR's 561


@dataclass(frozen=True)
class FeatureEntry:
    target: str
    defaults: Mapping[str, Any] = field(default_factory=dict)  # for the fields of `FeatureSpec`
    exportable: bool = False  # whether it can be computed inside a TFLite graph


FEATURES = {
    "none": FeatureEntry("harflow.features.none:none", exportable=True),
    PROVIDED: FeatureEntry("harflow.features.none:none"),
    "kwapisz": FeatureEntry("harflow.features.kwapisz:kwapisz", exportable=True),
    "summary": FeatureEntry("harflow.features.summary:summary", exportable=True),
    "moments": FeatureEntry("harflow.features.moments:moments"),
    "anguita": FeatureEntry("harflow.features.anguita:anguita"),
    "statistical": FeatureEntry("harflow.features.statistical:statistical", {"unit_range": True}),
    "histogram": FeatureEntry(
        "harflow.features.histogram:histogram", {"unit_range": True}, exportable=True
    ),
    "self_similar": FeatureEntry(
        "harflow.features.self_similar:self_similar", {"unit_range": True}
    ),
    "physical": FeatureEntry("harflow.features.physical:physical"),
    "orientation_free": FeatureEntry(
        "harflow.features.orientation_free:orientation_free", {"pca": 30}
    ),
    "gravity_frame": FeatureEntry("harflow.features.gravity_frame:gravity_frame", exportable=True),
    "upright": FeatureEntry("harflow.features.gravity_frame:upright", exportable=True),
}
