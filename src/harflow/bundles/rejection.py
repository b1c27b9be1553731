"""What a bundle records of its rejector, and the check that its files reject alike."""

from typing import Any

import numpy as np

from harflow.core.errors import HarflowError
from harflow.export.litert import LiteModel
from harflow.models.rejection.answer import UNKNOWN, UNKNOWN_ABOVE
from harflow.models.rejection.rejector import Rejector
from harflow.signals.windows import Windows

LARGEST_DIFFERENCE = 0.01  # of scores; float32 alone causes about 1e-5
CHECKED_WINDOWS = 512


def describe_rejection(
    kept: Rejector, tested: Rejector, held_out: Windows, labels: np.ndarray
) -> dict[str, Any]:
    """The manifest's `unknown`. `tested` has not seen `held_out`."""
    known = labels[labels != UNKNOWN]
    rejected = tested.score(held_out[labels != UNKNOWN]) > UNKNOWN_ABOVE
    return {
        "share": kept.share,
        "subjects": kept.subjects,
        "windows": len(rejected),
        "lost": float(rejected.mean()) if len(rejected) else None,
        "lost_by_class": {str(c): float(rejected[known == c].mean()) for c in np.unique(known)},
    }


def rejection_warnings(rejector: Rejector) -> list[str]:
    if rejector.subjects > 2:
        return []
    cause = "two subjects only" if rejector.subjects else "no second subject, so it is lenient"
    return [
        f"the threshold for `unknown` was set with {cause}. It may catch few other activities, "
        "or lose many of a new person's windows. Record three people or more."
    ]


def verify_rejection(content: bytes, rejector: Rejector, windows: Windows) -> None:
    sample = windows[:: max(1, len(windows) // CHECKED_WINDOWS)]
    found = LiteModel(content).outputs(sample.array())[:, -1]
    if not np.allclose(found, rejector.score(sample), rtol=0, atol=LARGEST_DIFFERENCE):
        raise HarflowError(
            "the export's `unknown` differs from the trained model's, as when a channel's values "
            "are too large for float32. Rescale that channel, or remove `unknown` or `export`."
        )
