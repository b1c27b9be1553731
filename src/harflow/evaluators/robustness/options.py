"""`robustness` in a grid."""

from harflow.evaluators.options import BaseOptions


class Options(BaseOptions):
    grid_keys = ("robustness",)

    robustness: bool = False
