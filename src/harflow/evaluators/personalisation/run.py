"""Adapt a fold's model to each of its test subjects, and predict their other trials."""

from itertools import product

import numpy as np
import pandas as pd

from harflow.evaluation.folds import Fold, decide
from harflow.evaluators.personalisation.support_query import check_splits, support_query_splits
from harflow.evaluators.run import BaseEvaluator, Tables
from harflow.models.adaptation.adapter import Adapter
from harflow.models.adaptation.memory import Memory
from harflow.models.method import Method
from harflow.signals.windows import in_samples

COLUMNS = [
    *("subject", "trial", "start", "label", "amount", "labelled", "turn"),
    *("given_seconds", "is_labelled", "before", "after"),
]


class Evaluator(BaseEvaluator):
    def check(self) -> None:
        check_splits(self.folds.data.index, self.options.adapt)

    def run(self, model: Method, fold: Fold) -> Tables:
        """A row per tested window, amount and turn, with "all" classes labelled or "half"."""
        adapter = Adapter(model, Memory.of(model, fold.train.index.windows))
        index, classes, parts = fold.test.index, model.classes.tolist(), []
        examples, table = model.examples(index.windows, fold.test.table), index.table()
        before = decide(model, model.classifier.predict_proba(examples))
        rate = index.windows.layout.rate
        for split, amount, labelled in product(
            support_query_splits(index), self.options.adapt, ("all", "half")
        ):
            labels = classes if labelled == "all" else classes[split.turn :: 2]
            rows, samples = split.support_windows(index, in_samples(amount, rate), labels)
            support, tested = index[rows], split.query
            after = before[tested]
            if len(support):
                adapter.adapt(support.windows, support.labels)
                after = decide(model, model.classifier.predict_proba(examples[tested]))
            parts.append(
                table.iloc[tested].assign(
                    amount=amount,
                    labelled=labelled,
                    turn=split.turn,
                    given_seconds=samples / rate / max(1, len(set(support.labels))),
                    is_labelled=np.isin(index.labels[tested], support.labels),
                    before=before[tested],
                    after=after,
                )
            )
        return {"adapted": pd.concat(parts)[COLUMNS] if parts else pd.DataFrame(columns=COLUMNS)}
