"""`smoothing` in a grid."""

from harflow.evaluators.options import BaseOptions


class Options(BaseOptions):
    grid_keys = ("smoothing",)
    needs_new = "trial"

    smoothing: bool = False
