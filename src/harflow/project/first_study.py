"""The study that `harflow add` proposes: one that the recordings at hand can bear."""

import hashlib
from collections import Counter

import numpy as np

from harflow.signals.index import WindowIndex
from harflow.signals.recordings import Recordings
from harflow.signals.stretches import UNLABELLED

WINDOW_SECONDS = (2.56, 2, 1.28, 1, 0.64)
SHORTEST_WINDOW = 8
MOST_FOLDS = 5
SEAL = "# Written by `harflow add`, which keeps it in step with the data until you edit it. "

STUDY = """\
description: The recommended methods, and a forest as their baseline.

protocols:
{folds}
grids:
  main:
    datasets: ["{name}"]
    windows: [{window}s]
    features: [kwapisz]  # for the forest; the other two bring their own
    classifiers: [accurate, tiny, forest]
    protocols: [{protocol}]{remark}
    unknown: 0.05  # answer "unknown" for other motion, at the cost of about 5% of known windows
  leakage:  # how far shuffled windows overstate the above
    datasets: ["{name}"]
    windows: [{window}s]
    features: [kwapisz]
    classifiers: [accurate, forest]
    protocols: [shuffled_kfold]

models:
  "{name}_tiny": {{classifier: tiny, export: [float32, int8], refit: true}}
"""


def study_text(name: str, recordings: Recordings) -> tuple[str | None, str]:
    """The study, if one is possible yet, and a remark for the user."""
    rate = recordings.layout.rate
    segments = recordings.segments[recordings.segments["label"] != UNLABELLED]
    # The longest window that fits each activity at least once, and into most of the recording.
    lengths = segments["length"].to_numpy()
    typical = np.quantile(lengths, 0.5, weights=lengths, method="inverted_cdf")
    reach = min(segments.groupby("label")["length"].max().min(), typical)
    fitting = [s for s in WINDOW_SECONDS if SHORTEST_WINDOW <= round(s * rate) <= reach]
    seconds = (
        fitting[0] if fitting else max(WINDOW_SECONDS[0], float(np.ceil(SHORTEST_WINDOW / rate)))
    )
    length = round(seconds * rate)
    windows = WindowIndex.within_segments(recordings, length, length // 2).table()
    if windows["label"].nunique() < 2:
        return None, f"A study needs two activities, each recorded for {seconds:g} s with no gap."

    trials = windows["subject"] + "/" + windows["trial"]
    for units, each, grouped in (
        (windows["subject"], "loso", "subject_kfold"),
        (trials, "loto", "trial_kfold"),
    ):
        # Leaving any one out must leave two activities to learn.
        owners = Counter(label for label, _ in set(zip(windows["label"], units, strict=True)))
        if sum(count > 1 for count in owners.values()) < 2:
            continue
        protocol = each if units.nunique() <= MOST_FOLDS else grouped
        remark = (
            "" if each == "loso" else "Scores are for known people until a second one is added."
        )
        folded = [*([grouped] if protocol == grouped else []), "shuffled_kfold"]
        folds = "".join(
            f"  {kind}: {{folds: {min(MOST_FOLDS, len(windows))}}}\n" for kind in folded
        )
        body = STUDY.format(
            name=name,
            window=f"{seconds:g}",
            protocol=protocol,
            folds=folds,
            remark=f"  # {remark}" if remark else "",
        )
        return sealed(body), remark
    return None, "An honest score needs the activities from a second person, or a second trial."


def sealed(body: str) -> str:
    return f"{SEAL}{hashlib.sha256(body.encode()).hexdigest()[:8]}\n{body}"


def is_unedited(text: str) -> bool:
    return text == sealed(text.partition("\n")[2])
