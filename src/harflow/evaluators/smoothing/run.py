"""Windows slid over whole test trials, each labelled by its middle sample."""

from harflow.evaluation.folds import Fold, decide
from harflow.evaluation.trials import across_labels, fit_smoother, smoothed
from harflow.evaluators.run import BaseEvaluator, Tables
from harflow.models.method import Method
from harflow.models.postprocessing import Postprocessor
from harflow.signals.stretches import UNLABELLED


class Evaluator(BaseEvaluator):
    def run(self, model: Method, fold: Fold) -> Tables:
        whole = across_labels(fold.test.index, "trial")
        smoother = fit_smoother(fold.train.index, model.classes)
        postprocessor = Postprocessor(tuple(model.classes), smoother, rejects=False)
        beliefs = smoothed(postprocessor, model.predict_proba(whole.windows), whole)
        table = whole.table().assign(**{name: decide(model, b) for name, b in beliefs.items()})
        return {"smoothed": table[table["label"] != UNLABELLED]}
