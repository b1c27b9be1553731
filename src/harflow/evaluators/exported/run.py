"""Export the fold's model, and predict the test side with the exported files."""

import numpy as np
import pandas as pd

from harflow.evaluation.folds import Fold, decide
from harflow.evaluators.run import BaseEvaluator, Tables
from harflow.export.litert import LiteModel
from harflow.export.tflite import convert
from harflow.models.method import Method


class Evaluator(BaseEvaluator):
    def run(self, model: Method, fold: Fold) -> Tables:
        labels, sizes = {}, {}
        for precision in sorted(self.options.export):
            content = convert(model, precision, fold.train.index.windows)
            exported = LiteModel(content)
            parts = [exported.predict_proba(x) for x in fold.test.index.windows.batches()]
            labels[f"predicted:export:{precision}"] = decide(model, np.concatenate(parts))
            sizes[precision] = len(content)
        return {"predictions": pd.DataFrame(labels), "bytes": pd.DataFrame([sizes])}
