"""The tables that set cells beside each other, or beside a paper."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from harflow.evaluation.columns import METHOD
from harflow.evaluation.grouping import group_by, grouped
from harflow.evaluation.metrics import TUNED, Scored
from harflow.evaluation.results import CELL_ID

Rows = Iterator[dict[str, Any]]

TIERS = {"shuffled": "window", "trial": "trial", "subject": "subject"}
SERIES = ["dataset", "window", "step", "base_features", "classifier", "protocol"]
SAME_ON_EVERY_TARGET = ("bytes", "parameters", "accuracy")


def feature_setting(scored: Scored, name: str) -> Any:
    return scored.cell.settings["features"].get(name)


def ablation(cells: list[Scored]) -> Rows:
    for series in grouped((s for s in cells if s.cell.in_ablation), SERIES):
        series.sort(key=lambda scored: scored.summary["feature_count"] or 0)
        for scored in series:
            groups = feature_setting(scored, "groups")
            yield {
                **scored.summary,
                "base_features": scored.cell.base_features,
                "groups": "all" if groups is None else "+".join(groups) or "none",
                **_change(scored, series[0]),
            }


def _change(scored: Scored, reference: Scored) -> dict[str, float]:
    """With its interval, paired by subject. The reference itself has none."""
    return {"change": 0.0} if scored is reference else scored.outcome.against(reference.outcome)


def explained_variance(scored: Scored) -> np.ndarray:
    """Each principal component's share of the variance, averaged over folds."""
    return np.asarray(pd.DataFrame(scored.details("explained_variance")).mean())


def pca(cells: list[Scored]) -> Rows:
    for series in grouped((s for s in cells if s.cell.in_pca), SERIES):
        whole = next((s for s in series if feature_setting(s, "pca") is None), None)
        for scored in sorted(series, key=lambda s: feature_setting(s, "pca") or np.inf):
            components = feature_setting(scored, "pca")
            shares = explained_variance(scored)[:components]
            yield {
                **scored.summary,
                "base_features": scored.cell.base_features,
                "components": components,
                "explained_variance": shares.sum() if len(shares) else np.nan,
                **(_change(scored, whole) if whole else {}),
            }


def leakage(cells: list[Scored]) -> Rows:
    """A row per method that was scored in at least two of the three ways."""
    for method in grouped(cells, METHOD):
        # Of several protocols of one kind, take the one with the most subjects, then folds.
        method.sort(key=lambda scored: (-scored.summary["subjects"], -scored.summary["folds"]))
        by_kind = group_by(method, lambda scored: scored.cell.tested_on)
        found = {tier: by_kind[kind][0] for tier, kind in TIERS.items() if kind in by_kind}
        if len(found) < 2:
            continue
        accuracy = defaultdict(lambda: np.nan, {t: s.outcome.accuracy for t, s in found.items()})
        shuffled = found.get("shuffled")
        yield {
            **method[0].cell.identity,
            "caution": TUNED if any(s.cell.tuned_on_test for s in found.values()) else "",
            **{f"{tier}_accuracy": accuracy[tier] for tier in TIERS},
            **{f"{tier}_protocol": scored.cell.protocol for tier, scored in found.items()},
            "overstatement": accuracy["shuffled"] - accuracy["subject"],
            "trial_overstatement": accuracy["trial"] - accuracy["subject"],
            "shared_samples": shuffled.summary["shared_samples"] if shuffled else np.nan,
            "same_subjects": len({tuple(s.outcome.subjects) for s in found.values()}) == 1,
        }


def published(entries: list[dict[str, Any]], tables: dict[str, pd.DataFrame]) -> Rows:
    for entry in entries:
        measure = entry["measure"]
        for ours in _measured(entry, tables) or [{}]:
            value = ours.get(measure, np.nan)
            value = np.nan if pd.isna(value) else float(value)
            yield {
                **entry,
                "caution": ours.get("caution", ""),
                "target": None if measure in SAME_ON_EVERY_TARGET else ours.get("target"),
                "published": entry["value"],
                "ours": value,
                "difference": value - entry["value"],
            }


def _measured(entry: dict[str, Any], tables: dict[str, pd.DataFrame]) -> list[dict[str, Any]]:
    """The rows that hold our figure for a paper's: one, or one per target if it is a speed."""
    is_export = bool(entry.get("precision"))
    keys = [*CELL_ID, "precision"] if is_export else CELL_ID
    for name in ("exported", "device") if is_export else ("scores",):
        table = tables[name]
        if entry["measure"] not in table or table.empty:
            continue
        rows = table[(table[keys] == pd.Series({key: entry[key] for key in keys})).all(axis=1)]
        if len(rows):
            per_target = name == "device" and entry["measure"] not in SAME_ON_EVERY_TARGET
            rows = rows.drop_duplicates("target") if per_target else rows[:1]
            return list(rows.to_dict("records"))
    return []
