"""The evaluators' folders, in the order of their sections in the report."""

EVALUATORS = (
    "smoothing",
    "bouts",
    "open_set",
    "robustness",
    "personalisation",
    "exported",
    "transfer",
)
