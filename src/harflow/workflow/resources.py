"""The memory and time that a job asks for, from the size of its inputs.

Snakemake asks again just before it starts a job, when the inputs exist. Both figures double on
each retry.
"""

import math
import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any, Self

from harflow.core.digests import visible_files
from harflow.core.files import read_json
from harflow.study.cells import Cell, WindowSpec
from harflow.workflow.durations import Work, fit_seconds, model_mb
from harflow.workflow.plan import FOLD_STEPS, Job, Plan
from harflow.workflow.tasks import CellTask, FoldsTask, fold_entry

MB = 1e6
PYTHON_MB = 500
TENSORFLOW_MB = 1500
START_UP_MINUTES = 10
TIME_LIMIT_FACTOR = 12  # times the usual duration: a slow core, and an estimate that is off
IMPORT_SECONDS = 1.5
TENSORFLOW_SECONDS = 5.0
SECONDS_PER_EXPORT = 3.0
FEATURES_PER_CHANNEL = 100  # about the widest set's
SMALL_STUDY_MB = 200  # of raw data: reading it takes less time than waiting in a queue
CGROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


@dataclass(frozen=True)
class Size:
    """Of a dataset. The defaults stand in until it has been read."""

    samples: int = 250_000
    channels: int = 6
    rate: float = 50
    subjects: int = 10
    trials: int = 10
    members: int = 3  # of a combined dataset

    @classmethod
    def described(cls, facts: Mapping[str, Any]) -> Self:
        counts = len(facts["channels"]), facts["rate"], len(facts["subjects"])
        return cls(facts["samples"], *counts, facts["trials"], len(facts.get("members", ())))

    @classmethod
    def joined(cls, parts: Sequence["Size"], rate: float | None) -> Self:
        """About what `combine` will give, if all labels are kept."""
        rate, channels = rate or min(p.rate for p in parts), min(p.channels for p in parts)
        samples = sum(p.samples * rate / p.rate * (p.channels // max(1, channels)) for p in parts)
        counts = sum(p.subjects for p in parts), sum(p.trials for p in parts), len(parts)
        return cls(int(samples), channels, rate, *counts)

    @property
    def mb(self) -> float:
        return self.samples * self.channels * 4 / MB

    def in_samples(self, size: int | str) -> float:
        return size if isinstance(size, int) else max(1, float(size[:-1]) * self.rate)

    def windows(self, window: WindowSpec) -> float:
        step = self.in_samples(window.step) if window.step else self.in_samples(window.length) / 2
        return self.samples / step

    def folds(self, cell: Cell) -> int:
        protocol = cell.protocol_spec
        counted = {"loso": self.subjects, "loto": self.trials, "holdout": 1, "cross_dataset": 1}
        counted["leave_one_dataset_out"] = self.members
        return counted.get(protocol.kind, protocol.folds)


class Estimates:
    def __init__(self, plan: Plan, sizes: Mapping[Path, Size] | None = None) -> None:
        """`sizes` stand in for the cache entries of recordings that are not there."""
        self._plan = plan
        self._sizes = dict(sizes or {})

    def memory_mb(self, job: Job, attempt: int) -> int:
        return int(math.ceil(self._of(job)[0]) * 2 ** (attempt - 1))

    def minutes(self, job: Job, attempt: int) -> int:
        limit = TIME_LIMIT_FACTOR * self.seconds(job)
        return int(math.ceil(START_UP_MINUTES + limit / 60) * 2 ** (attempt - 1))

    def seconds(self, job: Job) -> float:
        """The usual duration."""
        return IMPORT_SECONDS + self._of(job)[1]

    def has_work(self, job: Job) -> bool:
        """False for a job that was planned for a fold which the data turns out not to have."""
        if job.step not in FOLD_STEPS:
            return True
        sizes = ((part, self._known_size(part.of.source.recordings)) for part in job.task)
        return any(not size or range(size.folds(part.of.cell))[part.folds] for part, size in sizes)

    def models_mb(self, job: Job) -> float:
        """The disk space of the models that a job is yet to store."""
        return sum(
            model_mb(part.of.cell.classifier_spec, self._work(part.of))
            for part in (job.task if job.step == "fit" else ())
            for seed, fold in product(part.seeds, self._folds(part))
            if not fold_entry(part.of.models, seed, fold).exists()
        )

    def is_small(self) -> bool:
        """A dataset that is yet to come over the network may have any size."""
        raws, datasets = self._plan.raw, self._plan.study.sources
        if any(raws[name].download and "url" in (d.download or ()) for name, d in datasets.items()):
            return False
        return sum(map(_folder_mb, {raw.folder for raw in raws.values()})) < SMALL_STUDY_MB

    def _of(self, job: Job) -> tuple[float, float]:
        """Megabytes and seconds."""
        task = job.task
        if job.step == "recordings" and task.members:
            members_mb = sum(self.size(entry).mb for entry in task.members.values())
            return PYTHON_MB + 3 * members_mb, 0.1 * members_mb
        if job.step == "recordings":
            raw_mb = _folder_mb(task.raw)
            return PYTHON_MB + 8 * raw_mb, 0.1 * raw_mb
        if job.step == "summarise":  # which reads in blocks, however long the files
            raw_mb = sum(path.stat().st_size for path in task.who.files.values()) / MB
            return PYTHON_MB + 200, 0.1 * raw_mb
        if job.step == "cohort":
            return PYTHON_MB + 0.3 * len(task.participants), 2 + 0.1 * len(task.participants)
        if job.step == "features":
            size = self.size(task.recordings)
            windows = size.windows(task.window)
            table_mb = windows * size.channels * FEATURES_PER_CHANNEL * 4 / MB
            return PYTHON_MB + 2 * size.mb + table_mb, windows * size.channels * 2e-5
        if job.step in FOLD_STEPS:
            costs = [(*self._fold(part), len(part.seeds) * len(self._folds(part))) for part in task]
            starting = TENSORFLOW_SECONDS * _is_neural(task[0].of.cell)
            return max(mb for mb, *_ in costs), starting + sum(s * count for _, s, count in costs)
        if job.step == "keep":
            memory, seconds = self._fit(task.of)
            exporting = SECONDS_PER_EXPORT * len(task.model.export)
            starting = TENSORFLOW_SECONDS * _is_neural(task.model.cell)
            return memory + PYTHON_MB, starting + exporting + seconds * task.model.refit
        if job.step == "benchmark" and task.toolchain:  # it compiles weights, and emulates
            memory, seconds = self._reading([task.cell], rows_held=False)
            return memory + 100 * _folder_mb(task.bundle), seconds + 30
        if job.step == "benchmark":
            return PYTHON_MB + 20 * _folder_mb(task.bundle), 2
        if job.step == "check":
            return self._reading(task, rows_held=False)
        if job.step == "report":
            memory, seconds = self._reading([each.of for each in task.cells], rows_held=True)
            return memory, seconds + 4 * len(task.datasets)
        return PYTHON_MB, 0

    def _fold(self, task: FoldsTask) -> tuple[float, float]:
        memory, seconds = self._fit(task.of)
        if not task.options:
            return memory, seconds
        work = self._work(task.of)
        values = work.windows * work.channels
        memory += 3 * sum(self.size(entry).mb for entry in task.others.values())
        return memory + values * 400 / MB, task.options.seconds(seconds, values)

    def _work(self, task: CellTask) -> Work:
        size, window = (
            self.size((task.training_source or task.source).recordings),
            task.cell.window,
        )
        folds = size.folds(task.cell)
        windows = size.windows(window) * (1 - 1 / folds if folds > 1 else 0.8)
        return Work(windows, size.in_samples(window.length), size.channels)

    def _fit(self, task: CellTask) -> tuple[float, float]:
        """Of one fold and seed."""
        cell, source = task.cell, task.training_source or task.source
        size = self.size(source.recordings)
        windows = size.windows(cell.window)
        length, is_neural = size.in_samples(cell.window.length), _is_neural(cell)
        if source.features:
            table_mb = _folder_mb(source.features) or windows * size.channels * 20 * 4 / MB
        else:
            table_mb = 0 if is_neural else windows * length * size.channels * 4 / MB
        memory = (TENSORFLOW_MB if is_neural else PYTHON_MB) + 2 * size.mb + 6 * table_mb
        seconds = fit_seconds(cell.classifier_spec, self._work(task))
        if cell.feature_spec.unit_range:  # then each fold computes its own
            seconds += windows * size.channels * 1e-4
        return memory + windows * 500 / MB, seconds

    def _reading(self, tasks: Iterable[CellTask], rows_held: bool) -> tuple[float, float]:
        sized = [(task.cell, self.size(task.source.recordings)) for task in tasks]
        rows = [size.windows(cell.window) * len(cell.seeds) for cell, size in sized]
        signals_mb = sum(size.mb for size in {size for _, size in sized})
        rows_mb = (sum(rows) if rows_held else max(rows)) * 400 / MB
        return 2 * PYTHON_MB + 2 * signals_mb + rows_mb, sum(rows) * 3e-6

    def _folds(self, task: FoldsTask) -> range:
        return range(self.size(task.of.source.recordings).folds(task.of.cell))[task.folds]

    def size(self, recordings: Path) -> Size:
        return self._known_size(recordings) or Size()

    def _known_size(self, recordings: Path) -> Size | None:
        if recordings not in self._sizes:
            with suppress(OSError, ValueError, KeyError):
                self._sizes[recordings] = Size.described(read_json(recordings / "description.json"))
        return self._sizes.get(recordings)


def machine_memory_mb() -> int:
    """The physical memory, or a container's limit if that is lower."""
    limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    for path in CGROUP_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(path).read_text()))
    return int(min(limits) / MB)


def _is_neural(cell: Cell) -> bool:
    return any(part.entry.network for part in cell.classifier_spec.parts())


def _folder_mb(folder: Path) -> float:
    return sum(path.stat().st_size for path in visible_files(folder).values()) / MB
