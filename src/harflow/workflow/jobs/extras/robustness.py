"""Predict the test side again, disturbed."""

from harflow.evaluators.robustness.run import disturbed_predictions
from harflow.workflow.jobs.fit import Outcome


def add(outcome: Outcome) -> None:
    for condition, labels in disturbed_predictions(outcome.method, outcome.fold).items():
        outcome.predictions[f"predicted:robustness:{condition}"] = labels
