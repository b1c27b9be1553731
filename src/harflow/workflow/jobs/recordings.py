"""Read a dataset's raw files into the common form."""

import logging
from pathlib import Path

from harflow.core import cache
from harflow.core.digests import visible_files
from harflow.core.errors import HarflowError
from harflow.core.files import read_json, sha256, write_json
from harflow.core.registry import is_import_path, load
from harflow.datasets.prepare import Selection, describe, prepare
from harflow.signals.recordings import Recordings
from harflow.signals.stretches import ReadReport
from harflow.workflow.jobs.running import about
from harflow.workflow.messages import NOTICE
from harflow.workflow.tasks import ImportTask

log = logging.getLogger(__name__)


def read(task: ImportTask, folder: Path) -> tuple[Recordings, ReadReport]:
    dataset, report = task.dataset, ReadReport()
    with about(dataset.place):
        reader = load(task.target)
        if task.members:
            return reader(task)
        if is_import_path(dataset.reader):
            reader = reader(dataset.reader)
        selection, options = Selection(**dataset.selection), dict(dataset.options)
        if dataset.reader == "files" and selection.channels:  # no other sensor may cut gaps
            options["channels"] = selection.channels
        return prepare(reader(folder, options, report), selection, report), report


def import_recordings(task: ImportTask, entry: Path) -> None:
    dataset = task.dataset
    recordings, report = read(task, task.raw)
    own = {} if task.members else visible_files(task.raw)
    files = {name: sha256(path) for name, path in own.items()}
    if task.files not in (None, files):
        raise HarflowError(f"{task.raw} changed during this run. Run the same command again.")
    for member, folder in task.members.items():
        files |= {f"{member}/{n}": sha for n, sha in read_json(folder / "files.json").items()}
    description = describe(recordings, report) | {"members": list(task.members)}
    with cache.writing(entry) as folder:
        recordings.save(folder)
        write_json(folder / "description.json", description)
        write_json(folder / "files.json", files)

    counts = description["samples"], recordings.layout.rate, len(description["subjects"])
    log.log(NOTICE, "%s: %d samples at %g Hz from %d subjects", dataset.name, *counts)
    for heading, text in (("Cite", report.citation), ("Terms", report.terms)):
        if text and not task.members:  # they have said it
            log.log(NOTICE, "  %s: %s", heading, text)
    for warning in report.warnings:
        log.warning("%s: %s", dataset.name, warning)
