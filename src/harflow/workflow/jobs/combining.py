"""Join the recordings of several datasets."""

from harflow.core.files import read_json
from harflow.datasets.combine import Member, combine
from harflow.datasets.prepare import Selection
from harflow.signals.recordings import Recordings
from harflow.signals.stretches import ReadReport
from harflow.workflow.jobs.inputs import load_recordings
from harflow.workflow.tasks import ImportTask


def combined(task: ImportTask) -> tuple[Recordings, ReadReport]:
    dataset = task.dataset
    members = [
        Member(
            spec.name, spec.people, load_recordings(entry), read_json(entry / "description.json")
        )
        for spec, entry in zip(dataset.members, task.members.values(), strict=True)
    ]
    return combine(members, Selection(**dataset.selection), dataset.options["coarse_labels"])
