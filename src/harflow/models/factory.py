"""From a `ClassifierSpec` to an unfitted classifier."""

import inspect
from typing import Any

from harflow.core.errors import HarflowError, invalid_choice
from harflow.core.registry import load
from harflow.models.base import Classifier
from harflow.models.spec import ClassifierSpec
from harflow.models.tabular import Tabular


def make_classifier(spec: ClassifierSpec, seed: int) -> Classifier:
    try:
        cls = load(spec.entry.target)
    except (ImportError, AttributeError, TypeError, ValueError) as error:
        raise HarflowError(
            f"cannot import the classifier '{spec.kind}': {error}. "
            "Check the import path, and that its package is installed."
        ) from error
    settings = dict(spec.settings)
    if inspect.isclass(cls) and issubclass(cls, Classifier):
        _check_names(cls, spec, extra=[])
        return cls(**{**settings, "seed": seed})
    if not (hasattr(cls, "fit") and hasattr(cls, "predict") and hasattr(cls, "get_params")):
        raise HarflowError(f"'{spec.kind}' is not a scikit-learn-compatible classifier class.")
    _check_names(cls, spec, extra=["scale"])
    scale = settings.pop("scale", False)
    if not isinstance(scale, bool):
        raise HarflowError(f"`scale` must be true or false, not {scale!r}.")
    try:
        return Tabular(cls(**settings), scale=scale, seed=seed)
    except (TypeError, ValueError) as error:
        raise HarflowError(
            f"cannot make '{spec.kind}': {error}. Give its settings under `classifiers`."
        ) from error


def _check_names(cls: Any, spec: ClassifierSpec, extra: list[str]) -> None:
    parameters = inspect.signature(cls).parameters
    if any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values()):
        return
    known = [name for name in parameters if name != "seed"] + extra
    for name in spec.settings:
        if name not in known:
            raise invalid_choice(f"`{spec.kind}` setting", name, known)
