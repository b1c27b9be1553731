"""Recordings with no labels, which a model is to summarise. They may be far too long for memory."""

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from harflow.core.ordering import natural_sort
from harflow.reading.collection.reader import Collection
from harflow.reading.options import Options
from harflow.reading.warning_groups import listed, merged
from harflow.report.formatting import counted
from harflow.signals.stretches import ReadReport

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


def seconds_per_subject(
    folder: Path, files: Sequence[str], options: Options, report: ReadReport
) -> Counter[str] | None:
    """Of these files, or else of all. None as soon as a recording turns out to have labels."""
    collection, seconds = Collection(folder, options, report), Counter[str]()
    for recording, label in collection.named(files):
        if collection.may_be_labelled(recording, label):
            return None
        subject = options.merge_subjects.get(recording.subject, recording.subject)
        samples = sum(len(passage.signals) for passage in recording.passages)
        seconds[subject] += round(samples / recording.rate)
    report.warnings = merged(report.warnings, {member.name for member in collection.members})
    return seconds


def summary(seconds: Counter[str]) -> Iterator[str]:
    hours = f"{seconds.total() / 3600:,.1f} hours"
    yield f"recordings with no labels. Read now: {hours} of {counted(len(seconds), 'subject')}."
    yield f"  subjects: {listed(natural_sort(seconds), 30)}"
