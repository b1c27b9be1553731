"""Recordings labelled as for `harflow add`, read where they lie and as a model takes them."""

import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from harflow.bundles.manifest import Manifest
from harflow.core.errors import HarflowError, invalid_choice
from harflow.core.ordering import natural_sort
from harflow.datasets.prepare import Selection, prepare
from harflow.inference.input_adapter import InputAdapter
from harflow.project.copying import INTERVALS, Copies, check_exist, place_of
from harflow.reading.collection import reader
from harflow.reading.collection.wildcard import pattern_for
from harflow.reading.options import Names, Options
from harflow.signals.channels import Layout
from harflow.signals.index import WindowIndex
from harflow.signals.stretches import ReadReport, Stretch
from harflow.signals.windows import Windows

NAMELESS = "wearer"


def read_labelled(
    paths: Sequence[Path], options: Options, names: Names, intervals: Sequence[Path]
) -> tuple[list[Stretch], list[str]]:
    """With warnings. `names.subject` picks one person where the recordings name several."""
    subject = names.subject
    try:
        stretches, report = read_in_place(
            paths, options, names.model_copy(update={"subject": None}), intervals
        )
    except HarflowError:  # here nothing need say whose they are; any other fault comes again
        named = names.model_copy(update={"subject": subject or NAMELESS})
        stretches, report = read_in_place(paths, options, named, intervals)
    warnings = [*report.warnings]
    warnings += [f"{n:,} rows were left out: {why}." for why, n in report.dropped.items() if n]
    people = natural_sort({stretch.subject for stretch in stretches})
    if len(people) == 1:
        return [replace(each, subject=subject or each.subject) for each in stretches], warnings
    if subject is None:
        return stretches, [
            *warnings,
            f"these are recordings of {', '.join(people)}, and all are used. Pick one person with "
            "--subject.",
        ]
    if subject not in people:
        raise invalid_choice("subject", subject, people, "--subject")
    return [stretch for stretch in stretches if stretch.subject == subject], warnings


def windows_for(
    manifest: Manifest, stretches: list[Stretch], null_label: str | None
) -> tuple[WindowIndex, list[str]]:
    """The labelled windows, after the checks that `harflow predict` makes; and warnings."""
    adapters: dict[str, tuple[InputAdapter, list[np.ndarray]]] = {}
    picked = []
    for stretch in stretches:
        adapter = InputAdapter(manifest, Layout(stretch.channels, stretch.rate), stretch.source)
        signals = adapter.picker()(stretch.signals)
        adapters.setdefault(stretch.source, (adapter, []))[1].append(signals)
        own = len(manifest["channels"])
        picked.append(
            replace(stretch, signals=signals[:, :own], channels=adapter.layout.channels[:own])
        )
    for adapter, runs in adapters.values():
        _check_values(adapter, runs, manifest["window"])
    selection = Selection(rate=manifest["rate"], null_label=null_label)
    recordings = prepare(picked, selection, ReadReport())
    warnings = [warning for adapter, _ in adapters.values() for warning in adapter.warnings]
    return WindowIndex.within_segments(recordings, manifest["window"], manifest["step"]), warnings


def _check_values(adapter: InputAdapter, runs: list[np.ndarray], length: int) -> None:
    signals = np.concatenate(runs)
    length = min(length, len(signals))
    starts = np.arange(0, len(signals) - length + 1, length)
    windows = Windows(signals, starts, length, adapter.layout).array()
    adapter.check_gravity(windows)
    adapter.check_turning(windows)


def read_in_place(
    paths: Sequence[Path], options: Options, names: Names, intervals: Sequence[Path]
) -> tuple[list[Stretch], ReadReport]:
    """Laid out as `harflow add` would lay out its copies."""
    check_exist([*paths, *intervals])
    with tempfile.TemporaryDirectory() as empty:
        copies, given = Copies(Path(empty)), names.model_dump(exclude_none=True)
    roots = [place_of(path, options.pattern, Names()) for path in paths]
    files = [
        file
        for path, root in zip(paths, roots, strict=True)
        for file in copies.plan(path, root, intervals)
    ]
    for table in intervals:
        copies.plan_table(table, options, Options())
    pattern, warnings = pattern_for(options.pattern, copies.files)
    settings: dict[str, Any] = options.model_dump(exclude_unset=True) | {"pattern": pattern}
    own = settings.get("paths", {})
    settings |= {
        "paths": own | {file: given | own.get(file, {}) for file in files},
        "intervals": [f"{INTERVALS}/*"] if intervals else [],
    }
    report = ReadReport(warnings=warnings)
    with copies.linked() as folder:
        return list(reader.read(folder, settings, report)), report
