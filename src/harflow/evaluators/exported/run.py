"""Export the fold's network, and predict the test side with the exported files."""

import numpy as np

from harflow.evaluation.folds import decide
from harflow.export.litert import LiteModel
from harflow.export.tflite import convert
from harflow.workflow.jobs.fit import Outcome


def add(outcome: Outcome) -> None:
    method, fold = outcome.method, outcome.fold
    sizes = outcome.facts["export_bytes"] = {}
    for precision in outcome.cell.export:
        content = convert(method, precision, fold.train.index.windows)
        model = LiteModel(content)
        parts = [model.predict_proba(batch) for batch in fold.test.index.windows.batches()]
        outcome.predictions[f"predicted:export:{precision}"] = decide(method, np.concatenate(parts))
        sizes[precision] = len(content)
