"""From an estimator that was fitted in Python to a bundle."""

import json
import warnings
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import StandardScaler

from harflow.bundles import manifest as bundles
from harflow.bundles.save import LEAST_FLOAT32_AGREEMENT, Fitted, save_bundle
from harflow.core.errors import HarflowError
from harflow.core.files import atomic
from harflow.core.validation import validate
from harflow.library.arguments import plain
from harflow.library.arrays import with_names
from harflow.library.base import SAMPLED_WINDOWS, doubt_of_units, given_features
from harflow.library.estimators import Features, WindowClassifier
from harflow.models.method import Method
from harflow.models.spec import ClassifierSpec
from harflow.study.schema import KeptModel

VERIFIED_WINDOWS = 2000


def save_model(
    estimator: Any,
    path: str | PathLike[str],
    export: str | Sequence[str] = (),
    unknown: float | None = None,
) -> Path:
    """Write a fitted estimator as a bundle, for `load_model` and the `harflow` commands.

    Nothing is held out here, so the bundle's card gives no accuracy, and exports are compared with
    the estimator on its training windows. A model that a study keeps has both from new people.

    Parameters
    ----------
    estimator : fitted estimator
        `Accurate`, `Tiny`, one from `make_estimator`, a `Pipeline` from `Features` to a
        scikit-learn classifier, or a search that has refitted one of these.
    path : path
        The bundle's folder. An earlier bundle there is replaced.
    export : list of str, optional
        The TFLite files to write: `"float32"`, `"float16"` or `"int8"`.
    unknown : float, optional
        Let the model answer `unknown`, at the cost of about this share of a new person's known
        windows. The threshold is set by holding out each training subject in turn.

    Returns
    -------
    Path
        The bundle's folder.

    Examples
    --------
    >>> X, y, meta = harflow.load_dataset("watch").windows("2.56s")
    >>> path = harflow.save_model(harflow.Tiny().fit(X, y), "wrist", export=["int8"], unknown=0.05)
    """
    asked = validate(KeptModel, plain({"export": export, "unknown": unknown}), lambda k: str(k[0]))
    folder = _destination(Path(path))
    method, first = _method_of(estimator)
    X = first._trained
    index = with_names(X.window_index, "label", np.asarray(first._labels).ravel().astype(str))
    spec = method.classifier_spec
    names = {"features": method.preprocessor.spec.kind, "classifier": spec.kind}
    sources = {key: X.description.get(key, "") for key in ("citation", "terms")}
    with atomic(folder) as scratch:
        scratch.mkdir()
        save_bundle(
            scratch,
            name=folder.name,
            fitted=Fitted.of(method, index, asked.unknown),
            shipped=None,
            held_out=index.windows[:: 1 + len(index) // VERIFIED_WINDOWS],
            held_out_labels=None,
            step=index.step,
            derived=X.description.get("derived", []),
            precisions=list(dict.fromkeys(asked.export)),
            cell={"dataset": X.dataset, "window": X.shape[1], **names, "step": index.step},
            scores={},
            provenance={"settings": spec.settings, **sources},
            warnings=[doubt] if (doubt := doubt_of_units(index.windows)) else [],
        )
    for warning in bundles.read_manifest(folder)["warnings"]:
        warnings.warn(warning, stacklevel=2)
    return folder


def _destination(path: Path) -> Path:
    folder = path.expanduser().resolve()
    if folder.exists() and not (folder.is_dir() and bundles.holds_only_a_bundle(folder)):
        raise HarflowError(f"{path} exists, and holds more than a model. Name a new folder.")
    return folder


def _method_of(estimator: Any) -> tuple[Method, Features | WindowClassifier]:
    """The fitted method, and the step that knows its training windows."""
    estimator = getattr(estimator, "best_estimator_", estimator)
    steps = (
        [step for _, step in estimator.steps] if isinstance(estimator, Pipeline) else [estimator]
    )
    first, *rest = [step for step in steps if step not in (None, "passthrough")] or [None]
    if isinstance(first, WindowClassifier) and not rest and hasattr(first, "method_"):
        if not _is_json(first.method_.classifier_spec.settings):
            raise HarflowError(
                "a bundle cannot hold settings that are Python objects. Fit that classifier in a "
                "Pipeline after harflow.Features, and save the Pipeline."
            )
        return first.method_, first
    if isinstance(first, Features) and hasattr(first, "preprocessor_") and rest:
        return _from_pipeline(estimator, first, rest), first
    raise HarflowError(
        f"this {type(estimator).__name__} cannot be saved. Give a harflow estimator, or a Pipeline "
        "from harflow.Features to a classifier, after calling its `fit`."
    )


def _from_pipeline(pipeline: Pipeline, features: Features, steps: list[Any]) -> Method:
    """The very steps that were fitted. Nothing is fitted again."""
    last, name = steps[-1], type(steps[-1]).__name__
    has_scores = hasattr(last, "predict_proba") or hasattr(last, "decision_function")
    if not (has_scores and hasattr(last, "classes_")) or features._labels is None:
        raise HarflowError(
            f"{name} is no fitted classifier with scores. End the Pipeline with one."
        )
    if (classes := np.asarray(last.classes_).astype(str).tolist()) != sorted(classes):
        raise HarflowError(
            "a bundle's labels are text, and these sort differently as text. Fit the Pipeline on "
            "y.astype(str)."
        )
    fitted = {"classes": classes, "mean": None, "scale": None}
    if type(scaler := steps[0]) is StandardScaler and scaler.with_mean and scaler.with_std:
        fitted |= {"mean": np.float32(scaler.mean_), "scale": np.float32(scaler.scale_)}
        steps = steps[1:]
    module = type(last).__module__
    module = module.split("._")[0] if module.startswith("sklearn.") else module
    spec = ClassifierSpec(f"{module}.{name}", plain(last.get_params(deep=False)))
    if len(steps) > 1 or not _is_json(spec.settings):
        spec = ClassifierSpec("sklearn.pipeline.Pipeline", {"steps": []})
        last = Pipeline([(str(number), step) for number, step in enumerate(steps)])
    method = Method(features.preprocessor_.spec, spec)
    method.preprocessor = features.preprocessor_
    method.feature_count = len(features._names)
    method.classifier.restore(fitted | {"estimator": last})

    sample = features._trained[:: 1 + len(features._trained) // SAMPLED_WINDOWS]
    table = given_features(method.preprocessor.spec, sample.window_index)
    answers = method.classifier.predict(method.examples(sample.window_index.windows, table))
    if np.mean(answers == pipeline.predict(sample).astype(str)) < LEAST_FLOAT32_AGREEMENT:
        raise HarflowError(
            f"a bundle answers with the best-scoring class, and this {name} does not always. "
            "Use harflow.make_estimator, which does."
        )
    return method


def _is_json(settings: dict[str, Any]) -> bool:
    try:
        json.dumps(settings, allow_nan=False)
    except (TypeError, ValueError):
        return False
    return True
