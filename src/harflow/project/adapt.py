"""`harflow adapt`. Everything is read and verified first: bad input changes nothing."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from harflow.bundles.adapting import Adaptation
from harflow.bundles.manifest import (
    Manifest,
    holds_only_a_bundle,
    read_manifest,
)
from harflow.core.errors import HarflowError, suggest
from harflow.core.files import atomic
from harflow.models.rejection.answer import UNKNOWN
from harflow.project.labelled import read_labelled, windows_for
from harflow.reading.options import Names, Options
from harflow.reading.warning_groups import on_a_screen
from harflow.signals.index import WindowIndex
from harflow.signals.stretches import UNLABELLED

DOUBTFUL = 0.2  # of a label's windows right, below which it may be the label that is wrong


def adapt(
    bundle: Path,
    paths: Sequence[Path],
    output: Path,
    options: Options,
    names: Names,
    intervals: Sequence[Path] = (),
    null_label: str | None = None,
    trust: bool = False,
) -> Iterator[str]:
    """Yields what to tell the user."""
    options = options.model_copy(update={"channels": read_manifest(bundle)["channels"]})
    output = _checked_output(output, [bundle, *paths, *intervals])
    stretches, warnings = read_labelled(paths, options, names, intervals)
    adaptation = Adaptation(bundle, trust)
    index, more = windows_for(adaptation.manifest, stretches, null_label)
    support, left_out = _usable(index, adaptation.manifest)
    with atomic(output) as folder:
        folder.mkdir()
        manifest = adaptation.write(folder, output.name, support)
    yield from _summary(manifest)
    new = [text for text in manifest["warnings"] if text not in adaptation.manifest["warnings"]]
    every = [*_doubts(manifest), *left_out, *new, *warnings, *more]
    yield from on_a_screen(every, output.with_name(f"{output.name}-warnings.txt"))
    yield f"Wrote {output}. Try it with `harflow predict` on another recording of this person."


def _checked_output(output: Path, inputs: Sequence[Path]) -> Path:
    """An earlier adapted bundle may be replaced; anything else could not be made again."""
    place = output.resolve()
    for path in inputs:
        if path.resolve().is_relative_to(place) or place.is_relative_to(inputs[0].resolve()):
            raise HarflowError(f"--output {output} would change {path}. Name a new folder.")
    if place.is_file() or (place.is_dir() and any(place.iterdir()) and not _only_adapted(place)):
        raise HarflowError(
            f"{output} exists, and holds more than an adapted model. Name a new folder."
        )
    return place if output.is_symlink() or output.name in ("", "..") else output


def _only_adapted(folder: Path) -> bool:
    return holds_only_a_bundle(folder) and "adapted" in read_manifest(folder)


def _usable(index: WindowIndex, manifest: Manifest) -> tuple[WindowIndex, list[str]]:
    """The windows whose label the model has, and why others were left out."""
    known, given = manifest["labels"], set(index.recordings.segments["label"]) - {UNLABELLED}
    seconds = manifest["window"] / manifest["rate"]
    reasons = [
        f"'{label}' is no class of this model, and adapting cannot add one. {suggest(label, known)}"
        for label in sorted(given - {*known, UNKNOWN})
    ]
    if UNKNOWN in given - set(known):
        reasons.append(f"what is labelled '{UNKNOWN}' is left out: adapting only learns classes.")
    reasons += [
        f"no stretch of '{label}' lasts the model's window of {seconds:.3g} s. Record for longer."
        for label in sorted(given.intersection(known) - set(index.labels))
    ]
    if not len(support := index[np.isin(index.labels, known)]):
        raise HarflowError("\n".join(["the recordings hold nothing to adapt to:", *reasons]))
    return support, reasons


def _summary(manifest: Manifest) -> Iterator[str]:
    record = manifest["adapted"][-1]
    yield (
        f"Adapted {record['from']} to {', '.join(record['subjects'])}. On the recordings that it "
        "was shown, which are no test, before and after:"
    )
    for label in manifest["labels"]:
        facts = record["labels"].get(label)
        yield f"  {label}: {_changes(facts) if facts else 'not labelled'}"
    for precision, share in record["agreement"].items():
        file = manifest["exports"][precision]["file"]
        yield f"{file} agrees with the adapted model on {share:.1%} of the checked windows."


def _changes(facts: dict[str, Any]) -> str:
    shares = (
        f"{what} {facts[f'{what}_before']:.0%} to {facts[f'{what}_after']:.0%}"
        for what in ("right", "rejected")
        if f"{what}_before" in facts
    )
    return ", ".join([f"{facts['seconds']:g} s", *shares])


def _doubts(manifest: Manifest) -> Iterator[str]:
    labels = manifest["adapted"][-1]["labels"]
    for label, facts in labels.items():
        other = facts.get("taken_for")
        if other and labels.get(other, {}).get("taken_for") == label:
            first, second = sorted([label, other])
            yield (
                f"'{first}' and '{second}' seem to be swapped: before adapting, the model "
                "confidently took each for the other. If so, the new model has learnt both "
                "wrongly. Correct the labels, and adapt again."
            )
        elif other and facts.get("rejected_before", 0) < 0.5:
            yield (
                f"before adapting, the model confidently took most of '{label}' for '{other}'. "
                f"Check that label: if it is wrong, the new model answers '{label}' for '{other}'."
            )
        elif facts["right_after"] < DOUBTFUL:
            yield (
                f"the model still takes most of '{label}' for something else. Check that label, "
                "and that the sensor was worn as in the training data."
            )
