"""Reading a dataset as it will be after `harflow add`, to check it and to propose its study."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from harflow.core.errors import HarflowError, invalid_choice
from harflow.core.registry import load
from harflow.core.validation import validate
from harflow.datasets.prepare import Selection, describe, prepare
from harflow.datasets.registry import READERS
from harflow.project import cohort, first_layout, first_study
from harflow.reading.options import Options
from harflow.reading.warning_groups import listed
from harflow.signals.channels import sensor_of
from harflow.signals.stretches import ReadReport
from harflow.study import schema
from harflow.study.names import SELECTION_KEYS

MOST_LISTED = 30


class Findings(NamedTuple):
    text: str  # the dataset's YAML file, but for this call's changes
    summary: list[str]
    warnings: list[str]
    study: str | None
    remark: str
    subjects: dict[str, str]  # of a cohort's files, where their names do not tell


def read_dataset(
    name: str,
    dataset: schema.Dataset,
    folder: Path,
    added: list[str],
    text: str | None,
    where: Callable[..., str],
) -> Findings:
    """`text` is its YAML file, if it has one yet."""
    if dataset.reader not in READERS:
        raise invalid_choice("reader", dataset.reader, READERS, where(["reader"]))
    reader, options, report = READERS[dataset.reader], dataset.options, ReadReport()
    if reader.options:
        validate(load(reader.options), options, lambda keys: where(["options", *keys]))
    elif options:
        raise HarflowError(f"{where(['options'])}: `{dataset.reader}` takes no options.")
    is_own, unlabelled = dataset.reader == "files", cohort.DATASET.format(name=name)
    is_open = text is None or (
        text.startswith(unlabelled) and not (dataset.rate or dataset.channels)
    )
    # Reading a whole cohort again for each new participant would take hours.
    may_be_cohort = is_own and is_open and not dataset.null_label
    if may_be_cohort and (found := cohort.read(folder, added, Options(**options), report)):
        study = first_study.sealed(cohort.STUDY.format(name=name))
        summary = list(found.summary())
        return Findings(
            text or unlabelled, summary, report.warnings, study, cohort.REMARK, found.subjects
        )
    read = partial(load(reader.target), folder)
    stretches = list(read(_using(dataset), report := ReadReport()))
    survey = first_layout.Survey(stretches)
    if is_open:
        rate, channels = survey.layout()
        top = first_layout.DATASET.format(name=name, rate=rate, channels=", ".join(channels))
        text = top + (text or "").removeprefix(unlabelled)
        dataset = dataset.model_copy(update={"rate": rate, "channels": channels})
        if survey.has_spare_sensors(channels):  # they may have cut gaps into the others
            stretches.clear()
            stretches = list(read(_using(dataset), report := ReadReport()))
    recordings = prepare(stretches, Selection(**dataset.model_dump(include=SELECTION_KEYS)), report)
    if is_own:
        report.warnings += survey.warnings(recordings.layout)
    facts = describe(recordings, report)
    proposal = first_study.study_text(name, recordings) if recordings.layout.sensors else (None, "")
    return Findings(text or "", list(_summary(facts)), facts["warnings"], *proposal, {})


def _using(dataset: schema.Dataset) -> dict[str, Any]:
    return dataset.options | ({"channels": dataset.channels} if dataset.reader == "files" else {})


def _summary(facts: dict[str, Any]) -> Iterator[str]:
    yield (
        f"{len(facts['subjects'])} subjects and {facts['trials']} trials, read at "
        f"{facts['rate']:g} Hz."
    )
    yield f"  subjects: {listed(facts['subjects'], MOST_LISTED)}"
    if sensors := dict.fromkeys(map(sensor_of, facts["channels"])):
        yield f"  sensors: {', '.join(sensors)}"
    amounts = facts["samples_per_label"].items()
    minutes = [f"{label}: {samples / facts['rate'] / 60:.1f} min" for label, samples in amounts]
    for line in minutes if len(minutes) <= MOST_LISTED // 3 else [listed(minutes, MOST_LISTED)]:
        yield f"  {line}"
    for key in ("dropped", "repaired"):
        yield from (f"  rows {key}: {rows:,} ({reason})" for reason, rows in facts[key].items())
    yield from (f"{key.capitalize()}: {facts[key]}" for key in ("citation", "terms") if facts[key])
