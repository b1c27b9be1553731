"""`counts` in a grid."""

from harflow.evaluators.options import BaseOptions

# Where a count comes from, beside a timeline that is named by its smoothing.
CONSTANT, TRUE_BOUTS = "constant", "true_bouts"


class Options(BaseOptions):
    grid_keys = ("counts",)
    needs_new = "trial"

    counts: bool = False
    null_label: str | None = None  # the class that stands for no activity
    fully_labelled: bool = False  # unlabelled time holds no activity, so a set there is false
