"""The hyperparameter grid of `tune`, for nested cross-validation. It imports nothing heavy."""

import json
from collections.abc import Iterator, Mapping
from copy import deepcopy
from dataclasses import replace
from functools import reduce
from itertools import product
from math import prod
from operator import getitem
from typing import Any, NamedTuple

from harflow.core.errors import HarflowError
from harflow.models.spec import OWN_NETWORK, ClassifierSpec

TUNE, TUNE_FOLDS = "tune", "tune_folds"
USUAL_FOLDS = 3
MOST_CANDIDATES = 500
# They say what runs and where, not how it learns.
NOT_TUNABLE = ("from", OWN_NETWORK, "threads", "gpus", "jobs", "tune_on", TUNE, TUNE_FOLDS)

Keys = tuple[str, ...]


class Candidate(NamedTuple):
    name: str  # the values that set it apart, such as `C=0.1, kernel=rbf`
    spec: ClassifierSpec  # with those values as plain settings, and no `tune`


def candidates(spec: ClassifierSpec) -> list[Candidate]:
    """Every combination, in the order written. Without `tune`, the classifier itself, unnamed."""
    settings = deepcopy(spec.settings)
    axes = dict(_take_axes(settings, spec.entry.stages, ()))
    if (count := prod(map(len, axes.values()))) > MOST_CANDIDATES:
        raise HarflowError(
            f"`tune` has {count:,} combinations, and the limit is {MOST_CANDIDATES}. List fewer."
        )
    found = []
    for values in product(*axes.values()):
        chosen = deepcopy(settings)
        for keys, value in zip(axes, values, strict=True):
            reduce(getitem, keys[:-1], chosen)[keys[-1]] = value
        names = (f"{'.'.join(keys)}={_text(v)}" for keys, v in zip(axes, values, strict=True))
        found.append(Candidate(", ".join(names), replace(spec, settings=chosen)))
    return found


def inner_folds(spec: ClassifierSpec) -> int:
    folds = spec.settings.get(TUNE_FOLDS, USUAL_FOLDS)
    if type(folds) is not int or folds < 2:
        raise HarflowError(f"`{TUNE_FOLDS}` must be a whole number from 2, not {folds!r}.")
    return folds


def _take_axes(
    settings: dict[str, Any], stages: Keys, at: Keys
) -> Iterator[tuple[Keys, list[Any]]]:
    """Removes `tune` here and from the stages, and yields where each list's values belong."""
    settings.pop(TUNE_FOLDS, None)
    tune = _checked(settings.pop(TUNE, None))
    yield from (((*at, name), values) for name, values in tune.items())
    for key in stages:
        inner = list(_stage_axes(settings[key], (*at, key)))
        if key not in tune:
            yield from inner
        elif any(list(_stage_axes(deepcopy(stage), ())) for stage in tune[key]):
            raise HarflowError(f"the choices for `{key}` cannot have a `tune` of their own.")


def _stage_axes(stage: Any, at: Keys) -> Iterator[tuple[Keys, list[Any]]]:
    if isinstance(stage, dict) and "from" in stage:
        yield from _take_axes(stage, (), at)
    elif isinstance(stage, dict):
        for group, each in stage.items():
            yield from _stage_axes(each, (*at, group))


def _checked(tune: object) -> Mapping[str, list[Any]]:
    example = "such as `tune: {max_depth: [4, 8, 16]}`"
    if tune is None:
        return {}
    if not isinstance(tune, Mapping):
        raise HarflowError(f"`tune` gives each setting a list of values, {example}.")
    for name, values in tune.items():
        if name in NOT_TUNABLE or not isinstance(name, str):
            raise HarflowError(f"`{name}` cannot be tuned. Give each value its own classifier.")
        if not (isinstance(values, list) and values):
            raise HarflowError(f"`tune` needs a list of values for `{name}`, {example}.")
        if len(set(map(repr, values))) < len(values):
            raise HarflowError(f"`tune` lists a value of `{name}` twice. Remove one.")
    return tune


def _text(value: object) -> str:
    if isinstance(value, dict) and "from" in value:
        kind, rest = value["from"], {key: each for key, each in value.items() if key != "from"}
        return f"{kind} {_text(rest)}" if rest else str(kind)
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False, default=str)
