"""`unknown` and `unknown_datasets` in a grid."""

from typing import Annotated

from pydantic import AfterValidator

from harflow.core.fields import Listed, Share
from harflow.evaluators.options import BaseOptions


class Options(BaseOptions):
    grid_keys = ("unknown", "unknown_datasets")
    example = "0.05"
    for_scoring = ("export", "kept_export")
    needs_new = "trial"
    uses_model = False

    unknown: Annotated[Listed[Share], AfterValidator(lambda shares: [s for s in shares if s])] = []
    unknown_datasets: Listed[str] | None = None
    unrelated_datasets: tuple[str, ...] = ()
    any_orientation: bool = False
    export: tuple[str, ...] = ()
    kept_export: tuple[str, ...] = ()

    def datasets(self) -> list[str]:
        named = self.unknown_datasets
        return list(self.unrelated_datasets if named is None else named)

    def seconds(self, fit: float, values: float) -> float:
        return 0.2 + 5e-5 * values
