"""Answer for whole trials, unlabelled time included, and keep their truth sample by sample."""

from harflow.evaluators.bouts.run import whole_trials
from harflow.workflow.jobs.fit import Outcome


def add(outcome: Outcome) -> None:
    unit, shares = outcome.cell.protocol_spec.unit, outcome.cell.unknown
    windows, segments = whole_trials(outcome.method, outcome.fold, unit, shares)
    outcome.tables |= {"trial_windows": windows, "trial_segments": segments}
