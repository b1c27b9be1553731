"""Why a segment of an unseen subject was misclassified: its label, its wearer or its sensor.

The thresholds were chosen on development subjects. The classifier never saw the subject, so it
cannot have learnt their wrong label.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from harflow.evaluation.poses import Poses
from harflow.evaluation.second_opinion import SecondOpinion
from harflow.features.gravity_frame import gravity_frame, upright
from harflow.signals.recordings import Recordings
from harflow.signals.windows import Windows

WRONG_LABEL, SHIFTED_BOUNDARY = "wrong label", "shifted boundary"
HARD_SUBJECT, TURNED_SENSOR, SIMILAR_CLASSES = "hard subject", "turned sensor", "similar classes"
SUSPECT = WRONG_LABEL, SHIFTED_BOUNDARY

CONTRADICTED = 0.8  # the share of windows that must be wrong before a label is doubted
HABITUAL = 0.2  # a confusion this frequent elsewhere needs no wrong label to explain it
OFTEN_WRONG, MOSTLY_WRONG = 0.15, 0.6  # of a subject's other segments
ENOUGH_WINDOWS, SURE = 3, 0.95  # a segment with fewer windows needs this confidence
LONG_RUN_S = 30  # of errors inside a segment, away from its neighbours


@dataclass(frozen=True)
class ErrorRun:
    """Consecutive windows of one segment, and their most frequent wrong answer."""

    segment: int  # its place among the tested segments
    rows: np.ndarray  # its places among the tested windows
    predicted: str
    windows: int
    wrong_share: float
    confidence: float
    seconds: float
    at_start: bool
    at_end: bool

    @property
    def contradicts(self) -> bool:
        """Only then can the label be suspect."""
        is_firm = self.windows >= ENOUGH_WINDOWS or self.confidence >= SURE
        return is_firm and self.wrong_share >= CONTRADICTED


class Evidence:
    """What one cell answered for all tested segments, against which each is judged.

    `segments` are rows of `recordings.segments`, with `windows` and `wrong_share`. `answers` has,
    for each of them, the share of its windows that was given to each class. `tested` has the
    label and subject of each of `windows`.
    """

    def __init__(
        self,
        recordings: Recordings,
        segments: pd.DataFrame,
        answers: pd.DataFrame,
        windows: Windows,
        tested: pd.DataFrame,
    ) -> None:
        whose = tested["label"].to_numpy(), tested["subject"].to_numpy()
        self._any_way, self._as_worn = (
            SecondOpinion(features, windows, *whose) for features in (upright, gravity_frame)
        )
        self._answers, self._wrong = answers, segments["wrong_share"].to_numpy()
        self._subjects, self._labels = (
            np.asarray(segments[key], str) for key in ("subject", "label")
        )
        enough = segments["windows"].to_numpy() >= ENOUGH_WINDOWS
        self._contradicted = enough & (self._wrong >= CONTRADICTED)
        labels = recordings.segments.query("label != ''").groupby("stretch")["label"]
        self._before, self._after = (labels.shift(by)[segments.index].tolist() for by in (1, -1))
        sensors = recordings.layout.of_kind("acc") or recordings.layout.of_kind("grav")
        self._poses = [Poses(recordings, columns, segments) for columns in sensors.values()]

    def looks_like(self, run: ErrorRun) -> str:
        """Empty for errors that are too scattered to tell, or that another classifier avoids."""
        own, answered = run.segment, self._answers[run.predicted].to_numpy()
        same_subject = self._subjects == self._subjects[own]
        same_label = self._labels == self._labels[own]
        rest = same_subject & (np.arange(len(same_subject)) != own)
        if any(
            poses.is_unseen(own, run.predicted)
            # A turn that the classifier copes with elsewhere explains nothing.
            or (_mean(self._wrong[rest]) >= OFTEN_WRONG and poses.is_session_turned(own))
            for poses in self._poses
        ):
            return TURNED_SENSOR
        # Other wrong labels, such as the second of two swapped files, make nobody hard.
        repeats = answered[rest & same_label & ~self._contradicted]
        unrelated = rest & ~same_label & (self._labels != run.predicted)
        if _mean(repeats) >= HABITUAL or _mean(self._wrong[unrelated]) >= MOSTLY_WRONG:
            return HARD_SUBJECT
        if _mean(answered[same_label & ~same_subject]) >= HABITUAL:
            return SIMILAR_CLASSES
        if not run.contradicts:
            return ""
        is_whole = run.at_start and run.at_end
        touched = [self._before[own]] * run.at_start + [self._after[own]] * run.at_end
        if not is_whole and run.predicted in touched:
            return SHIFTED_BOUNDARY
        if not is_whole and run.seconds < LONG_RUN_S:
            return ""
        # One turned recording points as the answered class does, so its pose cannot tell.
        if not (self._poses and self._any_way.bears_out(run.rows, run.predicted)):
            return WRONG_LABEL
        return "" if self._as_worn.bears_out(run.rows, run.predicted) else TURNED_SENSOR


def _mean(values: np.ndarray) -> float:
    return float(values.mean()) if len(values) else 0.0
