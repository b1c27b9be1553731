"""What surrounds every job: its log, its progress on the console, and how it fails."""

import errno
import logging
import os
import sys
import time
import traceback
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NoReturn

from harflow.core.errors import HarflowError
from harflow.core.files import sha256, write_text
from harflow.core.own_code import search_project
from harflow.workflow.imports import note_imports
from harflow.workflow.messages import error_file, message_handler

SECONDS_BETWEEN_PROGRESS = 20.0


@contextmanager
def running(job: Any, capture: bool = True) -> Iterator[None]:
    """`job` has `log`, and `params.code`: the hash of each source file when it was planned.

    With `capture`, whatever libraries print goes to the log and not to the console.
    """
    log = Path(job.log[0])
    console = os.fdopen(os.dup(2), "w", buffering=1, errors="replace")
    try:
        _start_log(log, console, capture)
        search_project()
        _check_unchanged(job.params.code)
        if own := getattr(job.params, "own_code", ""):
            note_imports(own)
        yield
    except HarflowError as error:
        _fail(str(error), log, console)
    except Exception as error:
        with suppress(OSError):
            traceback.print_exc()
        _fail(explain(error, log), log, console)


@contextmanager
def about(subject: object) -> Iterator[None]:
    """Put what an error is about in front of its message."""
    try:
        yield
    except HarflowError as error:
        raise HarflowError(f"{subject}: {error}") from error


def explain(error: Exception, log: Path | None = None) -> str:
    if isinstance(error, HarflowError):
        return str(error)
    # NumPy reports a short write with no error number.
    full = (errno.ENOSPC, errno.EDQUOT)
    if isinstance(error, OSError) and (error.errno in full or str(error).endswith(" written")):
        return "the disk is full. Free some space, then run the same command again."
    if isinstance(error, MemoryError):
        return "out of memory. Use fewer --cores or a longer window step, and run again."
    return f"{type(error).__name__}: {error}. The traceback is in {log or 'the log of the job'}."


def _start_log(log: Path, console: Any, capture: bool) -> None:
    file = log.open("w", buffering=1, encoding="utf-8")
    if capture:
        os.dup2(file.fileno(), 1)
        os.dup2(file.fileno(), 2)
    to_file, to_console = logging.StreamHandler(file), logging.StreamHandler(console)
    to_file.setFormatter(logging.Formatter("%(asctime)s %(message)s", "%H:%M:%S"))
    to_console.setFormatter(_ConsoleFormat(log.stem.rpartition("-")[0] or log.stem))
    to_console.addFilter(_NowAndThen())
    logging.raiseExceptions = False
    logger = logging.getLogger("harflow")
    logger.setLevel(logging.INFO)
    logger.propagate = False
    logger.handlers = [to_file, message_handler(log.parent.name, log.stem) or to_console]


class _ConsoleFormat(logging.Formatter):
    def __init__(self, job: str) -> None:
        super().__init__()
        self._job = job

    def format(self, record: logging.LogRecord) -> str:
        prefix = "warning" if record.levelno >= logging.WARNING else f"  {self._job}"
        return f"{prefix}: {record.getMessage()}"


class _NowAndThen(logging.Filter):
    """Passes warnings and notices, and other progress only now and then."""

    def __init__(self) -> None:
        super().__init__()
        self._last = time.monotonic()

    def filter(self, record: logging.LogRecord) -> bool:
        if record.levelno > logging.INFO:
            return True
        due = time.monotonic() - self._last >= SECONDS_BETWEEN_PROGRESS
        if due:
            self._last = time.monotonic()
        return due


def _check_unchanged(code: Mapping[Path, str]) -> None:
    for path, digest in code.items():
        if sha256(path) != digest:
            raise HarflowError(f"{path} changed during this run. Run the same command again.")


def _fail(message: str, log: Path, console: Any) -> NoReturn:
    try:
        with log.open("a", encoding="utf-8") as file:
            print(f"error: {message}", file=file)
        write_text(error_file(log.parent.name, log.stem), message)
    except OSError:
        print(f"error: {message}", file=console)
    sys.exit(1)
