"""Many files through one model, so that a bad one is named and stops no other."""

import logging
from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path

import pandas as pd

from harflow.core.errors import HarflowError
from harflow.inference.model import Model
from harflow.inference.predict import TooShortError, Trial, predict_trials
from harflow.inference.reading import check_sensors, side_by_side, trials_in
from harflow.reading.options import Options
from harflow.signals.channels import Layout

log = logging.getLogger(__name__)


def predict_files(
    model: Model, paths: Sequence[Path], options: Options, smoothing: str, failures: list[str]
) -> Iterator[tuple[list[Trial], pd.DataFrame]]:
    """Each file's trials and windows. What is wrong with the others is added to `failures`."""
    problems: list[Exception] = []
    for group in side_by_side(paths):
        problems.clear()
        try:
            if len(group) == 1:
                check_sensors(group[0], options, Layout(model.channels, model.rate))
            trials = trials_in(group, options, lambda _, error: problems.append(error))
        except (HarflowError, OSError) as error:
            trials, problems[:] = [], [error]
        files = {file: list(own) for file, own in groupby(trials, lambda trial: trial.file)}
        answered = False
        for file, own in files.items():
            try:
                yield own, predict_trials(model, own, file, smoothing)
                answered = True
            except HarflowError as error:
                problems.append(error)
        if not (files or problems):
            problems.append(HarflowError("it has no two samples without a gap. Set --max-gap."))
        for problem in problems:
            if answered and isinstance(problem, TooShortError):  # a snippet in a folder
                log.warning(problem)
            else:
                is_named = any(str(path) in str(problem) for path in group)
                failures.append(str(problem) if is_named else f"{group[0]}: {problem}")
