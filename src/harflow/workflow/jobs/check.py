"""Find every impossible cell of one dataset before anything is trained."""

import logging
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from harflow.core import cache
from harflow.core.errors import HarflowError
from harflow.core.files import write_json
from harflow.core.registry import load
from harflow.evaluation.folds import Folds, Side
from harflow.evaluation.nested_cv import split_again
from harflow.evaluators.options import target
from harflow.models.base import Examples
from harflow.models.candidates import candidates, inner_folds
from harflow.models.factory import make_classifier
from harflow.models.preprocessing import sample_features
from harflow.signals.index import WindowIndex
from harflow.signals.resampling import same_rate
from harflow.splits.copies import verify_members_differ, verify_no_copies
from harflow.study.cells import Cell
from harflow.workflow.jobs.feature_costs import write_costs
from harflow.workflow.jobs.sides import load_folds
from harflow.workflow.tasks import CellTask

log = logging.getLogger(__name__)

SAMPLE_WINDOWS = 8
MOST_ERRORS_SHOWN = 12
# Above so many windows, these take hours: (estimator, limit, what to use instead).
SCALING_LIMITS = [
    ("SVC", 50_000, "`sklearn.svm.LinearSVC`"),
    ("KNeighborsClassifier", 200_000, "`forest`"),
    ("GaussianProcessClassifier", 5_000, "`logreg`"),
]
LARGEST_COPY_BYTES = 2 << 30


def check_cells(tasks: Sequence[CellTask], entry: Path) -> None:
    errors: dict[str, Cell] = {}
    warnings: dict[str, None] = {}
    seen: dict[tuple[object, ...], Cell] = {}
    splits_verified = set()
    for task in sorted(tasks, key=lambda task: str(task.cell.window)):
        cell = task.cell
        try:
            folds = load_folds(task.without_features())
            index = folds.data.index
            names = index.windows.length, index.step, *cell.names[2:]
            if (twin := seen.setdefault(names, cell)) is not cell:
                raise HarflowError(f"this is the same window as {twin.window}. Write it one way.")
            if (cell.window, cell.protocol) not in splits_verified:
                warnings |= dict.fromkeys(_check_splits(cell, folds))
                splits_verified.add((cell.window, cell.protocol))
            for name, options in cell.evaluators.items():
                load(target(name, "run"))(options, folds, (), *cell.specs).check()
            warnings |= dict.fromkeys(_check_method(cell, folds.other or folds.data))
            for fold in folds if candidates(cell.classifier_spec)[0].name else ():
                split_again(fold.train, cell.protocol_spec, inner_folds(cell.classifier_spec))
        except HarflowError as error:
            errors.setdefault(str(error), cell)
    if errors:
        lines = [f"{cell.place}: {cell}: {message}" for message, cell in errors.items()]
        raise HarflowError("\n".join(lines[:MOST_ERRORS_SHOWN]))
    for warning in warnings:
        log.warning(warning)
    with cache.writing(entry) as folder:
        write_json(folder / "warnings.json", list(warnings))
        write_costs(tasks, folder)


def _check_splits(cell: Cell, folds: Folds) -> Iterator[str]:
    index = folds.data.index
    what = f"{cell.dataset} × {cell.window}"
    if folds.other:
        _check_comparable(folds.other.index, index, cell)
        verify_no_copies(folds.other.index, index, (str(cell.protocol_spec.train), cell.dataset))
    segments = index.recordings.segments
    if "dataset" in segments:
        verify_members_differ(index)
    if lost := sorted(set(segments["label"]) - {""} - _labels(index)):
        yield f"{what}: no segment of {', '.join(lost)} is as long as the window."
    for fold in folds:
        trained, tested = _labels(fold.train.index), _labels(fold.test.index)
        if len(trained) < 2:
            raise HarflowError(
                f"the training side of fold {fold.number} has only '{min(trained)}'. Record "
                "each activity with more subjects or trials, or use another protocol."
            )
        if missing := sorted(tested - trained):
            yield (
                f"{what} × {cell.protocol}: fold {fold.number} tests {', '.join(missing)}, which "
                "its training side lacks. Those windows count as errors."
            )


def _labels(index: WindowIndex) -> set[str]:
    return set(index.recordings.segments["label"].iloc[np.unique(index.segment)])


def _check_comparable(train: WindowIndex, test: WindowIndex, cell: Cell) -> None:
    ours, theirs = test.windows.layout, train.windows.layout
    both = f"'{cell.protocol_spec.train}' and '{cell.dataset}'"
    if not same_rate(ours.rate, theirs.rate):
        raise HarflowError(
            f"{both} are at {theirs.rate:g} and {ours.rate:g} Hz. Give both the same `rate`."
        )
    if ours.channels != theirs.channels:
        raise HarflowError(
            f"{both} have different channels ({', '.join(theirs.channels)}; and "
            f"{', '.join(ours.channels)}). Give both the same `channels`."
        )
    if not _labels(train) & _labels(test):
        raise HarflowError(f"{both} share no label. Map them to common names with `labels`.")


def _check_method(cell: Cell, side: Side) -> Iterator[str]:
    spec, sample = cell.feature_spec, side[:SAMPLE_WINDOWS]
    windows = sample.index.windows
    values = sample_features(spec, sample.index).values
    classes = np.array(sorted(_labels(side.index)))
    examples = Examples(windows, values, np.arange(len(values)))
    for candidate in candidates(cell.classifier_spec):
        make_classifier(candidate.spec, cell.seeds[0]).check(examples, classes)
    if spec.kind != "none" and not values.shape[1] and not _reads_signal(cell):
        raise HarflowError(
            "no features are left, and this classifier does not read the signal beside them. "
            "Remove the empty list of groups; `features: [none]` gives it the raw window."
        )

    count = len(side.index)
    what = f"{cell.dataset} × {cell.window} × {cell.classifier}"
    for part in cell.classifier_spec.parts():
        for estimator, limit, instead in SCALING_LIMITS:
            if count > limit and load(part.entry.target).__name__ == estimator:
                yield (
                    f"{what} will not scale: {estimator} takes quadratic time or worse, and "
                    f"there are {count:,} windows. Use {instead}, or a longer step."
                )
    copied = count * windows.length * len(windows.layout.channels) * 4
    if not values.shape[1] and not cell.job_per_fold and copied > LARGEST_COPY_BYTES:
        yield (
            f"{what} will not scale: it holds all raw windows in memory ({copied / 1e9:.0f} GB). "
            "Use a feature set, or a longer step."
        )


def _reads_signal(cell: Cell) -> bool:
    leaves = (part.entry for part in cell.classifier_spec.parts() if not part.entry.stages)
    return all(getattr(load(entry.target), "uses_signal", False) for entry in leaves)
