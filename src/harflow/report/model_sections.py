"""The sections on the models themselves: size, speed and training."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import pandas as pd

from harflow.evaluation.columns import COLUMNS, METHOD
from harflow.evaluation.grouping import group_by, grouped, grouped_rows
from harflow.evaluation.metrics import Scored
from harflow.report import formatting, study_figures
from harflow.report.blocks import Blocks, Column, Figure, Row, folded, table
from harflow.report.formatting import ACCURACY, CELL, described, number, percent, size, whole
from harflow.report.view import DatasetView

PRECISION, SIZE = Column("Precision", "precision"), Column("Size", "bytes", size)
KEPT = [Column("Model", "model"), PRECISION, Column("Accuracy, first fold", "accuracy", percent)]
DEVICE_EXTRAS: dict[str, tuple[str, Callable[[Any], str]]] = {
    "p50_ms": ("p50, ms", number),
    "p95_ms": ("p95, ms", number),
    "p99_ms": ("p99, ms", number),
    "load_ms": ("Load, ms", number),
    "macs": ("Multiply-accumulates", whole),
    "peak_memory_mb": ("Peak memory, MB", number),
    "model_sha256": ("SHA-256", lambda digest: digest[:12]),
    "threads": ("Threads", whole),
    "batch": ("Inferences per batch", whole),
    "agreement": ("Agrees with trained", percent),
}
CHIP_COSTS = {  # in words, and as an axis
    "flash_bytes": ("flash", "Flash (kB)"),
    "ram_bytes": ("RAM", "RAM (kB)"),
    "instructions": ("instructions", "Instructions per window (thousands)"),
}
EMULATED = "an emulated Cortex-M4"
FIGURES_OF_A_KIND = 4
IN_BATCHES = (
    " A browser's clock is coarse, so batches were timed, and percentiles are of their means."
    " The times include the call from JavaScript. Accuracy was not measured there."
)


def device(view: DatasetView) -> Blocks:
    files = {(row["model"], row["precision"]): row for row in view.rows("device")}
    yield from _against([*files.values()], "bytes", "size", "File size (kB)")
    for target, rows in group_by(view.rows("device"), formatting.target).items():
        yield from _on_chip(rows) if rows[0]["target"] == "cortex_m4" else _timings(rows, target)
    columns = [*CELL, PRECISION, SIZE, ACCURACY, formatting.CHANGE, formatting.CHANGE_INTERVAL]
    columns.append(Column("Agrees with trained", "agreement", percent))
    yield from table(view.rows("exported"), columns, "Every fold's network, scored as exported.")
    yield from folded("Parameters per layer", _layers(view))
    yield from _costs(view)


def _against(rows: list[dict], cost: str, name: str, label: str, least: int = 2) -> Blocks:
    """Accuracy against a cost in thousands, or against the milliseconds of an inference."""
    rows = [r for r in rows if pd.notna(r["accuracy"]) and pd.notna(r[cost]) and r[cost] > 0]
    if len(rows) < least:
        return
    costs = [1000 / row[cost] if cost == "inferences_per_s" else row[cost] / 1000 for row in rows]
    caption = f"First-fold accuracy against {name}."
    if len({row["protocol"] for row in rows}) > 1:
        caption += " The models' protocols differ, so their accuracies do not compare."
    yield Figure(partial(study_figures.trade_off, rows, costs, label), caption)


def _timings(rows: list[dict], target: str) -> Blocks:
    def any_value(value: object) -> str:
        return number(value) if isinstance(value, float) else str(value)

    label = f"Milliseconds per inference on {formatting.target({'target': rows[0]['target']})}"
    yield from _against(rows, "inferences_per_s", f"latency on {target}", label)
    main = [*KEPT, SIZE, Column("Parameters", "parameters", whole)]
    main += [Column("Inferences per s", "inferences_per_s", number)]
    main += [Column("Cell", lambda row: described({**row, "caution": ""}))]
    more = []
    shown = [*COLUMNS["device"], "device", "runtime"]
    for name in (name for name in rows[0] if name not in shown):
        heading, format = DEVICE_EXTRAS.get(name, (name.replace("_", " ").capitalize(), any_value))
        more.append(Column(heading, name, format))
    details = table(rows, [*main[:2], *more]) if more else []
    batched = IN_BATCHES * bool(pd.notna(rows[0].get("batch")))
    yield from table(rows, main, f"Kept models, timed on {target}.{batched}")
    yield from folded(f"Latency and memory on {target}", details)


def _on_chip(rows: list[dict]) -> Blocks:
    for cost, (name, label) in CHIP_COSTS.items():
        yield from _against(rows, cost, f"{name} on {EMULATED}", label, least=1)
    columns = [
        *KEPT,
        Column("Flash", "flash_bytes", size),
        Column("RAM", "ram_bytes", size),
        Column("Instructions", "instructions", whole),
        Column("Windows checked", "checked_windows", whole),
        Column("Agrees with LiteRT", "litert_agreement", percent),
        Column("Remark", "remark"),
    ]
    caption = (
        f"Kept models as C, on {EMULATED} ({rows[0]['device']}). RAM includes the stack and a "
        "window's samples. Instructions are the most that one window took in the emulator: they "
        "are not a chip's cycles."
    )
    yield from table(rows, columns, caption)


def _layers(view: DatasetView) -> Blocks:
    columns = [Column("Layer", "layer"), Column("Output", "shape")]
    columns.append(Column("Parameters", "parameters", whole))
    for rows in grouped_rows(view.rows("layers"), METHOD):
        total = whole(sum(row["parameters"] for row in rows))
        title = f"{formatting.method(rows[0])}, window {formatting.window(rows[0])}: {total}"
        yield from folded(title, table(rows, columns))


def _costs(view: DatasetView) -> Blocks:
    rows = view.rows("cost")
    sets = {(row["base_features"], row["window"]): row for row in rows}
    yield from table(
        [{**row, "caution": ""} for row in sets.values() if row["feature_us_per_window"]],
        [
            Column("Feature set", "base_features"),
            Column("Window", "window", whole),
            Column("µs per window", "feature_us_per_window", number),
        ],
        "The cost of each feature set, in batches, on a computer.",
    )
    fits = [Column("Seconds per fit", "fit_seconds", number)]
    fits.append(Column("Predicting, µs per window", "predict_us_per_window", number))
    caption = "Rough: other jobs may have run at the same time."
    yield from folded("Time to fit and predict", table(rows, [*CELL, *fits], caption))


def training(view: DatasetView) -> Blocks:
    trained = [scored for scored in view.cells if scored.details("curves")]
    # Each classifier's best cell first, then its other feature sets.
    cells = [same[0] for same in grouped(trained, ["classifier"])]
    cells += [s for s, *_ in grouped(trained, ["classifier", "base_features"]) if s not in cells]
    curves = [figure for scored in cells for figure in _curves(scored)]
    searched = [scored for scored in view.cells if any(scored.details("sharpening"))]
    maps = [f for scored, *_ in grouped(searched, ["tuned_on_test"]) for f in _sharpening(scored)]
    choices = [*CELL, Column("Group", "group"), Column("σ", "sigma", number)]
    choices += [Column("α", "alpha", number), Column("Fits", "fits", whole)]
    groups = [*CELL, Column("Groups", "groups"), Column("Fits", "fits", whole)]
    yield from (*maps[:FIGURES_OF_A_KIND], *curves[: FIGURES_OF_A_KIND + 2])
    yield from folded("The groups of two-stage models", table(_groups(view), groups))
    yield from folded("The chosen σ and α", table(view.rows("sharpening"), choices))


def _by_name(scored: Scored, detail: str) -> dict[str, list[dict]]:
    found = defaultdict(list)
    for fit in scored.details(detail):
        for name, value in fit.items():
            found[name].append(value)
    return found


def _curves(scored: Scored) -> Iterator[Figure]:
    networks = _by_name(scored, "curves")
    for name, fits in networks.items():
        if not any(fits[0].values()):
            continue
        caption = described(scored.key) + (f", {name}." if len(networks) > 1 else ".")
        if len(fits) > 1:
            caption += f" The median and range of {len(fits)} fits."
        yield Figure(partial(study_figures.curves, fits), caption)


def _sharpening(scored: Scored) -> Iterator[Figure]:
    for group, searches in _by_name(scored, "sharpening").items():
        if not searches[0].get("accuracy"):  # σ and α were given, not searched
            continue
        caption = f"Sharpening in group {group} of {described(scored.key)}."
        if len(searches) > 1:
            caption += f" The mean of {len(searches)} fits."
        draw = partial(study_figures.sharpening, searches, scored.caution)
        yield Figure(draw, f"{caption} Outlined settings were chosen.")


def _groups(view: DatasetView) -> Iterator[Row]:
    for scored in view.cells:
        found = [
            " · ".join(sorted(f"({', '.join(labels)})" for labels in groups.values()))
            for groups in scored.details("groups")
        ]
        for groups in dict.fromkeys(found):
            yield {**scored.key, "groups": groups, "fits": found.count(groups)}
