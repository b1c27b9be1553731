"""A classifier with its settings, as a study names it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Self

from harflow.core.errors import HarflowError, invalid_choice
from harflow.core.registry import is_import_path
from harflow.models.registry import CLASSIFIERS, ClassifierEntry

OWN_NETWORK = "network"  # the kind of a project's own, and the setting that names its function
OWN_NETWORK_ENTRY = ClassifierEntry(
    "harflow.models.networks.own:OwnNetwork", network=True, features="none"
)


@dataclass(frozen=True)
class ClassifierSpec:
    kind: str  # a registered name, or the import path of a scikit-learn-compatible estimator
    settings: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def parse(cls, value: object) -> Self:
        """From `"forest"` or `{"from": "forest", "max_depth": 8}`, with the defaults filled in."""
        settings = dict(value) if isinstance(value, Mapping) else {"from": value}
        kind = settings.pop("from", OWN_NETWORK if OWN_NETWORK in settings else None)
        if not isinstance(kind, str):
            raise HarflowError(f"{value!r} names no classifier. Write `from: NAME`.")
        if kind not in (*CLASSIFIERS, OWN_NETWORK) and not is_import_path(kind):
            raise invalid_choice("classifier", kind, CLASSIFIERS)
        return cls(kind, {**cls(kind).entry.defaults, **settings})

    @property
    def entry(self) -> ClassifierEntry:
        if self.kind == OWN_NETWORK:
            return OWN_NETWORK_ENTRY
        return CLASSIFIERS.get(self.kind) or ClassifierEntry(self.kind)

    @property
    def features(self) -> str | None:
        """The feature set that the method brings, if it takes no other."""
        return (
            "upright" if self.kind == "accurate" and self.any_orientation else self.entry.features
        )

    @property
    def any_orientation(self) -> bool:
        """Whether it ignores how the sensor is turned. Then its rejector must, too."""
        is_set = self.kind in ("accurate", "tiny") and self.settings.get("orientation") == "any"
        return is_set or self.kind == "general"

    @property
    def foreign(self) -> str | None:
        """The import path of the code from outside harflow's registry that it runs."""
        if self.kind == OWN_NETWORK:
            return str(self.settings.get(OWN_NETWORK))
        return None if self.kind in CLASSIFIERS else self.kind

    @property
    def code(self) -> list[str]:
        """What is loaded by name to fit it and its stages."""
        return [name for part in self.parts() for name in (part.entry.target, part.foreign) if name]

    def parts(self) -> Iterator["ClassifierSpec"]:
        """This classifier and every stage it may have. A setting holds one, or one per group."""
        yield self
        for key in self.entry.stages:
            for value in [self.settings[key], *(self.settings.get("tune") or {}).get(key, ())]:
                per_group = isinstance(value, Mapping) and "from" not in value
                for stage in value.values() if per_group else [value]:
                    yield from self.parse(stage).parts()
