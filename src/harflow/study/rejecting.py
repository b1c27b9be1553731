"""What `unknown` in a grid or a model asks of a cell."""

from harflow.core.errors import HarflowError
from harflow.features.registry import PROVIDED
from harflow.study import schema
from harflow.study.cells import Cell, Study


def add_grid_unknown(cell: Cell, grid: schema.Grid, where: str) -> None:
    if grid.unknown_datasets is not None:
        if not grid.unknown:
            raise HarflowError(f"{where}: `unknown_datasets` needs a share. Add `unknown: 0.05`.")
        others = (name for name in grid.unknown_datasets if name != cell.dataset)
        cell.unknown_datasets = list(dict.fromkeys([*(cell.unknown_datasets or ()), *others]))
    # With shuffled windows, the rejector would have seen what it is tried on.
    if cell.protocol_spec.tested_on != "window":
        ask_unknown(cell, grid.unknown, [], where)
    if cell.unknown:
        cell.unknown_export = list(cell.export)


def ask_unknown(cell: Cell, share: float, precisions: list[str], where: str) -> None:
    if not share:
        return
    if cell.feature_spec.kind == PROVIDED:
        raise HarflowError(
            f"{where}: `unknown` compares raw windows, and a model of `provided` features reads "
            "none. Use other features, or remove `unknown`."
        )
    cell.unknown = sorted({*cell.unknown, share})
    cell.unknown_export = sorted({*cell.unknown_export, *cell.export, *precisions})


def model_unknown(entry: schema.KeptModel, cell: Cell, where: str) -> float:
    """The model's own share, or else that of its cell's grids."""
    if entry.unknown is None and len(cell.unknown) > 1:
        shares = " and ".join(f"{share:g}" for share in cell.unknown)
        raise HarflowError(f"{where}: its grids have `unknown` at {shares}. Give the model one.")
    return max(cell.unknown, default=0) if entry.unknown is None else entry.unknown


def other_datasets(cell: Cell, study: Study) -> list[str]:
    """Those named, or else all that are not the cell's own recordings in another form."""
    if cell.unknown_datasets is not None:
        return cell.unknown_datasets
    own = {study.datasets[n].people for n in (cell.dataset, cell.protocol_spec.train) if n}
    return [name for name, dataset in study.datasets.items() if dataset.people not in own]
