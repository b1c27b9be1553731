"""Several datasets as one, on a common rate, channels and labels, with their people kept apart."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from harflow.core.errors import HarflowError
from harflow.datasets.prepare import Selection, prepare
from harflow.signals.channels import position_of, sensor_at, sensor_of
from harflow.signals.recordings import Recordings
from harflow.signals.stretches import UNLABELLED, ReadReport, Stretch

COARSE_LABELS = {"stairs": ["upstairs", "downstairs"]}
SYNONYMS = {"jogging": "running"}


class Member(NamedTuple):
    name: str
    people: str  # the same for datasets in which a subject's name means the same person
    recordings: Recordings
    description: Mapping[str, Any]  # as `describe` gives it


def combine(
    members: Sequence[Member],
    selection: Selection,
    coarse_labels: Mapping[str, Sequence[str]] | None = None,
) -> tuple[Recordings, ReadReport]:
    """Subjects become PEOPLE/NAME and trials DATASET/NAME. The segments get two more columns.

    `dataset` is the member's name. `coarse` is the label, if there is one, by which some datasets
    know this one and others together, such as `stairs` for `upstairs`.
    """
    if provided := [each.name for each in members if each.recordings.provided is not None]:
        raise HarflowError(f"combine: '{provided[0]}' comes cut into windows. Leave it out.")
    report = ReadReport()
    coarse_labels = COARSE_LABELS if coarse_labels is None else coarse_labels
    coarse = {fine: label for label, parts in coarse_labels.items() for fine in parts}
    selection = replace(
        selection,
        rate=selection.rate or min(each.recordings.layout.rate for each in members),
        labels=selection.labels or _shared_labels(members, coarse),
    )
    channels, owners = _shared_channels(members), dict[str, str]()
    stretches = (
        stretch
        for member in members
        for stretch in _stretches(member, channels)
        if owners.setdefault(stretch.trial, member.name)
    )
    recordings = prepare(stretches, selection, report)
    segments = recordings.segments
    segments["dataset"] = segments["trial"].map(owners)
    in_use = {fine: label for fine, label in coarse.items() if (segments["label"] == label).any()}
    segments["coarse"] = [in_use.get(label, "") for label in segments["label"]]
    labelled = set(segments["dataset"][segments["label"] != UNLABELLED])
    if idle := [each.name for each in members if each.name not in labelled]:
        raise HarflowError(
            f"combine: '{idle[0]}' has none of the labels that are kept. Map its labels to the "
            "others' with `labels`, or leave it out."
        )

    def told(key: str) -> str:
        said = ((each, each.description[key]) for each in members if each.description[key])
        lines = (
            text if "dataset" in m.recordings.segments else f"{m.name}: {text}" for m, text in said
        )
        return "\n".join(lines)

    report.citation, report.terms = told("citation"), told("terms")
    report.derived = sorted(
        {*report.derived, *(s for m in members for s in m.description["derived"])}
    )
    report.derived = [s for s in report.derived if s in recordings.layout.sensors]
    return recordings, report


def _shared_labels(members: Sequence[Member], coarse: Mapping[str, str]) -> dict[str, str]:
    """Those that at least two datasets have, since no other can be both learnt and tested."""
    held = [set(each.recordings.segments["label"]) - {UNLABELLED} for each in members]
    every = set().union(*held)
    names = {label: label for label in sorted(every)}
    names |= {
        a: b for a, b in SYNONYMS.items() if {a, b} <= every and not any({a, b} <= h for h in held)
    }

    def family(label: str) -> str:
        return coarse[names[label]] if coarse.get(names[label]) in every else names[label]

    counts = Counter(name for labels in held for name in set(map(family, labels)))
    shared = {a: b for a, b in names.items() if counts[family(a)] >= min(2, len(members))}
    if not shared:
        raise HarflowError("combine: no two of them share a label. Map them with `labels`.")
    return shared


def _shared_channels(members: Sequence[Member]) -> list[str]:
    """Those that all have by the same name, or else those that all have at some position."""
    layouts = [each.recordings.layout.channels for each in members]
    for names in layouts, [[c.rpartition(".")[2] for c in channels] for channels in layouts]:
        if shared := [c for c in dict.fromkeys(names[0]) if all(c in each for each in names)]:
            return shared
    held = "; ".join(
        f"'{each.name}' has {', '.join(dict.fromkeys(map(sensor_of, channels)))}"
        for each, channels in zip(members, layouts, strict=True)
    )
    raise HarflowError(f"combine: they share no sensor ({held}). Set their `channels`.")


def _stretches(member: Member, channels: list[str]) -> Iterator[Stretch]:
    """Each position that has the channels gives further trials of the same people."""
    recordings, layout = member.recordings, member.recordings.layout
    positions = [""] if set(channels) <= set(layout.channels) else map(position_of, layout.channels)
    columns = {
        position: [layout.channels.index(name) for name in names]
        for position in positions
        if set(names := [sensor_at(position, c) for c in channels]) <= set(layout.channels)
    }
    if not columns:
        raise HarflowError(
            f"combine: no one position of '{member.name}' has all of {', '.join(channels)}. "
            "Choose one sensor with its `channels`."
        )
    is_combined = "dataset" in recordings.segments
    people = "" if is_combined else f"{member.people.rpartition('/')[2]}/"
    for _, rows in recordings.segments.groupby("stretch"):
        first, lengths = rows.iloc[0], rows["length"].to_numpy()
        signals = recordings.signals[first["row"] : first["row"] + lengths.sum()]
        middles = zip(np.cumsum(lengths) - lengths // 2 - 1, rows.get("count", ()), strict=False)
        counts = {int(middle): int(count) for middle, count in middles if not np.isnan(count)}
        for position, picked in columns.items():
            trial = [first["trial"]] if is_combined else [member.name, first["trial"]]
            yield Stretch(
                people + first["subject"],
                "/".join([*trial, *filter(None, [position])]),
                signals[:, picked],
                tuple(channels),
                layout.rate,
                np.repeat(rows["label"].to_numpy(object), lengths),
                first.get("file", member.name),
                start=first.get("file_start_s", 0.0),
                counts=counts,
            )
