"""Actitracker, or WISDM v2.0 (Lockhart et al. 2011): recorded and labelled by an app's users."""

from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from harflow.core.ordering import natural_sort
from harflow.datasets.options import WisdmOptions
from harflow.datasets.public.wisdm import TERMS, Edition, read_edition
from harflow.signals.channels import STANDARD_GRAVITY
from harflow.signals.stretches import ReadReport, Stretch

CITATION = (
    "J. W. Lockhart, G. M. Weiss, J. C. Xue, S. T. Gallagher, A. B. Grosner and T. T. Pulickal "
    "(2011). Design considerations for the WISDM smart phone-based sensor mining architecture. "
    "Fifth International Workshop on Knowledge Discovery from Sensor Data."
)
# The mean of a second's acceleration is near 1 g in any of these activities, if it holds gravity.
LEAST_GRAVITY = 0.4 * STANDARD_GRAVITY
NOTABLE_SHARE = 0.1  # of a user's seconds

ACTITRACKER = Edition(
    file="WISDM_at_v2.0_raw.txt",
    ticks_per_s=1e3,
    labels={
        **{name: name for name in ("walking", "jogging", "stairs", "sitting", "standing")},
        "lyingdown": "lying",
    },
    published={
        "records": 2_980_765,
        "walking": 1_255_923,
        "jogging": 438_871,
        "stairs": 57_425,
        "sitting": 663_706,
        "standing": 288_873,
        "lying": 275_967,
    },
)


def read(raw: Path, options: Mapping[str, Any], report: ReadReport) -> Iterator[Stretch]:
    report.citation, report.terms = CITATION, TERMS
    seconds: Counter[str] = Counter()
    weightless: Counter[str] = Counter()
    for stretch in read_edition(ACTITRACKER, raw, WisdmOptions(**options), report):
        gravity = _gravity_by_second(stretch)
        seconds[stretch.subject] += len(gravity)
        weightless[stretch.subject] += int(np.sum(gravity < LEAST_GRAVITY))
        yield stretch
    if users := natural_sort(u for u in seconds if weightless[u] > NOTABLE_SHARE * seconds[u]):
        shares = ", ".join(f"{user} ({weightless[user] / seconds[user]:.0%})" for user in users)
        report.warnings.append(
            f"The acceleration of these users has no gravity, for this share of their time: "
            f"{shares}. It is kept as `acc`, though it shows no posture, and methods that rely on "
            "gravity will misread it. To leave them out, list the others under `subjects`."
        )


def _gravity_by_second(stretch: Stretch) -> np.ndarray:
    rate = round(stretch.rate)
    seconds = stretch.signals[: len(stretch.signals) // rate * rate].reshape(-1, rate, 3)
    return np.asarray(np.linalg.norm(seconds.mean(axis=1), axis=1))
