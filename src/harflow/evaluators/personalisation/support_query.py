"""The support and query split of a test subject: windows to adapt on, and others to test on."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from harflow.core.errors import HarflowError
from harflow.core.ordering import natural_sort
from harflow.signals.index import WindowIndex
from harflow.signals.windows import in_samples

TURNS = 2


@dataclass(frozen=True)
class SupportQuerySplit:
    """One person gives one trial of each class, and is tested on their other trials alone."""

    turn: int
    support: dict[str, np.ndarray]  # by label: rows of the index, in the order of time
    query: np.ndarray

    def support_windows(
        self, index: WindowIndex, samples: int, labels: list[str]
    ) -> tuple[np.ndarray, int]:
        """Each label's first windows that cover at most `samples`; and what they all cover."""
        rows, covered = [np.empty(0, int)], 0
        for given in (self.support[label] for label in labels if label in self.support):
            starts, length = index.windows.rows[given], index.windows.length
            added = np.minimum(np.diff(starts, prepend=starts[0] - length), length)
            within = added.cumsum() <= samples
            rows.append(given[within])
            covered += int(added[within].sum())
        return np.concatenate(rows), covered


def support_query_splits(index: WindowIndex) -> Iterator[SupportQuerySplit]:
    """Each person gives their first trial of each class in one turn, and their second in another.

    A class that they did in one trial only is not given, so that it is left to be tested.
    """
    for _, own in index.table().groupby("subject"):
        trials = {label: natural_sort(set(of["trial"])) for label, of in own.groupby("label")}
        for turn in range(TURNS):
            chosen = {str(label): some[turn] for label, some in trials.items() if len(some) > 1}
            tested = own.index[~own["trial"].isin(chosen.values())].to_numpy()
            if chosen and len(tested):
                yield SupportQuerySplit(
                    turn, {k: _rows(own, k, t) for k, t in chosen.items()}, tested
                )


def check_splits(index: WindowIndex, amounts: Sequence[str]) -> None:
    length, rate = index.windows.length, index.windows.layout.rate
    for amount in amounts:
        if in_samples(amount, rate) < length:
            raise HarflowError(
                f"`adapt: {amount}` is less than one window. Use at least {length / rate:g}s."
            )
    if next(support_query_splits(index), None) is None:
        raise HarflowError(
            "`adapt` learns from one trial of a person and tests on another, but nobody has done "
            "a class in two trials. Record each person twice, or remove `adapt`."
        )


def _rows(own: pd.DataFrame, label: str, trial: str) -> np.ndarray:
    return np.asarray(own.index[(own["label"] == label) & (own["trial"] == trial)])
