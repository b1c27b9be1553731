"""From a reader's stretches to `Recordings`: subjects, channels, rate and labels as configured."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from harflow.core.errors import HarflowError, invalid_choice
from harflow.core.ordering import natural_sort
from harflow.datasets.channel_choice import with_channels
from harflow.reading.collection.spellings import Corrected
from harflow.signals.channels import Layout
from harflow.signals.derivation import ChannelPicker, filtered_sensors
from harflow.signals.recordings import NAMES, Recordings
from harflow.signals.resampling import resample, same_rate
from harflow.signals.stretches import UNLABELLED, ReadReport, Stretch

SEGMENT_COLUMNS = [*NAMES, "stretch", "row", "start", "length", "file", "file_start_s"]


@dataclass(frozen=True)
class Selection:
    """The keys of a dataset's YAML file that apply to every reader."""

    rate: float | None = None
    channels: list[str] | None = None
    labels: Mapping[str, str] | None = None
    null_label: str | None = None
    subjects: list[str] | None = None

    def relabel(self, label: str) -> str:
        kept = label
        if self.labels is not None:
            is_final = isinstance(label, Corrected) and label in self.labels.values()
            kept = self.labels.get(label, label if is_final else UNLABELLED)
        return str(kept) or self.null_label or UNLABELLED


def prepare(stretches: Iterable[Stretch], selection: Selection, report: ReadReport) -> Recordings:
    blocks: list[np.ndarray] = []
    provided: list[np.ndarray] = []
    segments: list[tuple[Any, ...]] = []
    counts: list[float] = []
    trial_lengths: Counter[tuple[str, str]] = Counter()
    labels_seen: set[str] = set()
    first: Stretch | None = None
    layout = Layout((), 0)
    row = 0
    unlike: dict[str, None] = {}
    chosen = _of_chosen_subjects(stretches, selection.subjects, report)
    for stretch, channels in with_channels(chosen, selection.channels, report):
        given = Layout(stretch.channels, stretch.rate)
        if first is None:
            first = stretch
            layout = Layout(channels, selection.rate or stretch.rate)
            report.derived = filtered_sensors(given, layout.channels)
        _check_rate(stretch, first, layout, selection)
        if set(filtered_sensors(given, layout.channels)) - set(report.derived):
            unlike[stretch.source] = None
        picked = ChannelPicker(given, layout.channels, report.derived)
        signals = resample(picked(stretch.signals), stretch.rate, layout.rate)
        signals = np.ascontiguousarray(signals, np.float32)
        if not np.isfinite(signals).all():
            raise HarflowError(f"{stretch.source}: some values are not finite. Remove those rows.")
        trial = stretch.subject, stretch.trial
        for label, offset, length in _runs(stretch, len(signals), selection, labels_seen):
            start = trial_lengths[trial] + offset
            in_file = stretch.source, stretch.start + offset / layout.rate
            segments.append((*trial, label, len(blocks), row + offset, start, length, *in_file))
            counts.append(_true_count(stretch, offset, offset + length, len(signals)))
        if stretch.provided is not None:
            provided.append(stretch.provided)
        blocks.append(signals)
        trial_lengths[trial] += len(signals)
        row += len(signals)

    if unlike:
        report.warnings.append(
            f"in {len(unlike)} files, such as {min(unlike)}, gravity is estimated from the "
            "acceleration, while others hold the device's own. Prefer `channels: [acc]` for them."
        )
    table = pd.DataFrame(segments, columns=SEGMENT_COLUMNS)
    if not np.isnan(counts).all():
        table["count"] = counts
    _check_labels(table, selection, labels_seen, report)
    return Recordings(
        _joined(blocks, row),
        layout,
        table,
        np.stack(provided).astype(np.float32) if provided else None,
        report.provided_columns,
    )


def describe(recordings: Recordings, report: ReadReport) -> dict[str, Any]:
    """Counts and remarks, as JSON."""
    segments = recordings.segments
    labelled = segments[segments["label"] != UNLABELLED]
    remarks = asdict(replace(report, dropped=Counter(), repaired=Counter(), provided_columns=[]))
    return {
        **remarks,
        "dropped": {reason: int(rows) for reason, rows in report.dropped.items() if rows},
        "repaired": {reason: int(rows) for reason, rows in report.repaired.items() if rows},
        "rate": recordings.layout.rate,
        "channels": list(recordings.layout.channels),
        "samples": len(recordings.signals),
        "unlabelled_samples": int(segments["length"].sum() - labelled["length"].sum()),
        "subjects": natural_sort(set(labelled["subject"])),
        "trials": len(labelled.drop_duplicates(["subject", "trial"])),
        "segments": len(labelled),
        "samples_per_label": labelled.groupby("label")["length"].sum().to_dict(),
    }


def _of_chosen_subjects(
    stretches: Iterable[Stretch], subjects: list[str] | None, report: ReadReport
) -> Iterator[Stretch]:
    seen = set()
    for stretch in stretches:
        seen.add(stretch.subject)
        if subjects is not None and stretch.subject not in subjects:
            report.dropped["subject not in `subjects`"] += len(stretch.signals)
        elif len(stretch.signals):
            yield stretch
    for subject in subjects or ():
        if subject not in seen:
            raise invalid_choice("subject", subject, seen, "subjects")


def _check_rate(stretch: Stretch, first: Stretch, layout: Layout, selection: Selection) -> None:
    if same_rate(stretch.rate, layout.rate):
        return
    if selection.rate is None:
        raise HarflowError(
            f"{stretch.source} is sampled at {stretch.rate:g} Hz and {first.source} at "
            f"{first.rate:g} Hz. Set `rate` to resample them to one rate."
        )
    if stretch.provided is not None:
        raise HarflowError("rate: this dataset comes cut into windows. Remove `rate`.")


def _runs(
    stretch: Stretch, length: int, selection: Selection, seen: set[str]
) -> Iterator[tuple[str, int, int]]:
    """The label, offset and length of each segment, in the `length` resampled samples."""
    if isinstance(stretch.labels, str):
        starts, labels = np.zeros(1, int), [stretch.labels]
    else:
        starts = np.r_[0, np.flatnonzero(stretch.labels[1:] != stretch.labels[:-1]) + 1]
        labels = [x if isinstance(x, Corrected) else str(x) for x in stretch.labels[starts]]
    seen.update(labels)
    edges = [*(-(-starts * length // len(stretch.signals))).tolist(), length]
    runs: list[tuple[str, int, int]] = []
    for label, start, end in zip(map(selection.relabel, labels), edges, edges[1:], strict=False):
        if runs and runs[-1][0] == label:
            start = runs.pop()[1]
        if end > start:
            runs.append((label, start, end - start))
    yield from runs


def _true_count(stretch: Stretch, first: int, last: int, length: int) -> float:
    """The steps or repetitions in these of its `length` resampled samples; NaN if not known."""
    scale, known = length / len(stretch.signals), (stretch.counts or {}).items()
    inside = [count for sample, count in known if first <= sample * scale < last]
    return sum(inside) if inside else np.nan


def _check_labels(
    segments: pd.DataFrame, selection: Selection, seen: set[str], report: ReadReport
) -> None:
    if segments.empty:
        raise HarflowError("no recordings were found. Check the dataset's folder.")
    for label in selection.labels or ():
        if label not in seen:
            raise invalid_choice("label", label, seen - {UNLABELLED}, "labels")
    if (segments["label"] == UNLABELLED).all():
        raise HarflowError(
            "no sample has a label. Give --label, a `pattern` with {label}, a label column, "
            "or a table of `intervals`."
        )
    rest = seen - {UNLABELLED, *(selection.labels or ())}
    rest -= {label for label in rest if isinstance(label, Corrected)} & set(segments["label"])
    if selection.labels is not None and rest:
        report.notes.append(f"Left out by `labels`: {', '.join(sorted(rest))}.")


def _joined(blocks: list[np.ndarray], rows: int) -> np.ndarray:
    """Concatenate, freeing each block on the way, so that memory does not double."""
    if len(blocks) == 1:
        return blocks[0]
    signals = np.empty((rows, blocks[0].shape[1]), np.float32)
    while blocks:
        block = blocks.pop()
        rows -= len(block)
        signals[rows : rows + len(block)] = block
    return signals
