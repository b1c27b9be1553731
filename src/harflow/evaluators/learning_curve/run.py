"""Fit and test a fold again, on some of its training subjects."""

import numpy as np
import pandas as pd

from harflow.core.errors import HarflowError
from harflow.evaluation.folds import Fold, Side
from harflow.evaluators.learning_curve.options import DRAWS
from harflow.evaluators.refitting import RefittingEvaluator, answers
from harflow.evaluators.run import Tables
from harflow.models.candidates import candidates
from harflow.models.method import Method
from harflow.splits.spec import ProtocolSpec

BY_SUBJECT = ProtocolSpec("subject_kfold")  # for validation, since few people may be of one dataset


class Evaluator(RefittingEvaluator):
    def check(self) -> None:
        counts = self.options.learning_curve
        most = min(len(np.unique(fold.train.index.units("subject"))) for fold in self.folds)
        if max(counts) > most:
            raise HarflowError(
                f"`learning_curve` asks for {max(counts)} subjects, but a fold trains on only "
                f"{most}. Use at most that, or a protocol that trains on more, such as `loso`."
            )
        if min(counts) == 1 and candidates(self.classifier)[0].name:
            raise HarflowError("`tune` needs two subjects. Start `learning_curve` at 2.")

    def run(self, model: Method, fold: Fold) -> Tables:
        [count], parts = self.options.learning_curve, []
        available = len(np.unique(fold.train.index.units("subject")))
        for draw in range(DRAWS):
            if count == available:
                found = answers(model, fold.test)
            else:
                train = drawn(fold.train, count, [model.seed, fold.number, draw])
                found = self.refitted(train, fold.test, model.seed, BY_SUBJECT)
            parts.append(found.assign(draw=draw, training_subjects=count, available=available))
        return {"answers": pd.concat(parts)}


def drawn(train: Side, count: int, seed: list[int]) -> Side:
    """With one seed, a larger draw holds the smaller ones, and all methods get the same people."""
    subjects = train.index.units("subject")
    order = np.random.default_rng(seed).permutation(np.unique(subjects))
    return train[np.isin(subjects, order[:count])]
