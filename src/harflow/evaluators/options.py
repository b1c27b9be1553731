"""What planning knows of an evaluator."""

from typing import ClassVar, Self

from harflow.core.fields import Strict
from harflow.core.registry import load
from harflow.evaluators.registry import EVALUATORS
from harflow.features.registry import PROVIDED
from harflow.features.spec import FeatureSpec
from harflow.models.spec import ClassifierSpec


class BaseOptions(Strict):
    """A field that is not in `grid_keys` is another evaluator's key, or one of `study.asking`."""

    grid_keys: ClassVar[tuple[str, ...]]  # the first one turns the evaluator on
    example: ClassVar[str] = "true"  # of that key's value
    for_scoring: ClassVar[tuple[str, ...]] = ()  # fields that `run` ignores, and its key too
    needs_new: ClassVar[str] = (
        "window"  # or "trial", "subject", "dataset"; other cells are passed over
    )
    needs_signals: ClassVar[bool] = True  # or else `provided` features will do
    uses_model: ClassVar[bool] = True  # if not, the cells of a dataset and protocol share its job
    fits: ClassVar[bool] = False  # whether it trains models of its own, and so takes as long

    def obstacle(self, features: FeatureSpec, classifier: ClassifierSpec) -> str | None:
        """Why a method cannot have it, in words that follow the cell's name."""
        if self.fits and classifier.settings.get("tune_on") == "test":
            return f"is tuned on test data, so `{self.grid_keys[0]}` could not compare it fairly."
        if features.kind != PROVIDED or not self.needs_signals:
            return None
        return (
            f"cannot have `{self.grid_keys[0]}`, which needs features of raw windows, and not "
            "`provided` ones. Move it to a grid with other features."
        )

    def datasets(self) -> list[str]:
        """Those that it reads besides the cell's own."""
        return []

    def parts(self) -> list[Self]:
        """The options in pieces that run and are cached apart; none if there is nothing to do."""
        return [self]

    def seconds(self, fit: float, values: float) -> float:
        """Its usual time for a fold, from the fit's and from the windows times the channels."""
        return 0.2 * fit


def target(evaluator: str, part: str) -> str:
    names = {"options": "Options", "run": "Evaluator", "report": "REPORTING"}
    return f"harflow.evaluators.{evaluator}.{part}:{names[part]}"


def all_options() -> dict[str, type[BaseOptions]]:
    return {name: load(target(name, "options")) for name in EVALUATORS}
