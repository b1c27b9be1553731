"""From a study's name to its cells. Whatever can be known without the data is checked here."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import reduce
from itertools import filterfalse, product
from pathlib import Path
from typing import Any

from harflow.core.errors import HarflowError, invalid_choice
from harflow.core.validation import Keys, validate
from harflow.export.exportable import obstacle
from harflow.features.spec import FeatureSpec
from harflow.splits.spec import ProtocolSpec
from harflow.study import asking, schema
from harflow.study.cells import Cell, DatasetSpec, ModelSpec, Study, WindowSpec
from harflow.study.documents import Document, overlay, place
from harflow.study.names import Definitions, yaml_files
from harflow.study.summaries import summary_of

DEFAULT_STUDY = "quickstart"
FOLDER_NAME = re.compile(r"\w[\w.+-]*")
CELL_KEYS = tuple(schema.CellChoice.model_fields)


def chosen_study(overrides: Mapping[str, object], config: Path = Path("config")) -> str:
    """The study that the command line names or, failing that, config.yaml."""
    document = Document.read(config / "config.yaml")
    for where, keys in (("--config", overrides), (str(document.path), document.content)):
        for key in keys:
            if key != "study":
                raise invalid_choice("key", key, ["study"], where)
    return str({**document.content, **overrides}.get("study", DEFAULT_STUDY))


def load_study(name: str, config: Path = Path("config")) -> Study:
    documents = _chain(name, yaml_files(config / "studies"))
    content = reduce(overlay, (document.content for document in reversed(documents)))
    file = validate(schema.StudyFile, content, lambda keys: place(documents, keys))
    names = Definitions(file, documents, config)
    names.check_definitions()
    if not (file.grids or file.summaries):
        raise HarflowError(
            f"{names.place(['grids'])}: the study has no work. Add a grid under `grids`."
        )
    for section in "models", "summaries":
        for key in filterfalse(FOLDER_NAME.fullmatch, getattr(file, section)):
            where = names.place([section, key])
            raise HarflowError(f"{where}: it names its folder. Use letters, digits, _ and - only.")
    summaries = [summary_of(key, each, file.models, names) for key, each in file.summaries.items()]
    grids = _Grids(names)
    for grid_name, grid in file.grids.items():
        grids.add(grid_name, grid, grid.seeds or file.seeds)
    cells = list(grids.cells.values())
    models = [_model(key, entry, cells, names) for key, entry in file.models.items()]
    for model in models:  # only now, so that no model takes its share from another
        if model.unknown:
            values = {"unknown": [model.unknown], "kept_export": model.export}
            where = names.place(["models", model.name])
            asking.ask(model.cell, asking.OPTIONS["open_set"], values, where)
    for cell in cells:
        cell.evaluators = asking.options_of(cell, grids.datasets)
    used = [*grids.datasets.values(), *(summary.dataset for summary in summaries)]
    return Study(
        name,
        file.description,
        grids.datasets,
        cells,
        models,
        file.benchmark.model_dump(),
        [_published(i, entry, cells, models, names) for i, entry in enumerate(file.published)],
        content,
        [*(document.path for document in documents), *names.files_of(used)],
        summaries,
    )


def _chain(name: str, files: dict[str, Path]) -> list[Document]:
    """The study's file, then the one that it extends, and so on."""
    documents: list[Document] = []
    while True:
        where = place(documents[-1:], ["extends"]) if documents else ""
        if name not in files:
            raise invalid_choice("study", name, files, where)
        if not FOLDER_NAME.fullmatch(name):
            raise HarflowError(f"{files[name]}: rename it to letters, digits, _ and - only.")
        if any(document.path == files[name] for document in documents):
            raise HarflowError(f"{where}: '{name}' extends itself. Break the circle.")
        documents.append(Document.read(files[name]))
        if documents[-1].content.get("extends") is None:
            return documents
        name = str(documents[-1].content["extends"])


class _Grids:
    """Gathers the cells of all grids, each once."""

    def __init__(self, names: Definitions) -> None:
        self.names = names
        self.datasets: dict[str, DatasetSpec] = {}
        self.cells: dict[tuple[str, ...], Cell] = {}

    def add(self, grid_name: str, grid: schema.Grid, seeds: list[int]) -> None:
        cells = list(self._cells(grid, ["grids", grid_name]))
        for key in ("ablation", "pca"):
            if getattr(grid, key) and all(cell.feature_spec.kind == "none" for cell, _ in cells):
                raise HarflowError(
                    f"{self.names.place(['grids', grid_name, key])}: no cell of this grid has "
                    f"features. Add `features`, such as `[kwapisz]`, or remove `{key}`."
                )
        for cell, is_ablation in cells:
            cell = self.cells.setdefault(cell.names, cell)
            is_random = any(part.entry.random for part in cell.classifier_spec.parts())
            cell.seeds = list(dict.fromkeys(cell.seeds + seeds))[: None if is_random else 1]
            cell.grids = list(dict.fromkeys([*cell.grids, grid_name]))
            cell.in_ablation |= is_ablation
            cell.in_pca |= bool(grid.pca) and not is_ablation and cell.feature_spec.kind != "none"
        at, merged = ["grids", grid_name], [self.cells[cell.names] for cell, _ in cells]
        for name in asking.ask_grid(merged, grid, self.names.place(at)):
            self._dataset(name, at)

    def _cells(self, grid: schema.Grid, at: Keys) -> Iterator[tuple[Cell, bool]]:
        where = self.names.place(at)
        protocols = {
            (dataset, protocol): self._protocol(
                protocol, self._dataset(dataset, [*at, "datasets", i]), [*at, "protocols", j]
            )
            for (i, dataset), (j, protocol) in product(
                enumerate(grid.datasets), enumerate(grid.protocols)
            )
        }
        listed = {
            name: self.names.features(name, [*at, "features", i])
            for i, name in enumerate(grid.features)
        }
        for i, classifier in enumerate(grid.classifiers):
            spec, scheduling = self.names.classifier(classifier, [*at, "classifiers", i])
            own = spec.features
            bases = {own: self.names.features(own, at)} if own else listed
            is_neural = any(part.entry.network for part in spec.parts())
            per_fold = scheduling.jobs == "per_fold" or (is_neural and not scheduling.jobs)
            for ((dataset, protocol), split), window, (base, base_spec) in product(
                protocols.items(), grid.windows, bases.items()
            ):
                for features, feature_spec, is_ablation in _variants(base, base_spec, grid):
                    names = dataset, _window(window), features, classifier, protocol
                    specs = feature_spec, spec, split
                    running = scheduling.threads, scheduling.gpus, per_fold
                    yield Cell(*names, *specs, base, *running, where), is_ablation

    def _dataset(self, name: str, used_at: Keys) -> DatasetSpec:
        if name not in self.datasets:
            self.datasets[name] = self.names.dataset(name, used_at)
        return self.datasets[name]

    def _protocol(self, name: str, dataset: DatasetSpec, used_at: Keys) -> ProtocolSpec:
        spec = self.names.protocol(name, used_at)
        if spec.train:
            self._dataset(spec.train, ["protocols", name, "train"])
        if spec.kind == "leave_one_dataset_out" and len(dataset.members) < 2:
            raise HarflowError(
                f"{self.names.place(used_at)}: `{name}` needs several datasets in one, and "
                f"'{dataset.name}' is not. Add `both: {{combine: [a, b]}}` to `datasets`."
            )
        if spec.kind != "holdout" or spec.test_subjects or spec.test_trials:
            return spec
        if not dataset.test_subjects:
            raise HarflowError(
                f"{self.names.place(used_at)}: `{name}` has no test side on '{dataset.name}'. "
                f"Set `protocols.{name}.test_subjects`, or use `subject_kfold`."
            )
        return replace(spec, test_subjects=dataset.test_subjects)


def _window(window: schema.Window) -> WindowSpec:
    half = max(1, window.length // 2) if isinstance(window.length, int) else None
    return WindowSpec(window.length, window.step or half)


def _variants(
    name: str, spec: FeatureSpec, grid: schema.Grid
) -> Iterator[tuple[str, FeatureSpec, bool]]:
    """Each variant's name and spec, and whether it is a step of an ablation."""
    if grid.pca or not grid.ablation or spec.kind == "none":
        yield name, spec, False
    if spec.kind == "none":
        return
    for groups in grid.ablation:
        yield f"{name}[{'+'.join(groups)}]", replace(spec, groups=groups), True
    for count in grid.pca:
        yield f"{name}[pca{count}]", replace(spec, pca=count), False


def _model(name: str, entry: schema.KeptModel, cells: list[Cell], names: Definitions) -> ModelSpec:
    where = names.place(["models", name])
    cell = _only_cell(entry, cells, names, ["models", name])
    if entry.export and (reason := obstacle(cell.feature_spec, cell.classifier_spec)):
        raise HarflowError(f"{where}: {cell} cannot be exported: {reason}")
    if (
        cell.protocol_spec.tested_on == "window"
        or cell.classifier_spec.settings.get("tune_on") == "test"
    ):
        raise HarflowError(
            f"{where}: a bundle carries its cell's scores, and those of {cell} have seen test "
            "data. Keep a cell with a protocol such as `subject_kfold`, tuned on the training side."
        )
    share = asking.model_unknown(entry, cell, where)
    return ModelSpec(
        name, cell, list(dict.fromkeys(entry.export)), entry.refit, share, entry.description
    )


def _published(
    number: int,
    entry: schema.Published,
    cells: list[Cell],
    models: list[ModelSpec],
    names: Definitions,
) -> tuple[Cell, dict[str, Any]]:
    cell = _only_cell(entry, cells, names, ["published", number])
    exports = [precision for model in models if model.cell is cell for precision in model.export]
    if entry.precision and entry.precision not in exports + cell.asked.get("export", []):
        raise HarflowError(
            f"{names.place(['published', number, 'precision'])}: {cell} is not exported as "
            f"{entry.precision}. Keep it under `models`, with `export: [{entry.precision}]`."
        )
    return cell, entry.model_dump(exclude={*CELL_KEYS})


def _only_cell(choice: schema.CellChoice, cells: list[Cell], names: Definitions, at: Keys) -> Cell:
    if not cells:
        raise HarflowError(f"{names.place(at)}: this needs a cell. Add a grid under `grids`.")
    for key in CELL_KEYS:
        if (wanted := getattr(choice, key)) is None:
            continue
        matching = [cell for cell in cells if _matches(getattr(cell, key), wanted)]
        if not matching:
            shown = wanted.length if key == "window" else wanted
            choices = {str(c.window.length if key == "window" else getattr(c, key)) for c in cells}
            raise invalid_choice(
                f"{key} among the matching cells:", shown, choices, names.place([*at, key])
            )
        cells = matching
    if len(cells) > 1:
        open_keys = [key for key in CELL_KEYS if len({getattr(cell, key) for cell in cells}) > 1]
        raise HarflowError(
            f"{names.place(at)}: {len(cells)} cells match, such as {cells[0]} and {cells[1]}. "
            f"Say which with: {', '.join(open_keys)}."
        )
    return cells[0]


def _matches(value: str | WindowSpec, wanted: str | schema.Window) -> bool:
    if isinstance(value, WindowSpec) and isinstance(wanted, schema.Window):
        return value.length == wanted.length and wanted.step in (None, value.step)
    return value == wanted
