"""Writing a bundle, and verifying each of its files on held-out windows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any, Self

import numpy as np

from harflow.bundles.card import card
from harflow.bundles.manifest import (
    CARD,
    FORMAT_VERSION,
    FORMAT_WITHOUT_REJECTION,
    MANIFEST,
    STATE,
    counts_of,
    export_name,
)
from harflow.bundles.rejection import describe_rejection, rejection_warnings, verify_rejection
from harflow.bundles.state import load_state, save_state
from harflow.bundles.suitability import gravity_of
from harflow.core.errors import HarflowError
from harflow.core.files import sha256, write_json, write_text
from harflow.core.ordering import natural_sort
from harflow.evaluation.trials import fit_smoother
from harflow.export.litert import LiteModel
from harflow.export.operations import multiply_accumulates
from harflow.export.rejection import with_rejector
from harflow.export.tflite import convert
from harflow.features.registry import PROVIDED
from harflow.models.adaptation.memory import Memory
from harflow.models.method import Method
from harflow.models.rejection.rejector import Rejector
from harflow.models.smoothing import Smoother
from harflow.signals.channels import UNITS, kind_of
from harflow.signals.index import WindowIndex
from harflow.signals.windows import Windows

LEAST_FLOAT32_AGREEMENT = 0.999
MOST_ACCURACY_LOST = 0.01
LEAST_SHIPPED_AGREEMENT = 0.98
SAMPLED_WINDOWS = 512
PACKAGES = ("harflow", "numpy", "scikit-learn", "tensorflow", "keras")


@dataclass(frozen=True)
class Fitted:
    method: Method
    training: Windows
    smoother: Smoother
    subjects: list[str]
    rejector: Rejector | None

    @classmethod
    def of(cls, method: Method, train: WindowIndex, unknown: float | None) -> Self:
        """With the rest of a model, fitted on the windows that `method` was."""
        any_orientation = method.classifier_spec.any_orientation
        rejector = Rejector.fit(train, unknown, any_orientation) if unknown else None
        subjects = natural_sort(set(train.subjects.tolist()) - {""})
        return cls(method, train.windows, fit_smoother(train, method.classes), subjects, rejector)


def save_bundle(
    folder: Path,
    *,
    name: str,
    fitted: Fitted,
    shipped: Fitted | None,
    held_out: Windows,
    held_out_labels: np.ndarray | None,
    step: int,
    derived: Sequence[str],
    precisions: Sequence[str],
    cell: dict[str, Any],
    scores: dict[str, Any],
    provenance: dict[str, Any],
    counts: Mapping[str, str | None] | None = None,
    warnings: Sequence[str] = (),
) -> None:
    """Fill the empty `folder` with `shipped` or, without one, with `fitted`.

    Accuracies are always those of `fitted`, which has not seen `held_out`. Where nothing was held
    out, pass training windows with no labels and no `scores`; no accuracy is then recorded.
    """
    kept = shipped or fitted
    layout, details = kept.training.layout, kept.method.details()
    takes_signals = kept.method.preprocessor.spec.kind != PROVIDED
    rejection = {"rejector": kept.rejector.state()} if kept.rejector else {}
    memory = Memory.of(kept.method, kept.training)  # for `harflow adapt`
    state = kept.method.state() | rejection | {"memory": memory and memory.state()}
    save_state(state, folder / STATE)
    if takes_signals:
        _check_restored(folder / STATE, kept.method, _sample(held_out))
    verification = None
    exports: dict[str, Any] = {}
    if precisions:
        verification, exports = _export(
            folder, fitted, shipped, held_out, held_out_labels, precisions
        )
    manifest: dict[str, Any] = {
        "format": FORMAT_VERSION if kept.rejector else FORMAT_WITHOUT_REJECTION,
        "name": name,
        "labels": kept.method.classes.tolist(),
        "channels": list(layout.channels),
        "units": [UNITS.get(kind_of(channel)) for channel in layout.channels],
        "derived": list(derived),
        "rate": float(layout.rate),
        "window": int(kept.training.length),
        "step": int(step),
        "takes_signals": takes_signals,
        "gravity": gravity_of(_sample(kept.training).array(), layout),
        "cell": cell,
        "parameters": details.get("parameters"),
        "probabilities": details.get("probabilities", True),
        "scores": scores,
        "refit": shipped is not None,
        "subjects": kept.subjects,
        "smoothing": {
            "transitions": kept.smoother.transitions.tolist(),
            "evidence": kept.smoother.evidence,
        },
        "verification": verification,
        "exports": exports,
        "warnings": [*warnings, *(_warnings(exports, verification) if verification else ())],
        "provenance": {"versions": {name: version(name) for name in PACKAGES}, **provenance},
        "any_orientation": kept.method.classifier_spec.any_orientation,
        "counts": counts or {},
    }
    manifest["counts"] = counts_of(manifest)
    if kept.rejector and fitted.rejector:
        labels = np.array([], str) if held_out_labels is None else held_out_labels
        manifest["unknown"] = describe_rejection(
            kept.rejector, fitted.rejector, held_out[: len(labels)], labels
        )
        manifest["warnings"] += rejection_warnings(kept.rejector)
    write_manifest(folder, manifest)


def write_manifest(folder: Path, manifest: dict[str, Any]) -> None:
    """It gains the checksums of the state that lies in `folder`."""
    manifest["state"] = {path.name: sha256(path) for path in sorted((folder / STATE).iterdir())}
    write_json(folder / MANIFEST, manifest)
    write_text(folder / CARD, card(manifest))


def write_export(folder: Path, precision: str, content: bytes) -> dict[str, Any]:
    """Returns what the manifest says of the file."""
    (path := folder / export_name(precision)).write_bytes(content)
    macs = multiply_accumulates(content)
    return {"file": path.name, "bytes": len(content), "sha256": sha256(path), "macs": macs}


def _export(
    folder: Path,
    fitted: Fitted,
    shipped: Fitted | None,
    held_out: Windows,
    labels: np.ndarray | None,
    precisions: Sequence[str],
) -> tuple[dict[str, Any], dict[str, Any]]:
    def accuracy(answers: np.ndarray) -> float | None:
        return None if labels is None else float(np.mean(answers == labels))

    trained = _labels(fitted.method, fitted.method.predict_proba(held_out))
    refitted = _labels(shipped.method, shipped.method.predict_proba(held_out)) if shipped else None
    exports = {}
    for precision in precisions:
        content, predicted, agreement = _verified(fitted, precision, held_out, trained)
        shipped_agreement = None
        if shipped and refitted is not None:
            content, _, shipped_agreement = _verified(shipped, precision, held_out, refitted)
        exports[precision] = write_export(folder, precision, content) | {
            "accuracy": accuracy(predicted),
            "agreement": agreement,
            "refit_agreement": shipped_agreement,
        }
    return {"windows": len(held_out), "accuracy": accuracy(trained)}, exports


def _verified(
    model: Fitted, precision: str, windows: Windows, expected: np.ndarray
) -> tuple[bytes, np.ndarray, float]:
    """The file, its labels, and the share of them that are the trained model's."""
    content = convert(model.method, precision, model.training)
    if model.rejector:
        content = with_rejector(content, model.rejector)
        verify_rejection(content, model.rejector, windows)
    lite = LiteModel(content)
    probabilities = np.concatenate([lite.predict_proba(batch) for batch in windows.batches()])
    if not np.isfinite(probabilities).all():
        raise HarflowError(
            f"the {precision} export gives probabilities that are not finite. "
            f"Normalise the features, or remove {precision} from `export`."
        )
    predicted = _labels(model.method, probabilities)
    agreement = float(np.mean(predicted == expected))
    if precision == "float32" and agreement < LEAST_FLOAT32_AGREEMENT:
        raise HarflowError(
            f"the float32 export agrees with the trained model on only {agreement:.2%} of "
            f"{len(windows)} windows, and {LEAST_FLOAT32_AGREEMENT:.1%} is required. "
            "A barely trained model can fail by near ties: train it longer, or remove `export`."
        )
    return content, predicted, agreement


def _check_restored(folder: Path, method: Method, windows: Windows) -> None:
    restored = Method.from_state(load_state(folder, trust=True))
    if not np.allclose(restored.predict_proba(windows), method.predict_proba(windows), atol=1e-4):
        raise HarflowError(
            "the stored model predicts differently from the trained one, so its classifier does "
            "not save all that it learns, or predicts at random. Remove it from `models`."
        )


def _warnings(exports: dict[str, Any], verification: dict[str, Any]) -> list[str]:
    warnings = []
    for precision, export in exports.items():
        is_tested = export["accuracy"] is not None
        lost = round(verification["accuracy"] - export["accuracy"], 9) if is_tested else 0
        if lost > MOST_ACCURACY_LOST:
            warnings.append(
                f"the {precision} export loses {100 * lost:.1f} points of accuracy "
                f"({verification['accuracy']:.1%} to {export['accuracy']:.1%})."
            )
        agreement = export["refit_agreement" if is_tested else "agreement"]
        if agreement is not None and agreement < LEAST_SHIPPED_AGREEMENT:
            warnings.append(
                f"the {'refitted ' * is_tested}{precision} file agrees with its model on only "
                f"{agreement:.1%} of windows."
            )
    return warnings


def _labels(method: Method, probabilities: np.ndarray) -> np.ndarray:
    return np.asarray(method.classes[probabilities.argmax(axis=1)])


def _sample(windows: Windows) -> Windows:
    return windows[:: max(1, len(windows) // SAMPLED_WINDOWS)]
