"""What grids and models ask of a cell, gathered into each evaluator's options."""

from collections.abc import Mapping, Sequence
from typing import Any

from harflow.core.errors import HarflowError
from harflow.evaluators.options import BaseOptions, all_options
from harflow.study import schema
from harflow.study.cells import Cell, DatasetSpec

OPTIONS = all_options()
NOVELTY = ("window", "trial", "subject", "dataset")  # each is new wherever a later one is


def ask_grid(cells: Sequence[Cell], grid: schema.Grid, where: str) -> list[str]:
    """Returns the other datasets that the grid names."""
    datasets = []
    for kind in OPTIONS.values():
        values = {key: getattr(grid, key) for key in kind.grid_keys}
        switch, *others = kind.grid_keys
        if not values[switch]:
            if given := [key for key in others if values[key] != kind.model_fields[key].default]:
                remedy = f"Add `{switch}: {kind.example}`."
                raise HarflowError(f"{where}: `{given[0]}` applies to `{switch}`. {remedy}")
            continue
        needed = NOVELTY.index(kind.needs_new)
        fitting = [c for c in cells if NOVELTY.index(c.protocol_spec.tested_on) >= needed]
        if not fitting and kind.needs_new == "subject":
            raise HarflowError(
                f"{where}: `{switch}` is scored on people that the model does not know. Add a "
                f"protocol such as `loso`, or remove `{switch}`."
            )
        for cell in fitting:
            ask(cell, kind, values, where)
        datasets += kind.model_construct(**values).datasets()
    return datasets


def ask(cell: Cell, kind: type[BaseOptions], values: dict[str, Any], where: str) -> None:
    """A cell that stands in several grids does all that any of them asks."""
    if reason := kind.model_construct(**values).obstacle(cell.feature_spec, cell.classifier_spec):
        raise HarflowError(f"{where}: {cell} {reason}")
    for key, value in values.items():
        if isinstance(value, list):
            cell.asked[key] = list(dict.fromkeys([*cell.asked.get(key, ()), *value]))
        elif value is not None and cell.asked.setdefault(key, value) != value:
            raise HarflowError(f"{where}: another grid gives {cell} another `{key}`. Keep one.")


def model_unknown(entry: schema.KeptModel, cell: Cell, where: str) -> float:
    """The model's own share, or else that of its cell's grids."""
    shares = cell.asked.get("unknown", ())
    if entry.unknown is None and len(shares) > 1:
        listed = " and ".join(f"{share:g}" for share in shares)
        raise HarflowError(f"{where}: its grids have `unknown` at {listed}. Give the model one.")
    return max(shares, default=0) if entry.unknown is None else entry.unknown


def options_of(cell: Cell, datasets: Mapping[str, DatasetSpec]) -> dict[str, BaseOptions]:
    """By evaluator. Besides the keys of grids, options may take these facts as fields."""

    def people(*names: str | None) -> set[str]:
        return {source.people for name in names if name for source in datasets[name].sources}

    dataset, own = datasets[cell.dataset], people(cell.dataset, cell.protocol_spec.train)
    known: dict[str, Any] = cell.asked | {
        "null_label": dataset.selection["null_label"],
        "fully_labelled": dataset.fully_labelled,
        "is_combined": bool(dataset.members),
        "unrelated_datasets": [name for name in datasets if own.isdisjoint(people(name))],
        "any_orientation": cell.classifier_spec.any_orientation,
    }
    found = {
        name: kind.model_construct(**{key: known[key] for key in kind.model_fields if key in known})
        for name, kind in OPTIONS.items()
        if kind.grid_keys[0] in known
    }
    return {name: options for name, options in found.items() if options.parts()}
