"""Adapt a fold's model to each of its test subjects, and predict their other trials."""

from collections.abc import Sequence
from itertools import product

import numpy as np
import pandas as pd

from harflow.evaluators.personalisation.support_query import sittings
from harflow.evaluation.folds import Fold, decide
from harflow.models.adaptation.adapter import Adapter
from harflow.models.adaptation.memory import Memory
from harflow.models.method import Method
from harflow.signals.windows import in_samples

COLUMNS = [
    *("subject", "trial", "start", "label", "amount", "labelled", "turn"),
    *("given_seconds", "is_labelled", "before", "after"),
]


def adapted_predictions(
    method: Method, fold: Fold, amounts: Sequence[str], before: np.ndarray
) -> pd.DataFrame:
    """A row per tested window, amount, turn, and whether "all" classes were labelled or "half"."""
    adapter = Adapter(method, Memory.of(method, fold.train.index.windows))
    index, classes, parts = fold.test.index, method.classes.tolist(), []
    examples, table = method.examples(index.windows, fold.test.table), index.table()
    rate = index.windows.layout.rate
    for sitting, amount, labelled in product(sittings(index), amounts, ("all", "half")):
        labels = classes if labelled == "all" else classes[sitting.turn :: 2]
        rows, samples = sitting.shown(index, in_samples(amount, rate), labels)
        shown, tested = index[rows], sitting.tested
        after = before[tested]
        if len(shown):
            adapter.adapt(shown.windows, shown.labels)
            after = decide(method, method.classifier.predict_proba(examples[tested]))
            adapter.undo()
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
    return pd.concat(parts)[COLUMNS] if parts else pd.DataFrame(columns=COLUMNS)
