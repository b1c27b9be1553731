"""From motion-sensor recordings to compared, exported activity recognisers."""

from os import PathLike
from typing import TYPE_CHECKING, Any

from harflow.core.errors import HarflowError
from harflow.core.registry import load as _load

if TYPE_CHECKING:
    from harflow.counting.repetitions import count_repetitions
    from harflow.counting.steps import count_steps
    from harflow.inference.model import Model
    from harflow.library.estimators import Accurate, Features, Tiny, make_estimator
    from harflow.library.recordings import load_dataset, read_recordings
    from harflow.library.saving import save_model
    from harflow.library.studies import run_study

    __version__: str

# Every job imports this package, so each name's module is imported only when the name is used.
_MODULES = {
    "counting.repetitions": ("count_repetitions",),
    "counting.steps": ("count_steps",),
    "library.estimators": ("Accurate", "Features", "Tiny", "make_estimator"),
    "library.recordings": ("load_dataset", "read_recordings"),
    "library.saving": ("save_model",),
    "library.studies": ("run_study",),
}

__all__ = [
    "Accurate",
    "Features",
    "HarflowError",
    "Tiny",
    "__version__",
    "count_repetitions",
    "count_steps",
    "load_dataset",
    "load_model",
    "make_estimator",
    "read_recordings",
    "run_study",
    "save_model",
]


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return _load("importlib.metadata:version")("harflow")
    for module, names in _MODULES.items():
        if name in names:
            return _load(f"harflow.{module}:{name}")
    raise AttributeError(f"module 'harflow' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__


def load_model(
    path: str | PathLike[str],
    precision: str | None = None,
    *,
    trust: bool = False,
    reject: bool = True,
) -> "Model":
    """Open a bundle, to recognise activities in files, arrays and streams.

    Parameters
    ----------
    path : path
        A bundle, such as `results/STUDY/models/NAME`, or the name of a built-in model.
    precision : str, optional
        The export to run. The default is the most exact, or the trained classifier if it has none.
    trust : bool
        Whether the bundle may import code from outside harflow and scikit-learn.
    reject : bool
        If false, a model that could answer `unknown` gives its likeliest label instead.

    Returns
    -------
    Model
        The model, with `predict_file`, `predict`, `predict_proba`, `timeline` and `stream`.

    Examples
    --------
    >>> model = harflow.load_model("results/quickstart/models/watch_tiny")
    >>> timeline = model.timeline(model.predict_file("workout.csv", smoothing="offline"))
    """
    from harflow.inference.model import Model

    return Model(path, precision, trust=trust, reject=reject)
