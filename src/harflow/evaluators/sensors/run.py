"""Fit and test a fold again, on some of its channels."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from harflow.core.errors import HarflowError
from harflow.evaluation.folds import Fold, Folds, Side
from harflow.evaluators.refitting import RefittingEvaluator, answers
from harflow.evaluators.run import Tables
from harflow.features.base import extract
from harflow.models.base import Examples
from harflow.models.candidates import candidates
from harflow.models.factory import make_classifier
from harflow.models.method import Method
from harflow.models.preprocessing import sample_features
from harflow.signals.channels import select
from harflow.signals.index import WindowIndex


class Evaluator(RefittingEvaluator):
    def check(self) -> None:
        index = self.folds.data.index
        for names in self.options.sensors:
            try:
                sample = narrowed(index[:8], names)
                values = sample_features(self.features, sample).values
                examples = Examples(sample.windows, values, np.arange(len(sample)))
                for _, spec in candidates(self.classifier):
                    make_classifier(spec, 0).check(examples, np.unique(index.labels))
            except HarflowError as error:
                raise HarflowError(f"`sensors`, [{', '.join(names)}]: {error}") from error

    def run(self, model: Method, fold: Fold) -> Tables:
        [names], channels = self.options.sensors, fold.test.index.windows.layout.channels
        count = len(select(channels, names))
        if count == len(channels):
            found = answers(model, fold.test)
        else:
            own = self._narrowed_folds[fold.number]
            found = self.refitted(own.train, own.test, model.seed)
        return {"answers": found.assign(sensors="+".join(names), channels=count, of=len(channels))}

    @cached_property
    def _narrowed_folds(self) -> Folds:
        def side(whole: Side) -> Side:
            index = narrowed(whole.index, self.options.sensors[0])
            is_shared = whole.table is not None  # or else each fold computes its own features
            return Side(
                index, extract(self.features.function(), index.windows) if is_shared else None
            )

        folds = self.folds
        return Folds(side(folds.data), folds.protocol, folds.other and side(folds.other))


def narrowed(index: WindowIndex, names: Sequence[str]) -> WindowIndex:
    """The same windows, of the named channels alone, in the dataset's order."""
    layout = index.windows.layout
    columns = sorted(map(layout.channels.index, select(layout.channels, names)))
    layout = replace(layout, channels=tuple(layout.channels[column] for column in columns))
    kept: dict[str, Any] = {
        "signals": index.recordings.signals.take(columns, axis=1),
        "layout": layout,
    }
    recordings, windows = replace(index.recordings, **kept), replace(index.windows, **kept)
    return replace(index, recordings=recordings, windows=windows)
