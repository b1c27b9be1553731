"""Divide and conquer: one classifier picks a group, and that group's picks the activity.

Cho and Yoon, "Divide and Conquer-Based 1D CNN Human Activity Recognition Using Test Data
Sharpening", Sensors 18(4), 1055, 2018.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np

from harflow.core.errors import HarflowError, invalid_choice
from harflow.models.base import Classifier, Examples, State
from harflow.models.factory import make_classifier
from harflow.models.networks.network import Network
from harflow.models.papers.grouping import EXAMPLE, check_labels, discover_groups, given_groups
from harflow.models.papers.sharpening import search, sharpened
from harflow.models.spec import ClassifierSpec


@dataclass(eq=False, repr=False)
class TwoStage(Classifier):
    """Sharpening never changes the fitted stages, so runs with and without it are paired."""

    first: Any = "tree"  # a name, or `{from: name, ...}`
    second: Any = "logreg"  # the same, or a mapping from each group to one
    groups: Mapping[str, Sequence[str]] | None = None  # discovered if not given
    sharpen: bool | Sequence[str] = False  # every group, or those named
    sigmas: Sequence[float] = (3, 4, 5, 6, 7, 8)
    alphas: Sequence[float] = (0, 0.05, 0.1, 0.2, 0.5, 1, 2, 4, 8, 12)
    validation: float = 0.2  # the share of subjects held out to discover groups or to search
    tune_on: str = "validation"  # or "test", as the paper did for UCI HAR
    seed: int = 0

    def check(self, sample: Examples, classes: np.ndarray) -> None:
        if not (_is_number(self.validation) and 0 < self.validation < 1):
            raise HarflowError(f"`validation` must lie between 0 and 1, not {self.validation!r}.")
        self._check_sharpening(sample)
        self._make(self.first).check(sample, classes)
        if self.groups is None:
            if self._second_is_per_group() or not isinstance(self.sharpen, bool):
                raise HarflowError(f"`second` or `sharpen` names groups, so add {EXAMPLE}.")
            self._make(self.second).check(sample, classes)
            return
        check_labels(self.groups, classes)
        groups = given_groups(self.groups, classes)
        named = [*self.second] if self._second_is_per_group() else []
        for name in map(str, named + ([] if isinstance(self.sharpen, bool) else [*self.sharpen])):
            if name not in groups:
                raise invalid_choice("group", name, groups)
        for group, labels in groups.items():
            if len(labels) > 1:
                self._make_second(group).check(sample, np.array(labels))

    def fit(self, X: Examples, y: np.ndarray, checkpoints: Path | None = None) -> Self:
        self.classes_ = np.unique(y)
        if self.groups is None:
            self.groups_ = discover_groups(X, y, self.validation, self.seed)
        else:
            self.groups_ = given_groups(self.groups, self.classes_)
        self.first_: Classifier | None = None
        self.second_: dict[str, Classifier] = {}
        self.sharpening_: dict[str, tuple[float, float]] = {}
        self.searches_: dict[str, dict[str, Any]] = {}
        if len(self.groups_) > 1:
            group_of = {label: name for name, labels in self.groups_.items() for label in labels}
            coarse = np.array([group_of[label] for label in y])
            self.first_ = self._make(self.first).fit(X, coarse, _folder(checkpoints, "first"))
        for number, (group, labels) in enumerate(self.groups_.items()):
            if len(labels) > 1:
                own, folder = np.isin(y, labels), _folder(checkpoints, f"second{number}")
                self.second_[group] = self._make_second(group).fit(X[own], y[own], folder)
                if self._sharpens(group) and self.tune_on != "test":
                    self.sharpening_[group] = self._tune(group, X[own], y[own], folder)
        return self

    def predict_proba(self, X: Examples) -> np.ndarray:
        def second(group: str, rows: np.ndarray) -> np.ndarray:
            pair = self.sharpening_.get(group)
            return self.second_[group].predict_proba(sharpened(X[rows], *pair) if pair else X[rows])

        return self._route(X, second)

    def predict_proba_tuned_on(self, X: Examples, y: np.ndarray) -> np.ndarray:
        """Each half of a group's test windows is sharpened as suits the other half best."""

        def second(group: str, rows: np.ndarray) -> np.ndarray:
            stage = self.second_[group]
            if not self._sharpens(group) or len(rows) < 2:
                return stage.predict_proba(X[rows])
            halves, parts = np.array_split(rows, 2), []
            for number, (half, other) in enumerate(zip(halves, halves[::-1], strict=True), 1):
                found = search(stage, X[other], y[other], self.sigmas, self.alphas)
                self.searches_[f"{group}, test half {number}"] = found
                parts.append(
                    stage.predict_proba(sharpened(X[half], found["sigma"], found["alpha"]))
                )
            return np.concatenate(parts)

        return self._route(X, second)

    def details(self) -> dict[str, Any]:
        stages = {"first stage": self.first_.details()} if self.first_ else {}
        stages |= {group: stage.details() for group, stage in self.second_.items()}
        facts: dict[str, Any] = {
            "groups": self.groups_,
            "probabilities": all(stage.get("probabilities", True) for stage in stages.values()),
        }
        if self.searches_:
            facts["sharpening"] = self.searches_
        for name, stage in stages.items():
            if "parameters" in stage:
                facts["parameters"] = facts.get("parameters", 0) + stage["parameters"]
            for layer in stage.get("layers", []):
                facts.setdefault("layers", []).append({**layer, "name": f"{name}: {layer['name']}"})
            for network, curves in stage.get("curves", {}).items():
                title = name if network == "network" else f"{name}: {network}"
                facts.setdefault("curves", {})[title] = curves
        return facts

    def state(self) -> State:
        return {
            "classes": self.classes_.tolist(),
            "groups": self.groups_,
            "first": self.first_.state() if self.first_ else None,
            "second": {group: stage.state() for group, stage in self.second_.items()},
            "sharpening": {group: list(pair) for group, pair in self.sharpening_.items()},
            "searches": self.searches_,
        }

    def restore(self, state: State) -> Self:
        self.classes_ = np.array(state["classes"])
        self.groups_ = dict(sorted(state["groups"].items()))
        first, second = state["first"], state["second"]
        self.first_ = None if first is None else self._make(self.first).restore(first)
        self.second_ = {group: self._make_second(group).restore(second[group]) for group in second}
        self.sharpening_ = {group: tuple(pair) for group, pair in state["sharpening"].items()}
        self.searches_ = dict(state["searches"])
        return self

    def _route(self, X: Examples, second: Callable[[str, np.ndarray], np.ndarray]) -> np.ndarray:
        """The first stage's doubt is spread evenly, so that it cannot overturn the decision."""
        coarse = self.first_.predict_proba(X) if self.first_ else np.ones((len(X), 1))
        within = np.zeros((len(X), len(self.classes_)))
        for number, (group, labels) in enumerate(self.groups_.items()):
            rows = np.flatnonzero(coarse.argmax(axis=1) == number)
            if len(rows):
                cells = np.ix_(rows, np.searchsorted(self.classes_, labels))
                within[cells] = second(group, rows) if group in self.second_ else 1
        trust = coarse.max(axis=1, keepdims=True)
        return np.asarray(trust * within + (1 - trust) / len(self.classes_))

    def _tune(
        self, group: str, X: Examples, y: np.ndarray, checkpoints: Path | None
    ) -> tuple[float, float]:
        """Choose σ and α on subjects that the judging classifier was not fitted on."""
        if len(self.sigmas) == len(self.alphas) == 1:
            return self.sigmas[0], self.alphas[0]
        judge = self.second_[group]
        if isinstance(judge, Network) and judge.validation:
            _, held = X.hold_out(judge.validation, judge.seed)
        else:
            fitting, held = X.hold_out(self.validation, self.seed)
            judge = self._make_second(group)
            judge.fit(X[fitting], y[fitting], _folder(checkpoints, "search"))
        found = self.searches_[group] = search(judge, X[held], y[held], self.sigmas, self.alphas)
        return found["sigma"], found["alpha"]

    def _make(self, stage: object) -> Classifier:
        return make_classifier(ClassifierSpec.parse(stage), self.seed)

    def _make_second(self, group: str) -> Classifier:
        if not self._second_is_per_group():
            return self._make(self.second)
        stages = {str(name): stage for name, stage in self.second.items()}
        if group not in stages:
            raise HarflowError(f"`second` has no classifier for the group '{group}'. Add one.")
        return self._make(stages[group])

    def _second_is_per_group(self) -> bool:
        return isinstance(self.second, Mapping) and "from" not in self.second

    def _sharpens(self, group: str) -> bool:
        return self.sharpen if isinstance(self.sharpen, bool) else group in map(str, self.sharpen)

    def _check_sharpening(self, sample: Examples) -> None:
        if not isinstance(self.sharpen, bool | list | tuple):
            raise HarflowError(
                f"`sharpen` must be true, false or a list of groups, not {self.sharpen!r}."
            )
        if self.tune_on not in ("validation", "test"):
            raise invalid_choice("`tune_on`", self.tune_on, ("validation", "test"))
        if self.tune_on == "test" and not self.sharpen:
            raise HarflowError("`tune_on: test` has nothing to tune. Add `sharpen: true`.")
        if not (_are_numbers(self.sigmas) and min(self.sigmas) > 0):
            raise HarflowError(f"`sigmas` must be a list of numbers above 0, not {self.sigmas!r}.")
        if not (_are_numbers(self.alphas) and min(self.alphas) >= 0):
            raise HarflowError(f"`alphas` must be a list of numbers from 0, not {self.alphas!r}.")
        if self.sharpen and not sample.features.shape[1]:
            raise HarflowError(
                "sharpening works along the feature vector, and there is none. "
                "Choose a feature set such as `summary`, or turn `sharpen` off."
            )


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and math.isfinite(value)


def _are_numbers(values: object) -> bool:
    return isinstance(values, list | tuple) and bool(values) and all(map(_is_number, values))


def _folder(checkpoints: Path | None, name: str) -> Path | None:
    return checkpoints / name if checkpoints else None
