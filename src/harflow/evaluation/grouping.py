"""Cells or rows in groups, each of which keeps the order that they came in."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from operator import attrgetter, itemgetter
from typing import Any, TypeVar

from harflow.evaluation.metrics import Scored

T = TypeVar("T")
R = TypeVar("R", bound=Mapping[str, Any])


def group_by(items: Iterable[T], key: Callable[[T], Hashable]) -> dict[Any, list[T]]:
    groups: dict[Any, list[T]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups


def grouped(cells: Iterable[Scored], fields: list[str]) -> list[list[Scored]]:
    """The cells that agree in these fields."""
    return list(group_by(cells, attrgetter(*(f"cell.{name}" for name in fields))).values())


def grouped_rows(rows: Iterable[R], columns: list[str]) -> list[list[R]]:
    return list(group_by(rows, itemgetter(*columns)).values())
