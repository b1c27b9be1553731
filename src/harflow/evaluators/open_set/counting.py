"""Fit rejectors on a fold's training side, and count what they reject.

A rejector knows nothing of the classifier. So leaving a class out of its fit gives exactly the
rejections of a model that never saw the class, and no classifier has to be fitted again.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from harflow.evaluation.folds import Fold
from harflow.evaluators.open_set.out_of_distribution import OutOfDistribution
from harflow.evaluators.open_set.record import (
    FILE,
    KNOWN,
    LEFT_OUT,
    NEW_CLASS,
    OTHER_DATASET,
    TRAINED,
    WINDOW,
)
from harflow.evaluators.open_set.simulated import simulated
from harflow.models.rejection.answer import UNKNOWN, UNKNOWN_ABOVE
from harflow.models.rejection.rejector import Rejector, moments_for
from harflow.signals.windows import Windows

CURVE = (0.01, 0.02, 0.03, 0.05, 0.08, 0.12, 0.2)  # shares that the report draws
InFile = Callable[[Rejector], Callable[[Windows], np.ndarray]]


@dataclass(frozen=True)
class _Probe:
    kind: str
    name: str
    windows: Windows
    parts: np.ndarray
    moments: np.ndarray

    @classmethod
    def of(cls, kind: str, name: str, windows: Windows, parts: Any = "") -> "_Probe":
        moments = moments_for(windows).of(windows)
        return cls(kind, name, windows, np.broadcast_to(parts, len(windows)), moments)

    def part(self, rows: np.ndarray, kind: str, name: str = "") -> "_Probe":
        return _Probe(kind, name, self.windows[rows], self.parts[rows], self.moments[rows])


@dataclass(frozen=True)
class _Judge:
    rejector: Rejector
    in_file: Callable[[Windows], np.ndarray] | None = None

    @property
    def key(self) -> dict[str, Any]:
        return {"share": self.rejector.share, "scored_by": FILE if self.in_file else TRAINED}

    def rejects(self, probe: _Probe) -> np.ndarray:
        if self.in_file and len(probe.windows):
            return np.asarray(self.in_file(probe.windows) > UNKNOWN_ABOVE)
        return self.rejector.score_moments(probe.moments) > UNKNOWN_ABOVE


class Counter:
    """`in_file` scores windows by a rejector's TFLite operators."""

    def __init__(
        self,
        like: Windows,
        foreign: Iterable[OutOfDistribution],
        shares: list[float],
        in_file: InFile,
    ) -> None:
        self._shares, self._in_file = shares, in_file
        self._probes = [_Probe.of(kind, "", made) for kind, made in simulated(like).items()]
        self._probes += [_Probe.of(OTHER_DATASET, *each) for each in foreign]

    def count(self, fold: Fold) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The fold's `counts` and `rejected` of `Rejections`."""
        train, test = fold.train.index, fold.test.index
        values = moments_for(train.windows).of(train.windows)
        shares = sorted({*CURVE, *self._shares})
        classes = np.setdiff1d(train.labels, [UNKNOWN])
        tested = _Probe.of(KNOWN, "", test.windows, test.subjects)
        is_known = np.isin(test.labels, classes)

        def of_class(kind: str, label: str) -> _Probe:
            return tested.part(test.labels == label, kind, label)

        judges = self._judges(Rejector.fit_each(train, shares, values))
        known = tested.part(is_known, KNOWN)
        new = [of_class(NEW_CLASS, label) for label in np.unique(test.labels[~is_known])]
        rows = list(_counts(judges, known, [known, *self._probes, *new]))
        for label in classes if len(classes) > 1 else ():
            rest = train.labels != label
            without = self._judges(Rejector.fit_each(train[rest], shares, values[rest]))
            others = tested.part(is_known & (test.labels != label), KNOWN)
            rows += _counts(without, others, [of_class(LEFT_OUT, label)])

        windows = test.table().assign(fold=fold.number)[WINDOW]
        asked = (judge for judge in judges if judge.rejector.share in self._shares)
        rejected = [windows[judge.rejects(tested)].assign(**judge.key) for judge in asked]
        return pd.DataFrame(rows).assign(fold=fold.number), pd.concat(rejected)

    def _judges(self, rejectors: list[Rejector]) -> list[_Judge]:
        in_files = (_Judge(r, self._in_file(r)) for r in rejectors if r.share in self._shares)
        return [*map(_Judge, rejectors), *in_files]


def _counts(
    judges: Sequence[_Judge], known: _Probe, probes: Sequence[_Probe]
) -> Iterator[dict[str, Any]]:
    """A row per judge, probe and part. The known windows are counted in a probe's first row."""
    for judge in judges:
        lost = judge.rejects(known)
        for probe in probes:
            key = {**judge.key, "kind": probe.kind, "name": probe.name}
            totals = {"known_windows": len(lost), "known_rejected": lost.sum()}
            rejected = lost if probe is known else judge.rejects(probe)
            for part in np.unique(probe.parts) if len(rejected) else [""]:
                own = rejected[probe.parts == part]
                yield {**key, "part": part, "windows": len(own), "rejected": own.sum(), **totals}
                totals = dict.fromkeys(totals, 0)
