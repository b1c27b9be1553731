"""A fold's answers for its whole test trials, as `harflow predict` would give them."""

import numpy as np

from harflow.evaluation.folds import Fold, decide
from harflow.evaluation.trials import across_labels, fit_smoother, smoothed
from harflow.evaluators.bouts.options import REJECTING
from harflow.evaluators.run import BaseEvaluator, Tables
from harflow.models.method import Method
from harflow.models.postprocessing import Postprocessor
from harflow.models.rejection.answer import UNKNOWN_ABOVE
from harflow.models.rejection.rejector import Rejector
from harflow.signals.stretches import UNLABELLED


class Evaluator(BaseEvaluator):
    def run(self, model: Method, fold: Fold) -> Tables:
        """`segments` are the truth. A test subject's unlabelled trials count too.

        `windows` has a row for each, labelled or not, with an answer for each kind of smoothing;
        and those again for every share of `unknown`, with rejected windows UNLABELLED.
        """
        train, test, unit = fold.train.index, fold.test.index, self.folds.protocol.unit
        whole, segments = across_labels(test, unit), test.recordings.segments
        labels, smoother = tuple(model.classes), fit_smoother(train, model.classes)
        plain, rejecting = (Postprocessor(labels, smoother, rejects) for rejects in (False, True))
        probabilities, shares = model.predict_proba(whole.windows), self.options.unknown
        columns = {n: decide(model, b) for n, b in smoothed(plain, probabilities, whole).items()}
        turned = self.options.any_orientation
        for rejector in Rejector.fit_each(train, shares, any_orientation=turned) if shares else ():
            outputs = np.column_stack([probabilities, rejector.score(whole.windows)])
            for name, beliefs in smoothed(rejecting, outputs, whole).items():
                answers = np.where(beliefs[:, -1] > UNKNOWN_ABOVE, UNLABELLED, columns[name])
                columns[f"{name}{REJECTING}{rejector.share}"] = answers
        windows = segments[["subject", "stretch"]].iloc[whole.segment]
        tested = np.isin(test.recordings.unit_codes[unit], test.units(unit))
        return {
            "windows": windows.assign(row=whole.windows.rows, **columns),
            "segments": segments[tested],
        }
