"""Adapt the fold's model to each test subject, and test it on that person's other trials."""

from harflow.evaluators.personalisation.run import adapted_predictions
from harflow.workflow.jobs.fit import Outcome


def add(outcome: Outcome) -> None:
    before = outcome.predictions["predicted"].to_numpy()
    found = adapted_predictions(outcome.method, outcome.fold, outcome.cell.adapt, before)
    outcome.tables["adapted"] = found
