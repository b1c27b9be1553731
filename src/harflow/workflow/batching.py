"""Which folds share a job: many cheap ones, so that Python starts less often, or one slow one."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import product

from harflow.study.cells import Cell
from harflow.workflow.tasks import FoldsTask

CELLS_PER_SHARED_JOB = 9
QUICK_CELLS_PER_JOB = 18
JOBS_FOR_UNCOUNTED_FOLDS = 10  # where only the data can tell how many folds there are


def kinds(cell: Cell, with_method: bool = True) -> str:
    """Unlike its names, these stay when an entry of the study is renamed."""
    specs = *(cell.specs if with_method else ()), cell.protocol_spec
    return " × ".join([cell.dataset, str(cell.window), *(spec.kind for spec in specs)])


def batches(
    wanted: Iterable[FoldsTask], fold_count: Callable[[Cell], int | None]
) -> Iterator[tuple[str, str, list[FoldsTask]]]:
    """The label, title and work of each job. What differs only by name is done once."""
    twins, shared = defaultdict(list), defaultdict(list)
    for task in wanted:
        twins[task.folder].append(task)
    for alike in twins.values():
        seeds = list(dict.fromkeys(seed for twin in alike for seed in twin.seeds))
        task = replace(alike[0], seeds=seeds, restores=any(twin.restores for twin in alike))
        cell, what = task.of.cell, task.evaluator and f"{task.evaluator} × "
        place = f"{what}{cell.dataset} × {cell.window}"
        if not task.uses_model:
            yield what + kinds(cell, False), f"{place} × {cell.protocol}", [task]
        elif not cell.job_per_fold:
            # Own code shares a job with no other, so that its imports can be told apart.
            shared[place, None if _is_quick(cell) else cell.classifier, task.of.own_code].append(
                task
            )
        elif task.options and not task.options.fits:  # TensorFlow's start outlasts such a fold
            yield what + kinds(cell), f"{what}{cell}", [task]
        else:
            count = fold_count(cell) or JOBS_FOR_UNCOUNTED_FOLDS
            for seed, first in product(seeds, range(count)):
                part = replace(task, seeds=[seed], folds=slice(first, None, count))
                title = f"{what}{cell}, seed {seed}, fold {first + 1}"
                yield f"{what}{kinds(cell)}-seed{seed}-fold{first}", title, [part]
    for (place, name, _), parts in shared.items():
        count = -(-len(parts) // (CELLS_PER_SHARED_JOB if name else QUICK_CELLS_PER_JOB))
        size = -(-len(parts) // count)
        for first in range(0, len(parts), size):
            batch = parts[first : first + size]
            label = "+".join(dict.fromkeys(part.of.cell.classifier_spec.kind for part in batch))
            title = ", ".join(dict.fromkeys(part.of.cell.classifier for part in batch))
            yield f"{place} × {label}", f"{place} × {title}", batch


def _is_quick(cell: Cell) -> bool:
    """Such cells share a job even with those of another classifier."""
    spec = cell.classifier_spec
    return spec.entry.quick and "tune" not in spec.settings and (cell.threads, cell.gpus) == (1, 0)
