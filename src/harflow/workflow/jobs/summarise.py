"""Summarise one participant's files by the minute."""

from pathlib import Path

from harflow.core import cache
from harflow.core.errors import HarflowError
from harflow.core.files import sha256
from harflow.inference.model import Model
from harflow.summaries.person import summarise as summarise_person
from harflow.summaries.settings import Settings
from harflow.workflow.summaries import ParticipantTask


def summarise(task: ParticipantTask, entry: Path) -> None:
    is_kept = task.summary.bundle is None  # by this study, so its code is the project's own
    model = Model(cache.verified(task.bundle) if is_kept else task.bundle, trust=is_kept)
    person = summarise_person(task.who, model, task.options, Settings(**task.summary.settings))
    for name, file in task.who.files.items():
        if sha256(file) != task.digests[name]:
            raise HarflowError(f"{file} changed during this run. Run the same command again.")
    with cache.writing(entry) as folder:
        person.save(folder)
