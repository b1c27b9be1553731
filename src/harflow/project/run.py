"""Running Snakemake with its output in a log, and telling the user what came of it."""

import logging
import os
import shutil
import signal
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from harflow.core.errors import HarflowError
from harflow.core.files import read_json
from harflow.project import display
from harflow.project.progress import Progress
from harflow.reading.warning_groups import on_a_screen
from harflow.study.loading import load_study
from harflow.workflow import forecast, locks, messages
from harflow.workflow.plan import RESULTS, Plan
from harflow.workflow.published import MANIFEST
from harflow.workflow.resources import Estimates, machine_memory_mb

LOG = Path("logs/snakemake.log")
SECONDS_BETWEEN_LOOKS = 0.25
LAST_LINES = 25
FORECAST_CORES = (2, 16)


def run_quietly(command: Sequence[str], dry: bool) -> int:
    """Returns the exit code."""
    LOG.parent.mkdir(exist_ok=True)
    with TemporaryDirectory(prefix=".run-", dir=LOG.parent) as scratch:
        folder = Path(scratch).absolute()
        code, was_stopped = _watch(command, folder, dry)
        output = (folder / LOG.name).read_text(encoding="utf-8", errors="replace")
        (folder / LOG.name).replace(LOG)
        began = (folder / messages.DUE).exists()
        wanted = folder / messages.WANTED
        study = wanted.read_text(encoding="utf-8") if wanted.exists() else None
        said = [m for path in sorted(folder.glob("*.jsonl")) for m in messages.read_messages(path)]

    _say(*dict.fromkeys(text for level, text in said if level == messages.NOTICE))
    warnings = [text for level, text in said if level >= logging.WARNING]
    if was_stopped:
        _say("Stopped. What has finished is kept: the same command goes on from there.")
    elif code:
        _warn(warnings)
        _explain_failure(output, study, began)
    elif dry and study:
        _forecast(study)
    elif not (began or "Nothing to be done" in output):  # such as --unlock or --list-rules
        print(output, end="", file=sys.stderr)
    elif study:
        _summarise(study, warnings, began)
    else:
        _warn(warnings)
    return code or int(was_stopped)


def _watch(command: Sequence[str], folder: Path, dry: bool) -> tuple[int, bool]:
    with (folder / LOG.name).open("wb") as log:
        environment = {**os.environ, messages.WATCHED: str(folder)}
        process = subprocess.Popen(
            command, stdout=log if dry else None, stderr=log, env=environment
        )
    signals: list[int] = []

    def pass_on(number: int, _: object) -> None:
        signals.append(number)
        if number != signal.SIGINT or not _is_in_foreground():  # else the terminal has told it
            process.send_signal(number)

    def has_ended() -> bool:
        with suppress(subprocess.TimeoutExpired):
            process.wait(SECONDS_BETWEEN_LOOKS)
        return process.returncode is not None

    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, pass_on)
    while not has_ended():
        if (folder / messages.DUE).exists():
            # Such as a study that is being edited. The run must not end for want of a display.
            with suppress(HarflowError, OSError):
                display.follow(Progress(folder), has_ended)
            process.wait()
    return process.returncode, bool(signals)


def _is_in_foreground() -> bool:
    try:
        return os.tcgetpgrp(sys.stderr.fileno()) == os.getpgrp()
    except OSError:
        return False


def _summarise(study: str, warnings: list[str], began: bool) -> None:
    page = RESULTS / study / "report.html"
    try:
        summary = read_json(page.with_name(MANIFEST))["summary"]
    except (OSError, ValueError, KeyError):  # such as after --until
        return _warn(warnings)
    print(*summary["lines"], sep="\n", flush=True)
    unsaid = [text for text in warnings if not any(text in each for each in summary["warnings"])]
    _warn([*unsaid, *summary["warnings"]])
    print(f"{'The report' if began else 'Nothing had to run. The report'}: {page}")
    return None


def _explain_failure(output: str, study: str | None, began: bool) -> None:
    errors = messages.errors() if began else []
    if "LockException" in output:
        errors = [locks.advice()]
    if not errors:
        _say(*output.splitlines()[-LAST_LINES:])
        if began:
            _say(f"error: a job ended with no message; it may have run out of memory. See {LOG}.")
    if began and study and (page := messages.partial_report(study)).exists():
        _say(f"{messages.PARTIAL_NOTE} {page}")
    _say(*(f"error: {line}" for line in errors))


def _forecast(study: str) -> None:
    plan = Plan(load_study(study), Path("scripts").absolute())
    if plan.is_published:
        print(f"Nothing to be done: {plan.results} is up to date.")
        return
    sizes, absent = forecast.measure_unread(plan)
    if absent:
        print(
            f"No estimate yet: it needs the size of {', '.join(absent)}. "
            f"`harflow run --study {study} check_study` downloads and reads the data."
        )
        return
    estimates = Estimates(plan, sizes)
    due = [job for job in plan.jobs.values() if not job.done and estimates.has_work(job)]
    seconds = {job: estimates.seconds(job) for job in due}
    print(f"{study} has {len(due)} jobs to run. Time may be off by a factor of two or three.")
    for cores in sorted({*FORECAST_CORES, os.cpu_count() or 1}):
        time = display.duration(forecast.wall_seconds(seconds, cores))
        memory = forecast.peak_memory_mb(due, estimates, cores)
        short = " (more than this machine has)" if memory > machine_memory_mb() else ""
        print(f"  {cores:>3} cores: about {time}, and up to {memory / 1000:.1f} GB{short}")
    if disk := sum(map(estimates.models_mb, due)):
        size = f"{disk / 1000:.1f} GB" if disk >= 1000 else f"{max(1, disk):.0f} MB"
        short = " (more than is free)" if disk * 1e6 > shutil.disk_usage(".").free else ""
        print(
            f"The fitted models will take about {size} of disk{short}. `harflow run prune` frees "
            "those that no evaluator uses."
        )


def _warn(warnings: list[str]) -> None:
    _say(*on_a_screen(warnings, LOG.with_name("warnings.log")))


def _say(*lines: str) -> None:
    for line in lines:
        print(line, file=sys.stderr)
