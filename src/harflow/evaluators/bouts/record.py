"""What a cell keeps of its whole test trials, from which bouts are scored."""

from dataclasses import dataclass

import pandas as pd

from harflow.models.rejection.answer import UNKNOWN
from harflow.signals.stretches import UNLABELLED

REJECTING = "@"  # as in `causal@0.05`


@dataclass(frozen=True)
class WholeTrials:
    # A row per seed and window, labelled or not: seed, fold, `stretch` and `row` (as in
    # `Recordings`), and the answers `unsmoothed`, `causal` and `offline`. A cell with `unknown`
    # has each again for every share, with rejected windows UNLABELLED.
    windows: pd.DataFrame
    segments: pd.DataFrame  # the truth: seed, fold, and these trials' rows of `Recordings.segments`
    null_label: str | None = None  # the class that stands for no activity
    fully_labelled: bool = False  # unlabelled time holds no activity, and so is scored
    shortest_seconds: float = 0.0  # a shortest bout, to score beside none

    @property
    def no_activity(self) -> list[str]:
        return [UNLABELLED, UNKNOWN, self.null_label or UNLABELLED]
