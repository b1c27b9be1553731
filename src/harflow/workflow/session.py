"""What happens once in a run, in Snakemake's own process: before the jobs, and after a failure."""

import sys
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path

from harflow.core.cache import discard
from harflow.core.files import remove, write_json, write_text
from harflow.workflow import gpus, messages
from harflow.workflow.plan import FOLD_STEPS, Job, Plan
from harflow.workflow.resources import Estimates

NO_MESSAGE = "A job ended with no message. It may have run out of memory or time."
SESSION = "run", "itself"  # stands for a job's step and name in messages


def tell(text: str, warning: bool = False) -> None:
    if not messages.leave(*SESSION, text, warning):
        print(f"warning: {text}" if warning else text, file=sys.stderr)


def gpu_slots(plan: Plan, asked: int | None) -> int | None:
    """How many GPUs the jobs on this machine may take together. `asked` is from --resources."""
    most = max(job.gpus for job in plan.jobs.values())
    if not most:
        return None
    if not (devices := gpus.installed()):
        tell("the study asks for `gpus`, but none was found. All fits use the processor.", True)
        return None
    slots = asked or max(len(devices), most)
    gpus.offer(devices, slots)
    return slots


def want_results(plan: Plan) -> None:
    if folder := messages.watched_folder():
        write_text(folder / messages.WANTED, plan.study.name)


def begin(plan: Plan, due: Sequence[Job], forced: Collection[str], cores: int | None) -> None:
    remove(messages.ERRORS)
    remove(messages.partial_report(plan.study.name).parent)
    redone = FOLD_STEPS if {"recordings", "features", "fit"} & set(forced) else forced
    _forget(job for job in due if job.step in FOLD_STEPS and job.step in redone)
    if folder := messages.watched_folder():
        jobs = [[job.step, job.name] for job in due]
        write_json(folder / messages.DUE, {"study": plan.study.name, "cores": cores, "jobs": jobs})


def fail(plan: Plan, estimates: Estimates) -> None:
    errors = messages.errors()
    page = messages.partial_report(plan.study.name)
    # A job that was killed, as for lack of memory, has left no error.
    needed = filter(estimates.has_work, plan.report.needs)
    is_incomplete = not all(Path(job.marker).exists() for job in needed)
    if is_incomplete and any(task.folder.exists() for task in plan.cells.values()):
        try:
            from harflow.workflow.jobs.partial import write_partial_report

            if write_partial_report(plan.report.task, errors or [NO_MESSAGE], page):
                print(messages.PARTIAL_NOTE, page, file=sys.stderr)
        except Exception as error:  # the run's own errors must still be the last word
            print(f"warning: no partial report could be written: {error}", file=sys.stderr)
    for line in errors:
        print(f"error: {line}", file=sys.stderr)


def _forget(jobs: Iterable[Job]) -> None:
    """Or a forced job would find its folds finished."""
    for job in jobs:
        discard(job.entry)
        for part in job.task:
            remove(part.folder)
            if not part.evaluator:
                remove(part.of.models)
