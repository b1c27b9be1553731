"""Which fold tests each window. It depends on names alone, so all methods meet the same folds."""

import numpy as np
import pandas as pd

from harflow.core.errors import HarflowError, invalid_choice
from harflow.core.ordering import natural_sort
from harflow.signals.index import WindowIndex
from harflow.splits.spec import ProtocolSpec

NEVER_TESTED = -1


def assign_folds(index: WindowIndex, protocol: ProtocolSpec) -> np.ndarray:
    """The fold in which each window is tested. It is on the training side of all the others."""
    if protocol.kind == "cross_dataset":
        return np.zeros(len(index), int)
    if protocol.kind == "shuffled_kfold":
        order = np.random.default_rng(protocol.seed).permutation(len(index))
        return _dealt(order, len(index), protocol)
    used, segment = np.unique(index.segment, return_inverse=True)
    segments = index.recordings.segments.iloc[used]
    if protocol.kind == "leave_one_dataset_out":
        return _dataset_ranks(segments)[segment]
    if protocol.kind == "holdout":
        return np.where(_held_out(segments, protocol), 0, NEVER_TESTED)[segment]
    ranks = _subject_ranks(segments) if protocol.unit == "subject" else _trial_ranks(segments)
    return _dealt(ranks, ranks.max() + 1, protocol)[segment]


def _dataset_ranks(segments: pd.DataFrame) -> np.ndarray:
    """In the order of `combine`."""
    if "dataset" not in segments or segments["dataset"].nunique() < 2:
        raise HarflowError(
            "`leave_one_dataset_out` needs windows from two datasets or more. Join them, as in "
            "`datasets: {both: {combine: [a, b]}}`, or use `subject_kfold`."
        )
    return np.asarray(pd.factorize(segments["dataset"])[0])


def _dealt(ranks: np.ndarray, units: int, protocol: ProtocolSpec) -> np.ndarray:
    """Deal ranked units to the folds in turn."""
    if units < 2:
        other = "`trial_kfold` or `loto`" if protocol.unit == "subject" else "more recordings"
        raise HarflowError(
            f"`{protocol.kind}` needs at least two {protocol.unit}s with windows, and there is "
            f"one. Use {other}."
        )
    if protocol.kind in ("loso", "loto"):
        return ranks
    if protocol.folds > units:
        raise HarflowError(
            f"`folds: {protocol.folds}` exceeds the {units} {protocol.unit}s that have windows. "
            f"Use `folds: {units}` or fewer."
        )
    return ranks % protocol.folds


def _subject_ranks(segments: pd.DataFrame) -> np.ndarray:
    return _natural_ranks(segments["subject"])


def _trial_ranks(segments: pd.DataFrame) -> np.ndarray:
    """Trials with the same activities are neighbours, so dealing spreads them over the folds."""
    keys = pd.DataFrame(
        {
            "activities": segments.groupby(["subject", "trial"])["label"].transform("min"),
            "subject": _natural_ranks(segments["subject"]),
            "trial": _natural_ranks(segments["trial"]),
        }
    )
    return np.asarray(keys.groupby(list(keys)).ngroup())


def _natural_ranks(names: pd.Series) -> np.ndarray:
    return np.asarray(pd.Index(natural_sort(set(names))).get_indexer(names))


def _held_out(segments: pd.DataFrame, protocol: ProtocolSpec) -> np.ndarray:
    if protocol.test_trials:
        key, wanted = "test_trials", protocol.test_trials
        spellings = [segments["trial"], segments["subject"] + "/" + segments["trial"]]
    else:
        key, wanted = "test_subjects", protocol.test_subjects or []
        spellings = [segments["subject"]]
    known = set(pd.concat(spellings))
    for name in wanted:
        if name not in known:
            raise invalid_choice(f"or windowless {protocol.unit}", name, known, key)
    held = np.any([names.isin(wanted) for names in spellings], axis=0)
    if held.all():
        raise HarflowError(f"`{key}` leaves nothing to train on. Name fewer.")
    return np.asarray(held)
