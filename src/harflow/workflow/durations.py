"""How long one fit usually takes on one core of a current processor, and how large its model is.

The constants are rounded from the fits of the committed studies. Expect a factor of two or three.
"""

from dataclasses import dataclass

from harflow.models.candidates import candidates, inner_folds
from harflow.models.spec import ClassifierSpec

MS = 1e-3
UNKNOWN_MS_PER_WINDOW = 1.0  # for an estimator from elsewhere
# Per training window of one accelerometer and gyroscope; for a network, per epoch too.
MS_PER_WINDOW = {
    "logreg": 0.04,
    "tree": 0.05,
    "naive_bayes": 0.002,
    "two_stage": 0.0,
    "voicu_mlp": 0.01,
    "fnn": 0.01,
}
BYTES_PER_WINDOW = {"forest": 3, "tree": 3, "knn": 300, "svm": 150}  # a forest's is per tree


@dataclass(frozen=True)
class Work:
    """What a fit is given."""

    windows: float
    length: float
    channels: int

    @property
    def width(self) -> float:
        return max(self.channels, 3) / 6


def fit_seconds(classifier: ClassifierSpec, work: Work) -> float:
    tried = candidates(classifier)
    each = [sum(_of_part(part, work) for part in spec.parts()) for _, spec in tried]
    # Together, the inner folds train on the windows one time fewer than there are folds.
    return max(each) + (sum(each) * (inner_folds(classifier) - 1) if tried[0].name else 0)


def model_mb(classifier: ClassifierSpec, work: Work) -> float:
    """As the cache stores it."""
    total = 0.0
    for part in candidates(classifier)[-1].spec.parts():
        copies = part.settings.get("n_estimators", 100) if part.kind == "forest" else work.width
        per_window = BYTES_PER_WINDOW.get(part.kind, 100 * bool(part.foreign))
        total += (0.5 if part.entry.network else 0.03) + per_window * work.windows * copies / 1e6
    return total


def _of_part(part: ClassifierSpec, work: Work) -> float:
    def setting(name: str, default: float) -> float:
        value = part.settings.get(name)
        return value if isinstance(value, int | float) else default

    windows, width, length = work.windows, work.width, work.length / 128
    match part.kind:
        case "forest":
            return 0.003 * MS * windows * setting("n_estimators", 100) * width**0.5
        case "svm":
            return 3e-8 * windows**2 * width
        case "knn":
            return 1e-9 * windows**2 * width
        case "accurate":
            return (min(1.0, 0.8 * MS * windows) + 0.01 * MS * windows) * width**1.1
        case "minirocket":
            return 4.5 * MS * windows * length * setting("kernels", 10_000) / 2016
        case "tiny":
            seen = max(setting("min_steps", 2000) * 64, setting("epochs", 12) * windows)
            return 2 + 0.075 * MS * seen * (length * width) ** 0.75
        case "general":
            seen = max(setting("min_steps", 1500) * 256, setting("epochs", 6) * windows)
            return 3 + 0.03 * MS * seen * width**0.5
        case _ if part.entry.network:
            per_window = MS_PER_WINDOW.get(part.kind, 0.7 * length)
            return 1 + per_window * MS * windows * setting("epochs", 100)
    return MS_PER_WINDOW.get(part.kind, UNKNOWN_MS_PER_WINDOW) * MS * windows * width
