"""Why a segment of an unseen subject was misclassified: its label, its wearer or its sensor.

The thresholds were chosen on development subjects. The classifier never saw the subject, so it
cannot have learnt their wrong label.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from harflow.evaluation.poses import Poses
from harflow.signals.recordings import Recordings

WRONG_LABEL, SHIFTED_BOUNDARY = "wrong label", "shifted boundary"
HARD_SUBJECT, TURNED_SENSOR, SIMILAR_CLASSES = "hard subject", "turned sensor", "similar classes"
SUSPECT = WRONG_LABEL, SHIFTED_BOUNDARY

CONTRADICTED = 0.8  # the share of windows that must be wrong before a label is doubted
HABITUAL = 0.2  # a confusion this frequent elsewhere needs no wrong label to explain it
OFTEN_WRONG, MOSTLY_WRONG = 0.15, 0.6  # of a subject's other segments
ENOUGH_WINDOWS, SURE = 3, 0.95  # a segment with fewer windows needs this confidence
LONG_RUN_S = 30  # of errors inside a segment, away from its neighbours


@dataclass(frozen=True)
class Run:
    """Consecutive windows of one segment, and their most frequent wrong answer."""

    segment: int  # its place in `Evidence.segments`
    predicted: str
    windows: int
    wrong_share: float
    confidence: float
    seconds: float
    at_start: bool
    at_end: bool


@dataclass(frozen=True, eq=False)
class Evidence:
    """What one cell answered for all tested segments, against which each is judged."""

    recordings: Recordings
    segments: pd.DataFrame  # rows of `recordings.segments`, with `windows` and `wrong_share`
    answers: pd.DataFrame  # for each of them, the share of its windows given to each class

    def looks_like(self, run: Run) -> str:
        """Empty for errors that are too scattered to tell."""
        own = self.segments.iloc[run.segment]
        same_subject = self._subjects == own["subject"]
        same_label = self._labels == own["label"]
        rest = same_subject & (np.arange(len(same_subject)) != run.segment)
        answered = self.answers[run.predicted].to_numpy()
        wrong = self.segments["wrong_share"].to_numpy()
        if any(
            poses.is_unseen(run.segment, run.predicted)
            # A turn that the classifier copes with elsewhere explains nothing.
            or (_mean(wrong[rest]) >= OFTEN_WRONG and poses.is_session_turned(run.segment))
            for poses in self._poses
        ):
            return TURNED_SENSOR
        # Other wrong labels, such as the second of two swapped files, make nobody hard.
        repeats = answered[rest & same_label & ~self._contradicted]
        unrelated = rest & ~same_label & (self._labels != run.predicted)
        if _mean(repeats) >= HABITUAL or _mean(wrong[unrelated]) >= MOSTLY_WRONG:
            return HARD_SUBJECT
        if _mean(answered[same_label & ~same_subject]) >= HABITUAL:
            return SIMILAR_CLASSES
        is_firm = run.windows >= ENOUGH_WINDOWS or run.confidence >= SURE
        if run.wrong_share < CONTRADICTED or not is_firm:
            return ""
        if run.at_start and run.at_end:
            return WRONG_LABEL
        before, after = self._neighbours.loc[own.name]
        if (run.at_start and before == run.predicted) or (run.at_end and after == run.predicted):
            return SHIFTED_BOUNDARY
        return WRONG_LABEL if run.seconds >= LONG_RUN_S else ""

    @cached_property
    def _poses(self) -> list[Poses]:
        layout = self.recordings.layout
        sensors = layout.of_kind("acc") or layout.of_kind("grav")
        return [Poses(self.recordings, columns, self.segments) for columns in sensors.values()]

    @cached_property
    def _neighbours(self) -> pd.DataFrame:
        """The label before each labelled segment, and the one after it, with no gap between."""
        labels = self.recordings.segments.query("label != ''").groupby("stretch")["label"]
        return pd.concat([labels.shift(1), labels.shift(-1)], axis=1).fillna("")

    @cached_property
    def _contradicted(self) -> np.ndarray:
        wrong_share, windows = self.segments["wrong_share"], self.segments["windows"]
        return np.asarray((wrong_share >= CONTRADICTED) & (windows >= ENOUGH_WINDOWS))

    @cached_property
    def _subjects(self) -> np.ndarray:
        return np.asarray(self.segments["subject"], str)

    @cached_property
    def _labels(self) -> np.ndarray:
        return np.asarray(self.segments["label"], str)


def _mean(values: np.ndarray) -> float:
    return float(values.mean()) if len(values) else 0.0
