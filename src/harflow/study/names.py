"""What each name in a study stands for, once its chain of `from` is followed."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from harflow.core.errors import HarflowError, invalid_choice, suggest
from harflow.core.registry import is_import_path, load
from harflow.core.validation import Keys, M, validate
from harflow.datasets.registry import READERS
from harflow.features.registry import FEATURES, PROVIDED
from harflow.features.spec import FeatureSpec
from harflow.models.candidates import TUNE, candidates, inner_folds
from harflow.models.registry import CLASSIFIERS
from harflow.models.spec import OWN_NETWORK, ClassifierSpec
from harflow.splits.spec import SETTINGS as PROTOCOLS
from harflow.splits.spec import ProtocolSpec
from harflow.study import schema
from harflow.study.cells import DatasetSpec
from harflow.study.documents import Document, overlay, place

COMBINE = "combine"
SELECTION_KEYS = {"rate", "channels", "labels", "null_label", "subjects"}
STEPS_OF_UNCOMPUTED = {"none": [], PROVIDED: ["groups", "normalise", "pca"]}
FROM_OWN_CODE = ("features", "classifiers")
SINGULAR = {
    "datasets": "dataset",
    "features": "feature set",
    "classifiers": "classifier",
    "protocols": "protocol",
}


def yaml_files(folder: Path) -> dict[str, Path]:
    return {path.stem: path for path in sorted([*folder.glob("*.yml"), *folder.glob("*.yaml")])}


class Definitions:
    """In each method, `used_at` holds the keys at which the study uses the name."""

    def __init__(
        self, study: schema.StudyFile, documents: Sequence[Document], config: Path
    ) -> None:
        self._study = study
        self._documents = documents
        self._dataset_files = yaml_files(config / "datasets")

    def place(self, keys: Keys) -> str:
        return place(self._documents, keys)

    def files_of(self, datasets: Iterable[DatasetSpec]) -> list[Path]:
        return sorted({self._dataset_files[s.folder] for each in datasets for s in each.sources})

    def dataset(self, name: str, used_at: Keys, within: Sequence[str] = ()) -> DatasetSpec:
        folder, overrides = self._follow("datasets", name, self._dataset_files, used_at)
        if COMBINE in overrides:
            return self._combined(name, overrides, within)
        document = Document.read(self._dataset_files[folder])

        def locate(keys: Keys) -> str:
            if keys and keys[0] in overrides:
                return self.place(["datasets", name, *keys])
            return place([document], keys)

        content = _layered(document.content, overrides)
        dataset = validate(schema.Dataset, content, locate)
        if dataset.reader not in READERS:
            if not is_import_path(dataset.reader):
                raise invalid_choice("reader", dataset.reader, READERS, locate(["reader"]))
        elif model := READERS[dataset.reader].options:
            validate(load(model), dataset.options, lambda k: locate(["options", *k]))
        elif dataset.options:
            raise HarflowError(f"{locate(['options'])}: `{dataset.reader}` takes no options.")
        return DatasetSpec(
            name,
            folder,
            dataset.reader,
            dataset.options,
            dataset.model_dump(include=SELECTION_KEYS),
            dataset.download.model_dump(exclude_none=True) if dataset.download else None,
            dataset.test_subjects,
            self.place(["datasets", name]) if overrides else str(document.path),
            dataset.fully_labelled,
        )

    def _combined(self, name: str, settings: dict[str, Any], within: Sequence[str]) -> DatasetSpec:
        at = ["datasets", name]
        if name in within:
            raise HarflowError(f"{self.place(at)}: '{name}' combines itself. Give it a new name.")
        found = validate(schema.Combined, settings, partial(self._place_under, at))
        members = dict.fromkeys(found.combine)
        return DatasetSpec(
            name,
            "",
            COMBINE,
            found.model_dump(include={COMBINE, "coarse_labels"}),
            found.model_dump(include=SELECTION_KEYS),
            None,
            found.test_subjects,
            self.place(at),
            found.fully_labelled,
            [self.dataset(member, [*at, COMBINE], [*within, name]) for member in members],
        )

    def features(self, name: str, used_at: Keys) -> FeatureSpec:
        kind, settings = self._follow("features", name, FEATURES, used_at)
        settings = {**FeatureSpec(kind).entry.defaults, **settings}
        steps = self._take(schema.FeatureSteps, settings, ["features", name])
        if kind in STEPS_OF_UNCOMPUTED:
            allowed = STEPS_OF_UNCOMPUTED[kind]
            for key in [*settings, *steps.model_dump(exclude_defaults=True)]:
                if key not in allowed:
                    hint = suggest(key, allowed) if allowed else "A classifier may have `scale`."
                    where = self.place(["features", name, key])
                    raise HarflowError(f"{where}: `{kind}` features take no `{key}`. {hint}")
        return FeatureSpec(kind, settings, **steps.model_dump())

    def classifier(self, name: str, used_at: Keys) -> tuple[ClassifierSpec, schema.Scheduling]:
        kind, settings = self._follow("classifiers", name, CLASSIFIERS, used_at)
        scheduling = self._take(schema.Scheduling, settings, ["classifiers", name])
        spec = ClassifierSpec.parse({"from": kind, **settings})
        if kind == OWN_NETWORK and not is_import_path(str(spec.foreign)):
            raise HarflowError(
                f"{self.place(['classifiers', name, OWN_NETWORK])}: name the function that builds "
                "it as `module.function`, such as `my_models.small_cnn`."
            )
        stages = {key: self._stage(spec.settings[key], name, key) for key in spec.entry.stages}
        return self._tunable(replace(spec, settings={**spec.settings, **stages}), name), scheduling

    def protocol(self, name: str, used_at: Keys) -> ProtocolSpec:
        kind, settings = self._follow("protocols", name, PROTOCOLS, used_at)
        allowed = [*PROTOCOLS[kind], "thin"]
        for key in settings:
            if key not in allowed:
                where = self.place(["protocols", name, key])
                raise invalid_choice(f"`{kind}` setting", key, allowed, where)
        protocol = self._take(schema.Protocol, settings, ["protocols", name])
        where = self.place(["protocols", name] if name in self._study.protocols else used_at)
        if protocol.test_subjects and protocol.test_trials:
            raise HarflowError(f"{where}: give `test_subjects` or `test_trials`, not both.")
        if kind == "cross_dataset" and not protocol.train:
            raise HarflowError(f"{where}: set `protocols.{name}.train` to the training dataset.")
        return ProtocolSpec(kind, **protocol.model_dump())

    def check_definitions(self) -> None:
        """Resolve every entry: a misspelt name is used by no grid, and would go unnoticed."""
        resolvers: dict[str, Callable[[str, Keys], object]] = {
            "datasets": self.dataset,
            "features": self.features,
            "classifiers": self.classifier,
            "protocols": self.protocol,
        }
        for section, resolve in resolvers.items():
            for name in getattr(self._study, section):
                resolve(name, [section, name])

    def _tunable(self, spec: ClassifierSpec, name: str) -> ClassifierSpec:
        """With its `tune` checked, and the stages among the choices spelt out."""
        tune = spec.settings.get(TUNE)
        for key in spec.entry.stages:
            if isinstance(tune, dict) and isinstance(tune.get(key), list):
                tune = {**tune, key: [self._stage(stage, name, key) for stage in tune[key]]}
                spec = replace(spec, settings={**spec.settings, TUNE: tune})
        try:
            candidates(spec)
            inner_folds(spec)
        except HarflowError as error:
            raise HarflowError(f"{self.place(['classifiers', name, TUNE])}: {error}") from error
        return spec

    def _stage(self, value: Any, owner: str, key: str) -> Any:
        """A stage may name any classifier of the study; the job gets it spelt out."""
        if isinstance(value, dict) and "from" not in value:
            return {group: self._stage(stage, owner, key) for group, stage in value.items()}
        own = dict(value) if isinstance(value, dict) else {"from": value}
        used_at = ["classifiers", owner, key]
        kind, settings = self._follow("classifiers", str(own.pop("from")), CLASSIFIERS, used_at)
        if ClassifierSpec(kind).entry.stages:
            raise HarflowError(f"{self.place(used_at)}: a stage cannot have stages of its own.")
        self._take(schema.Scheduling, settings, used_at)
        return {"from": kind, **settings, **own}

    def _follow(
        self, section: str, name: str, built_in: Collection[str], used_at: Keys
    ) -> tuple[str, dict[str, Any]]:
        """The built-in that `name` leads to, and the settings gathered on the way."""
        entries: dict[str, dict[str, Any]] = getattr(self._study, section)
        layers: dict[str, dict[str, Any]] = {}
        while name in entries and name not in layers:
            layers[name] = dict(entries[name])
            if "from" in layers[name]:
                used_at = [section, name, "from"]
                name = str(layers[name].pop("from"))
            elif section == "classifiers" and OWN_NETWORK in layers[name]:
                name, built_in = OWN_NETWORK, [OWN_NETWORK]
            elif section == "datasets" and COMBINE in layers[name]:
                built_in = [name]
        if name not in built_in and not (section in FROM_OWN_CODE and is_import_path(name)):
            choices = [*built_in, *(entry for entry in entries if entry not in layers)]
            raise invalid_choice(SINGULAR[section], name, choices, self.place(used_at))
        settings: dict[str, Any] = {}
        for layer in reversed(layers.values()):
            settings = _layered(settings, layer)
        return name, settings

    def _take(self, model: type[M], settings: dict[str, Any], at: Keys) -> M:
        """Validate the settings that `model` knows, and remove them from `settings`."""
        own = {key: settings.pop(key) for key in model.model_fields if key in settings}
        return validate(model, own, partial(self._place_under, at))

    def _place_under(self, at: Keys, keys: Keys) -> str:
        return self.place([*at, *keys])


def _layered(base: dict[str, Any], top: dict[str, Any]) -> dict[str, Any]:
    """A variant's settings replace its origin's, key by key; only reader `options` merge."""
    merged = {**base, **top}
    if isinstance(base.get("options"), dict) and isinstance(top.get("options"), dict):
        merged["options"] = overlay(base["options"], top["options"])
    return merged
