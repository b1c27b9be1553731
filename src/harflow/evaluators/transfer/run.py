"""Train on half of a tested dataset's own subjects, and test on the other half."""

import numpy as np
import pandas as pd

from harflow.evaluation.folds import Fold
from harflow.evaluators.refitting import RefittingEvaluator
from harflow.evaluators.run import Tables
from harflow.models.method import Method
from harflow.splits.protocols import assign_folds
from harflow.splits.spec import ProtocolSpec

HALVES = ProtocolSpec("subject_kfold", folds=2)


class Evaluator(RefittingEvaluator):
    def run(self, model: Method, fold: Fold) -> Tables:
        """`within` is missing for a dataset of one subject or one class."""
        index = fold.test.index
        datasets = index.recordings.segments["dataset"].to_numpy()[index.segment]
        within = np.full(len(index), None)
        for rows in pd.Series(datasets).groupby(datasets).indices.values():
            if len(set(index.subjects[rows])) > 1 and len(set(index.labels[rows])) > 1:
                half = assign_folds(index[rows], HALVES)
                for train, test in ((rows[half != h], rows[half == h]) for h in (0, 1)):
                    found = self.refitted(fold.test[train], fold.test[test], model.seed, HALVES)
                    within[test] = found["predicted"]
        return {"predictions": pd.DataFrame({"member": datasets, "within": within}, dtype="str")}
