"""A run on the console: one live display on a terminal, and a few plain lines elsewhere."""

import time
from collections.abc import Callable
from itertools import islice

from rich.console import Console, Group, RenderableType
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from harflow.project.progress import Progress

DOING = {
    "recordings": "reading",
    "check": "checking",
    "features": "computing",
    "fit": "fitting",
    "evaluate": "evaluating",
    "keep": "bundling",
    "benchmark": "timing",
    "report": "reporting",
    "summarise": "summarising",
    "cohort": "tabulating",
    "overview": "reporting",
    "publish": "publishing",
}
MOST_JOBS_SHOWN = 8
FEWEST_SECONDS_BETWEEN_LINES = 30.0
MOST_SECONDS_BETWEEN_LINES = 1800.0


def follow(progress: Progress, has_ended: Callable[[], bool]) -> None:
    """`has_ended` waits a moment before it says no."""
    if not progress.total:
        return
    console = Console(stderr=True)
    if console.is_terminal and not console.is_dumb_terminal:
        with Live(console=console, transient=True, auto_refresh=False) as live:
            while not has_ended():
                progress.update()
                live.update(_panel(progress), refresh=True)
        return
    began, due = time.monotonic(), 0.0
    while not has_ended():
        progress.update()
        if progress.is_sized and (elapsed := time.monotonic() - began) >= due:
            console.out(f"{progress.study}: {_status(progress)}", highlight=False)
            pause = max(FEWEST_SECONDS_BETWEEN_LINES, elapsed)
            due = elapsed + min(pause, MOST_SECONDS_BETWEEN_LINES)


def duration(seconds: float) -> str:
    if seconds < 88:
        return f"{max(5, 5 * round(seconds / 5))} s"
    if seconds < 90 * 60:
        return f"{round(seconds / 60)} min"
    return f"{seconds / 3600:.1f} h" if seconds < 48 * 3600 else f"{seconds / 86400:.1f} days"


def _status(progress: Progress) -> str:
    parts = [f"{progress.finished} of {progress.total} jobs"]
    if progress.failed:
        parts.append(f"{progress.failed} failed")
    if left := progress.seconds_left():
        parts.append(f"about {duration(left)} left")
    return ", ".join(parts)


def _panel(progress: Progress) -> RenderableType:
    head = Table.grid(padding=(0, 2))
    bar = ProgressBar(total=1, completed=progress.share(), width=24)
    head.add_row(Text(progress.study, "bold"), bar, Text(_status(progress)))
    running = list(progress.running())
    lines = [
        Text.assemble(f"  {DOING[job.step]} {job.title}  ", (said, "dim"))
        for job, said in islice(running, MOST_JOBS_SHOWN)
    ]
    if len(running) > len(lines):
        lines.append(Text(f"  and {len(running) - len(lines)} more"))
    for line in lines:
        line.no_wrap, line.overflow = True, "ellipsis"
    return Group(head, *lines)
