"""Fit rejectors on a fold's training side, and count what they reject.

A rejector knows nothing of the classifier. So leaving a class out of its fit gives exactly the
rejections of a model that never saw the class, and no classifier has to be fitted again.
"""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from harflow.core.errors import HarflowError
from harflow.evaluation.folds import Fold
from harflow.evaluators.open_set import record
from harflow.evaluators.open_set.out_of_distribution import ood_windows
from harflow.evaluators.open_set.record import KNOWN, KNOWN_CLASS, LEFT_OUT, NEW_CLASS
from harflow.evaluators.open_set.simulated import simulated
from harflow.evaluators.run import BaseEvaluator, Tables
from harflow.export.litert import LiteModel
from harflow.export.rejection import rejector_alone
from harflow.models.method import Method
from harflow.models.rejection.answer import UNKNOWN, UNKNOWN_ABOVE
from harflow.models.rejection.rejector import Rejector, moments_for
from harflow.signals.windows import Windows

log = logging.getLogger(__name__)

CURVE = (0.01, 0.02, 0.03, 0.05, 0.08, 0.12, 0.2)  # shares that the report draws


@dataclass(frozen=True)
class _Probe:
    kind: str
    name: str
    windows: Windows
    parts: np.ndarray
    moments: np.ndarray

    def part(self, rows: np.ndarray, kind: str, name: str = "") -> "_Probe":
        return _Probe(kind, name, self.windows[rows], self.parts[rows], self.moments[rows])


@dataclass(frozen=True)
class _Detector:
    rejector: Rejector
    # An export has these very operators at every precision, so they can run without a network.
    file: LiteModel | None = None

    @property
    def key(self) -> dict[str, Any]:
        scored_by = record.FILE if self.file else record.TRAINED
        return {"share": self.rejector.share, "scored_by": scored_by}

    def rejects(self, probe: _Probe) -> np.ndarray:
        if self.file and len(probe.windows):
            scores = [self.file.outputs(batch)[:, 0] for batch in probe.windows.batches()]
            return np.concatenate(scores) > UNKNOWN_ABOVE
        return self.rejector.score_moments(probe.moments) > UNKNOWN_ABOVE


class Evaluator(BaseEvaluator):
    def run(self, model: Method | None, fold: Fold) -> Tables:
        train, test, turned = fold.train.index, fold.test.index, self.options.any_orientation
        values = moments_for(train.windows, turned).of(train.windows)
        shares = sorted({*CURVE, *self.options.unknown})
        classes = np.setdiff1d(train.labels, [UNKNOWN])
        tested = self._probe(KNOWN, "", test.windows, test.subjects)
        is_known = np.isin(test.labels, classes)

        def of_class(kind: str, label: str) -> _Probe:
            return tested.part(test.labels == label, kind, label)

        detectors = self._detectors(Rejector.fit_each(train, shares, values, turned))
        known = tested.part(is_known, KNOWN)
        each = [
            of_class(KNOWN_CLASS if c in classes else NEW_CLASS, c) for c in np.unique(test.labels)
        ]
        rows = list(_counts(detectors, known, [known, *self._probes, *each]))
        for label in classes if len(classes) > 1 else ():
            rest = train.labels != label
            without = self._detectors(Rejector.fit_each(train[rest], shares, values[rest], turned))
            others = tested.part(is_known & (test.labels != label), KNOWN)
            rows += _counts(without, others, [of_class(LEFT_OUT, label)])

        windows = test.table().assign(fold=fold.number)[record.WINDOW]
        asked = (
            detector for detector in detectors if detector.rejector.share in self.options.unknown
        )
        rejected = [windows[detector.rejects(tested)].assign(**detector.key) for detector in asked]
        return {"counts": pd.DataFrame(rows), "rejected": pd.concat(rejected)}

    def _probe(self, kind: str, name: str, windows: Windows, parts: Any = "") -> _Probe:
        moments = moments_for(windows, self.options.any_orientation).of(windows)
        return _Probe(kind, name, windows, np.broadcast_to(parts, len(windows)), moments)

    def _detectors(self, rejectors: list[Rejector]) -> list[_Detector]:
        asked = (each for each in rejectors if each.share in self.options.unknown)
        return [
            *map(_Detector, rejectors),
            *(_Detector(r, LiteModel(rejector_alone(r))) for r in asked),
        ]

    @cached_property
    def _probes(self) -> list[_Probe]:
        """The unfamiliar windows that every fold meets."""
        index = (self.folds.other or self.folds.data).index
        like, known = index.windows, set(index.labels)
        probes = [self._probe(kind, "", made) for kind, made in simulated(like).items()]
        for name, recordings in self.others:
            found = list(ood_windows(name, recordings, like, index.step, known))
            probes += [self._probe(record.OTHER_DATASET, *each) for each in found]
            if not found:
                problem = (
                    f"'{name}' gives no window to try `unknown` on. It needs the channels "
                    f"{', '.join(like.layout.channels)} at {like.layout.rate / 2:g} Hz or more, "
                    "and an activity of its own that lasts a window."
                )
                if self.options.unknown_datasets is not None:
                    raise HarflowError(f"{problem} Remove it from `unknown_datasets`.")
                log.info(problem)
        return probes


def _counts(
    detectors: Sequence[_Detector], known: _Probe, probes: Sequence[_Probe]
) -> Iterator[dict[str, Any]]:
    """A row per detector, probe and part. The known windows are counted in a probe's first row."""
    for detector in detectors:
        lost = detector.rejects(known)
        for probe in probes:
            key = {**detector.key, "kind": probe.kind, "name": probe.name}
            totals = {"known_windows": len(lost), "known_rejected": lost.sum()}
            rejected = lost if probe is known else detector.rejects(probe)
            for part in np.unique(probe.parts) if len(rejected) else [""]:
                own = rejected[probe.parts == part]
                yield {**key, "part": part, "windows": len(own), "rejected": own.sum(), **totals}
                totals = dict.fromkeys(totals, 0)
