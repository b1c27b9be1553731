"""Personalisation: from a bundle and a support set to a new bundle, with its files verified."""

import hashlib
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from harflow.bundles import manifest as bundles
from harflow.bundles.rejection import verify_rejection
from harflow.bundles.save import (
    LEAST_FLOAT32_AGREEMENT,
    LEAST_SHIPPED_AGREEMENT,
    write_export,
    write_manifest,
)
from harflow.bundles.state import load_state, save_state
from harflow.core.errors import HarflowError
from harflow.core.ordering import natural_sort
from harflow.export.last_layer import with_head
from harflow.export.litert import LiteModel
from harflow.export.rejection import with_rejector
from harflow.export.tflite import convert
from harflow.models.adaptation.accepting import accepting
from harflow.models.adaptation.adapter import Adapter
from harflow.models.adaptation.memory import Memory, design
from harflow.models.method import Method
from harflow.models.rejection.answer import UNKNOWN_ABOVE
from harflow.models.rejection.rejector import Rejector
from harflow.signals.augmentation import augment
from harflow.signals.index import WindowIndex
from harflow.signals.windows import Windows

CHECKED_WINDOWS = 500
CONFIDENT = 0.6  # the probability from which an answer speaks against a label
FAR_DEGREES = 90
NEAR_TIE = 0.002  # of probabilities, below which float32 may rightly choose the other label


class Adaptation:
    """Loading comes first, so that a model that cannot be adapted is refused at once."""

    def __init__(self, source: Path, trust: bool = False) -> None:
        self.source, self.manifest = source, bundles.read_manifest(source)
        bundles.check_state(source, self.manifest)
        self._state = state = load_state(source / bundles.STATE, trust)
        self._method = Method.from_state(state)
        memory = Memory(**state["memory"]) if state.get("memory") else None
        self._adapter = Adapter(self._method, memory)
        self._rejector = Rejector.from_state(state["rejector"]) if "rejector" in state else None

    def write(self, folder: Path, name: str, support: WindowIndex) -> bundles.Manifest:
        """Fill the empty `folder`. All of `support`'s labels must be the model's."""
        method, windows, labels = self._method, support.windows, support.labels
        before = _Answers.of(method, self._rejector, windows)
        self._adapter.adapt(windows, labels)
        rejector = self._rejector and accepting(self._rejector, windows, labels)
        after = _Answers.of(method, rejector, windows)

        rejection = {"rejector": rejector.state()} if rejector else {}
        save_state(self._state | method.state() | rejection, folder / bundles.STATE)
        exports, agreement = self._export(
            folder, rejector, windows[:: 1 + len(windows) // CHECKED_WINDOWS]
        )
        record = {
            "from": self.manifest["name"],
            "subjects": natural_sort(set(support.subjects.tolist())),
            "sha256": hashlib.sha256(windows.signals.tobytes()).hexdigest(),
            "labels": dict(_per_label(support, before, after)),
            "agreement": agreement,
        }
        warnings = [*self.manifest["warnings"], *self._warnings(record)]
        manifest = self.manifest | {
            "name": name,
            "exports": exports,
            "warnings": list(dict.fromkeys(warnings)),
            "adapted": [*self.manifest.get("adapted", []), record],
        }
        write_manifest(folder, manifest)
        return manifest

    def _export(
        self, folder: Path, rejector: Rejector | None, support: Windows
    ) -> tuple[dict[str, Any], dict[str, float]]:
        """The manifest's `exports`, and how often each file gives the adapted model's label."""
        exports: dict[str, Any] = {}
        agreement: dict[str, float] = {}
        if not self.manifest["exports"]:
            return exports, agreement
        method, old, new = self._method, self._adapter.head, self._method.classifier.head()
        assert old is not None and new is not None
        rows = design(method, support)
        for precision, entry in self.manifest["exports"].items():
            former = bundles.read_export(self.source, self.manifest, precision)
            content = with_head(former, old, new, rows) or convert(
                method, precision, _and_turned(support)
            )
            # Turned windows may lie beyond int8's ranges, as they did before adapting.
            checked = support if precision == "int8" else _and_turned(support)
            if rejector:
                content = with_rejector(content, rejector)
                verify_rejection(content, rejector, checked)
            agreement[precision] = _agreement(
                content, precision, checked, method.predict_proba(checked)
            )
            exports[precision] = entry | write_export(folder, precision, content)
        return exports, agreement

    def _warnings(self, record: dict[str, Any]) -> Iterator[str]:
        others = [label for label in self.manifest["labels"] if label not in record["labels"]]
        if others and self._adapter.may_forget:
            yield (
                f"{', '.join(others)} had no labels, and this model has no memory of its training "
                "data to protect them. Label every class, or build the model again with this "
                "release of harflow."
            )
        for precision, share in record["agreement"].items():
            if share < LEAST_SHIPPED_AGREEMENT:
                yield f"the adapted {precision} file agrees with its model on only {share:.1%}."


@dataclass(frozen=True)
class _Answers:
    labels: np.ndarray
    is_confident: np.ndarray
    rejected: np.ndarray | None

    @classmethod
    def of(cls, method: Method, rejector: Rejector | None, windows: Windows) -> "_Answers":
        examples = method.examples(windows)
        is_confident = method.classifier.predict_proba(examples).max(axis=1) >= CONFIDENT
        rejected = rejector.score(windows) > UNKNOWN_ABOVE if rejector else None
        return cls(method.classifier.predict(examples), is_confident, rejected)


def _per_label(
    support: WindowIndex, before: _Answers, after: _Answers
) -> Iterator[tuple[str, dict[str, Any]]]:
    windows = support.windows
    for label in sorted(set(support.labels.tolist())):
        own = support.labels == label
        starts = windows.rows[own]
        samples = windows.length + np.minimum(np.diff(starts), windows.length).sum()
        facts = {"windows": len(starts), "seconds": round(samples / windows.layout.rate, 1)}
        for when, answers in ("before", before), ("after", after):
            facts[f"right_{when}"] = float(np.mean(answers.labels[own] == label))
            if answers.rejected is not None:
                facts[f"rejected_{when}"] = float(answers.rejected[own].mean())
        for other, count in Counter(before.labels[own & before.is_confident].tolist()).items():
            if other != label and count > len(starts) / 2:
                facts["taken_for"] = other
        yield label, facts


def _and_turned(windows: Windows) -> Windows:
    """The wearer's windows, then turned ones, which reach classes that were not labelled."""
    x, layout = windows.array(), windows.layout
    many = np.resize(x, (max(len(x), CHECKED_WINDOWS // 2), *x.shape[1:]))
    far = augment(many, layout, np.random.default_rng(0), FAR_DEGREES)
    return Windows.from_array(np.concatenate([x, far]), layout)


def _agreement(content: bytes, precision: str, windows: Windows, expected: np.ndarray) -> float:
    found = LiteModel(content).predict_proba(windows.array())
    given_up = expected.max(axis=1) - expected[np.arange(len(found)), found.argmax(axis=1)]
    share = float(np.mean(given_up <= NEAR_TIE))
    if not np.isfinite(found).all() or (precision == "float32" and share < LEAST_FLOAT32_AGREEMENT):
        raise HarflowError(
            f"the adapted {precision} export agrees with its model on only {share:.1%} of "
            f"{len(windows)} windows. Build the bundle again, then adapt it."
        )
    return share
