"""`bouts` and `shortest_bout` in a grid."""

from harflow.core.fields import Size
from harflow.evaluators.options import BaseOptions

REJECTING = "@"  # in the name of a column of answers, as in `causal@0.05`


class Options(BaseOptions):
    grid_keys = ("bouts", "shortest_bout")
    for_scoring = ("shortest_bout", "null_label", "fully_labelled")
    needs_new = "trial"

    bouts: bool = False
    shortest_bout: Size | None = None
    unknown: tuple[float, ...] = ()  # bouts are also scored with rejection
    any_orientation: bool = False
    null_label: str | None = None  # the class that stands for no activity
    fully_labelled: bool = False  # unlabelled time holds no activity, and so is scored
