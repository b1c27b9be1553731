"""The sections on where the results come from: the data, the code and the settings."""

import json
from collections.abc import Mapping
from functools import partial
from typing import Any

from harflow.evaluation.results import DatasetResult, StudyResults
from harflow.report import study_figures
from harflow.report.blocks import Block, Blocks, Column, Figure, Listing, Note, folded, table
from harflow.report.formatting import counted, number, percent, whole
from harflow.signals.stretches import UNLABELLED


def data(dataset: DatasetResult) -> Blocks:
    facts, recordings = dataset.description, dataset.recordings
    channels = facts["channels"]
    summary = f"{counted(len(facts['subjects']), 'subject')}, {counted(facts['trials'], 'trial')}, "
    summary += f"{counted(facts['segments'], 'labelled segment')}, "
    summary += f"{counted(facts['samples'], 'sample')} at {facts['rate']:g} Hz"
    if facts["unlabelled_samples"]:
        summary += f" ({whole(facts['unlabelled_samples'])} without a label)"
    summary += f". Channels: {', '.join(channels)}." if channels else ". Features only, no signals."
    if channels:
        caption = "The middle of a typical segment of each activity."
        if len(facts["samples_per_label"]) > study_figures.TRACES:
            caption += f" Only the first {study_figures.TRACES} activities are shown."
        yield Figure(partial(study_figures.traces, recordings), caption)
    credits = {"Source": facts["citation"], "Terms": facts["terms"]}
    notes = [*facts["notes"], *(f"{key}: {text}" for key, text in credits.items() if text)]
    yield from (*_activities(dataset, summary), *_read_report(facts), *map(Note, notes))


def _activities(dataset: DatasetResult, caption: str) -> list[Block]:
    segments, rate = dataset.recordings.segments, dataset.description["rate"]
    labelled = segments[segments["label"] != UNLABELLED]
    counts = labelled.groupby("label").agg(
        subjects=("subject", "nunique"), segments=("length", "size"), samples=("length", "sum")
    )
    counts["share"] = counts["samples"] / counts["samples"].sum()
    # Windows that come already cut may overlap, so their samples do not add up to a duration.
    if dataset.recordings.provided is None:
        counts["minutes"] = counts["samples"] / rate / 60
    columns = [Column("Activity", "label")]
    columns += [Column(name, name.lower(), whole) for name in ("Subjects", "Segments", "Samples")]
    columns += [Column("Minutes", "minutes", number), Column("Share", "share", percent)]
    return table(counts.reset_index().to_dict("records"), columns, caption)


def _read_report(facts: Mapping[str, Any]) -> list[Block]:
    rows = [
        {"action": action, "reason": reason, "rows": count}
        for action in ("dropped", "repaired")
        for reason, count in facts[action].items()
    ]
    columns = [Column(name, name.lower()) for name in ("Reason", "Action")]
    changed = table(rows, [*columns, Column("Rows", "rows", whole)], "Rows changed in reading.")
    return changed or [Note("No row was dropped or repaired.")]


def provenance(results: StudyResults) -> Blocks:
    facts = results.provenance
    commit = facts.get("commit") or "none"
    if facts.get("commit") and facts.get("dirty"):
        commit += ", with uncommitted changes"
    host = facts.get("host")
    if isinstance(host, Mapping):
        host = ", ".join(f"{key}: {value}" for key, value in host.items())
    yield Note(f"Commit: {commit}.")
    if host:
        yield Note(f"Host: {host}.")
    yield from folded("Versions", _pairs(facts.get("versions", {}), "Package", "Version"))
    yield from folded("The study", [Listing(facts["study"])] if facts.get("study") else [])
    yield from folded("Settings, with defaults", _settings(results))
    for name, dataset in results.datasets.items():
        title = f"{name}: SHA-256 of {counted(len(dataset.files), 'raw file')}"
        hashes = "\n".join(f"{digest}  {file}" for file, digest in dataset.files.items())
        yield from folded(title, [Listing(hashes)] if hashes else [])


def _settings(results: StudyResults) -> list[Block]:
    found: dict[str, Any] = {f"dataset {name}": d.settings for name, d in results.datasets.items()}
    for axis in "features", "classifier", "protocol":
        for cell in results.cells:
            name = f"{axis} {getattr(cell, axis)}"
            if found.setdefault(name, cell.settings.get(axis)) != cell.settings.get(axis):
                found[f"{name} on {cell.dataset}"] = cell.settings.get(axis)
    texts = {
        key: json.dumps(value, ensure_ascii=False, default=str) for key, value in found.items()
    }
    return _pairs(texts, "Name", "Settings")


def _pairs(values: Mapping[str, Any], key: str, value: str) -> list[Block]:
    rows = [{"key": name, "value": text} for name, text in values.items()]
    return table(rows, [Column(key, "key"), Column(value, "value")])
