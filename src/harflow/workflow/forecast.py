"""The time and memory that a set of jobs will take on one machine."""

import logging
from collections import defaultdict
from collections.abc import Iterable, Mapping
from pathlib import Path
from tempfile import TemporaryDirectory

from harflow.core.errors import HarflowError
from harflow.core.own_code import search_project
from harflow.workflow.plan import Job, Plan
from harflow.workflow.resources import Estimates, Size


def wall_seconds(seconds: Mapping[Job, float], cores: int) -> float:
    """Steps follow each other, and a step lasts at least as long as its longest job."""
    total = 0.0
    for step, jobs in _by_step(seconds).items():
        shared = sum(seconds[job] * min(job.threads, cores) for job in jobs)
        total += max(
            shared / (1 if step == "benchmark" else cores), *map(seconds.__getitem__, jobs)
        )
    return total


def peak_memory_mb(jobs: Iterable[Job], estimates: Estimates, cores: int) -> int:
    """When the largest jobs of a step run together."""
    peaks = [0]
    for step, alike in _by_step(jobs).items():
        together = 1 if step == "benchmark" else max(1, cores // min(job.threads for job in alike))
        peaks.append(sum(sorted(estimates.memory_mb(job, 1) for job in alike)[-together:]))
    return max(peaks)


def measure_unread(plan: Plan) -> tuple[dict[Path, Size], list[str]]:
    """The sizes of the datasets that no run has read yet, and the names of those not at hand."""
    from harflow.datasets.download import fetch
    from harflow.datasets.prepare import describe
    from harflow.workflow.jobs.recordings import read

    logging.getLogger("harflow").setLevel(logging.ERROR)
    search_project()
    sizes: dict[Path, Size] = {}
    absent = []
    for name, job in plan.imports.items():
        if job.done:
            continue
        if job.task.members:  # which come before it
            parts = list(map(Estimates(plan, sizes).size, job.task.members.values()))
            sizes[job.entry] = Size.joined(parts, job.task.dataset.selection["rate"])
            continue
        source = job.task.dataset.download if plan.raw[name].download else None
        if source and "package" not in source:
            absent.append(name)
            continue
        with TemporaryDirectory() as scratch:
            folder = fetch(name, source, Path(scratch)).parent if source else job.task.raw
            try:
                sizes[job.entry] = Size.described(describe(*read(job.task, folder)))
            except MemoryError as error:
                raise HarflowError(f"{name} does not fit into this machine's memory.") from error
    return sizes, absent


def _by_step(jobs: Iterable[Job]) -> dict[str, list[Job]]:
    steps = defaultdict(list)
    for job in jobs:
        steps[job.step].append(job)
    return steps
