"""The evaluators' folders, in the order of their sections in the report."""

EVALUATORS = (
    "smoothing",
    "bouts",
    "counts",
    "open_set",
    "robustness",
    "personalisation",
    "exported",
    "transfer",
    "sensors",
    "learning_curve",
)
