"""For the evaluators that ask what the method would score with other training data."""

import pandas as pd

from harflow.evaluation.folds import Side, decide, fit
from harflow.evaluation.nested_cv import choose
from harflow.evaluators.run import BaseEvaluator
from harflow.models.method import Method
from harflow.splits.spec import ProtocolSpec


class RefittingEvaluator(BaseEvaluator):
    def refitted(
        self, train: Side, test: Side, seed: int, protocol: ProtocolSpec | None = None
    ) -> pd.DataFrame:
        """The answers for `test` of a model that is tuned and fitted on `train` alone."""
        if len(labels := set(train.index.labels)) == 1:
            return test.index.table().assign(predicted=labels.pop())
        protocol = protocol or self.folds.protocol
        spec = choose(self.features, self.classifier, train, protocol, seed).spec
        return answers(fit(Method(self.features, spec, seed), train, protocol.unit), test)


def answers(model: Method, test: Side) -> pd.DataFrame:
    probabilities = model.predict_proba(test.index.windows, test.table)
    return test.index.table().assign(predicted=decide(model, probabilities))
