"""A fold's answers for its whole test trials, as `harflow predict` would give them."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from harflow.evaluators.bouts.record import REJECTING
from harflow.evaluation.folds import Fold, decide
from harflow.evaluation.trials import across_labels, fit_smoother, smoothed
from harflow.models.method import Method
from harflow.models.postprocessing import Postprocessor
from harflow.models.rejection.answer import UNKNOWN_ABOVE
from harflow.models.rejection.rejector import Rejector
from harflow.signals.stretches import UNLABELLED


def whole_trials(
    method: Method, fold: Fold, unit: str, shares: Sequence[float] = ()
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The windows and segments of `WholeTrials`. A test subject's unlabelled trials count too."""
    train, test = fold.train.index, fold.test.index
    whole, segments = across_labels(test, unit), test.recordings.segments
    labels, smoother = tuple(method.classes), fit_smoother(train, method.classes)
    probabilities = method.predict_proba(whole.windows)
    columns = {"stretch": segments["stretch"].to_numpy()[whole.segment], "row": whole.windows.rows}
    for name, beliefs in smoothed(
        Postprocessor(labels, smoother, False), probabilities, whole
    ).items():
        columns[name] = decide(method, beliefs)
    for rejector in Rejector.fit_each(train, shares) if shares else ():
        outputs = np.column_stack([probabilities, rejector.score(whole.windows)])
        for name, beliefs in smoothed(
            Postprocessor(labels, smoother, True), outputs, whole
        ).items():
            answers = np.where(beliefs[:, -1] > UNKNOWN_ABOVE, UNLABELLED, columns[name])
            columns[f"{name}{REJECTING}{rejector.share}"] = answers
    tested = np.isin(test.recordings.unit_codes[unit], test.units(unit))
    return pd.DataFrame(columns), segments[tested]
