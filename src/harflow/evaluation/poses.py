"""Whether a sensor was worn another way round, judged against other subjects' recordings."""

from functools import cache

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist
from scipy.spatial.transform import Rotation

from harflow.evaluation.scores import ratio
from harflow.evaluation.second_opinion import evenly
from harflow.signals.recordings import Recordings

# The 24 ways to lay a box on its axes, the unturned one first.
TURNS = np.array(sorted(Rotation.create_group("O").as_matrix(), key=lambda turn: -turn.trace()))
MUCH_NEARER = 0.6  # as a share of the distance before turning
NEAR, FAR = 0.1, 0.7  # between unit vectors: about 6 and 40 degrees
MOST_COMPARED = 200  # segments of one class, or of one session


class Poses:
    """Where gravity points in each segment, at one position on the body."""

    def __init__(self, recordings: Recordings, columns: list[int], segments: pd.DataFrame) -> None:
        spans = zip(segments["row"], segments["length"], strict=True)
        blocks = (recordings.signals[row : row + length, columns] for row, length in spans)
        sums = np.reshape([block.sum(axis=0) for block in blocks], (-1, 3))
        self._up = ratio(sums, np.linalg.norm(sums, axis=1, keepdims=True))
        self._subjects, self._trials, self._labels = (
            np.asarray(segments[name], str) for name in ("subject", "trial", "label")
        )
        self._distances = cache(self._measure)

    def is_unseen(self, segment: int, predicted: str) -> bool:
        """Under a wrong label, gravity would point as for others who do what was answered."""
        labels = self._labels[segment], predicted
        return all(self._distances(segment, label)[0] > FAR for label in labels)

    def is_session_turned(self, segment: int) -> bool:
        """Whether one turn makes the rest of its trial, or else of its subject, fit the labels."""
        session = self._subjects == self._subjects[segment]
        trial = session & (self._trials == self._trials[segment])
        rest = np.setdiff1d(np.flatnonzero(trial if trial.sum() > 2 else session), segment)
        if len(rest) < 2:  # some turn fits any one direction
            return False
        distances = [self._distances(o, self._labels[o]) for o in evenly(rest, MOST_COMPARED)]
        total = np.nansum(distances, axis=0)
        return bool(total[0] > NEAR * len(distances) and total.min() < MUCH_NEARER * total[0])

    def _measure(self, segment: int, label: str) -> np.ndarray:
        """After each turn, from the nearest segment of that class by another subject."""
        others = (self._labels == label) & (self._subjects != self._subjects[segment])
        if not others.any():
            return np.full(len(TURNS), np.nan)
        compared = self._up[evenly(np.flatnonzero(others), MOST_COMPARED)]
        return np.asarray(cdist(TURNS @ self._up[segment], compared).min(axis=1))
