"""Recordings with no labels, which a model is to summarise. They may be far too long for memory."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from harflow.core.digests import visible_files
from harflow.core.ordering import natural_sort
from harflow.reading.collection.reader import Collection
from harflow.reading.options import Options
from harflow.reading.warning_groups import listed, merged
from harflow.report.formatting import counted
from harflow.signals.stretches import ReadReport
from harflow.summaries.participants import participants_in

DATASET = """\
# The files in data/raw/{name}.
reader: files
"""
STUDY = """\
description: Each participant's days, as a built-in model sees them.

summaries:
  "{name}": {{model: everyday, dataset: "{name}"}}
"""
REMARK = (
    "No recording has a label, so the study summarises them with the built-in model `everyday`. "
    "To train on them, add them again with --label, a --pattern with {label}, or --intervals."
)


class Cohort(NamedTuple):
    seconds: Counter[str]  # by subject
    subjects: dict[str, str]  # by file, where a column or a list says other than its name does

    def summary(self) -> Iterator[str]:
        hours, people = self.seconds.total() / 3600, counted(len(self.seconds), "subject")
        yield f"recordings with no labels. Read now: {hours:,.1f} hours of {people}."
        yield f"  subjects: {listed(natural_sort(self.seconds), 30)}"


def read(folder: Path, files: Sequence[str], options: Options, report: ReadReport) -> Cohort | None:
    """These files, or else all. None as soon as a recording turns out to have labels."""
    collection, seconds = Collection(folder, options, report), Counter[str]()
    owners: dict[str, set[str]] = defaultdict(set)
    for recording, label in collection.named(files):
        if collection.may_be_labelled(recording, label):
            return None
        subject = options.merge_subjects.get(recording.subject, recording.subject)
        samples = sum(len(passage.signals) for passage in recording.passages)
        seconds[subject] += round(samples / recording.rate)
        for table in recording.tables:
            owners[table.rows.file].add(recording.subject)
    collection.namer.warn_of_merging(report)
    report.warnings = merged(report.warnings, {member.name for member in collection.members})
    by_name = participants_in(
        visible_files(folder), options.model_copy(update={"merge_subjects": {}})
    )
    subjects = {
        file: min(owners[file])
        for who in by_name
        for file in who.members
        if len(owners[file]) == 1 and who.subject not in owners[file]
    }
    return Cohort(seconds, subjects)
