"""Adapt a fold's model to each of its test subjects, and predict their other trials."""

from itertools import product

import numpy as np
import pandas as pd

from harflow.evaluation.folds import Fold, decide
from harflow.evaluators.personalisation.support_query import check_sittings, sittings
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
        check_sittings(self.folds.data.index, self.options.adapt)

    def run(self, model: Method, fold: Fold) -> Tables:
        """A row per tested window, amount and turn, with "all" classes labelled or "half"."""
        adapter = Adapter(model, Memory.of(model, fold.train.index.windows))
        index, classes, parts = fold.test.index, model.classes.tolist(), []
        examples, table = model.examples(index.windows, fold.test.table), index.table()
        before = decide(model, model.classifier.predict_proba(examples))
        rate = index.windows.layout.rate
        for sitting, amount, labelled in product(
            sittings(index), self.options.adapt, ("all", "half")
        ):
            labels = classes if labelled == "all" else classes[sitting.turn :: 2]
            rows, samples = sitting.shown(index, in_samples(amount, rate), labels)
            shown, tested = index[rows], sitting.tested
            after = before[tested]
            if len(shown):
                adapter.adapt(shown.windows, shown.labels)
                after = decide(model, model.classifier.predict_proba(examples[tested]))
            parts.append(
                table.iloc[tested].assign(
                    amount=amount,
                    labelled=labelled,
                    turn=sitting.turn,
                    given_seconds=samples / rate / max(1, len(set(shown.labels))),
                    is_labelled=np.isin(index.labels[tested], shown.labels),
                    before=before[tested],
                    after=after,
                )
            )
        return {"adapted": pd.concat(parts)[COLUMNS] if parts else pd.DataFrame(columns=COLUMNS)}
