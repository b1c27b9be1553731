"""The sections on the models themselves: size, speed and training."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import pandas as pd

from harflow.evaluation.columns import COLUMNS, METHOD
from harflow.evaluation.experiments import grouped
from harflow.evaluation.metrics import Scored
from harflow.report import formatting, study_figures
from harflow.report.blocks import Block, Column, Figure, Part, Row, folded, table
from harflow.report.formatting import ACCURACY, CELL, described, number, percent, size, whole
from harflow.report.view import DatasetView

PRECISION, SIZE = Column("Precision", "precision"), Column("Size", "bytes", size)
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


def device(view: DatasetView) -> Part:
    by_target = defaultdict(list)
    for row in view.rows("device"):
        by_target[formatting.target(row)].append(row)
    figures, blocks = [], []
    files = {(row["model"], row["precision"]): row for row in view.rows("device")}
    if len(sized := _with(list(files.values()), "bytes")) > 1:
        kilobytes = [row["bytes"] / 1000 for row in sized]
        draw = partial(study_figures.trade_off, sized, kilobytes, "File size (kB)")
        figures.append(Figure(draw, f"First-fold accuracy against size.{_unlike(sized)}"))
    for target, rows in by_target.items():
        if rows[0]["target"] == "cortex_m4":
            figures += _chip_figures(rows)
            blocks += _chip_table(rows)
            continue
        if len(timed := _with(rows, "inferences_per_s")) > 1:
            latency = [1000 / row["inferences_per_s"] for row in timed]
            label = (
                f"Milliseconds per inference on {formatting.target({'target': rows[0]['target']})}"
            )
            draw = partial(study_figures.trade_off, timed, latency, label)
            figures.append(
                Figure(draw, f"First-fold accuracy against latency on {target}.{_unlike(timed)}")
            )
        blocks += _timings(rows, target)
    columns = [*CELL, PRECISION, SIZE, ACCURACY, formatting.CHANGE, formatting.CHANGE_INTERVAL]
    columns.append(Column("Agrees with trained", "agreement", percent))
    blocks += table(view.rows("exported"), columns, "Every fold's network, scored as exported.")
    return Part(view.name, figures, [*blocks, *_layers(view), *_costs(view)])


def _with(rows: list[dict], cost: str) -> list[Row]:
    return [r for r in rows if pd.notna(r["accuracy"]) and pd.notna(r[cost]) and r[cost] > 0]


def _unlike(rows: list[Row]) -> str:
    differ = len({row["protocol"] for row in rows}) > 1
    return " The models' protocols differ, so their accuracies do not compare." * differ


def _timings(rows: list[dict], target: str) -> list[Block]:
    def any_value(value: object) -> str:
        return number(value) if isinstance(value, float) else str(value)

    main = [
        Column("Model", "model"),
        PRECISION,
        Column("Accuracy, first fold", "accuracy", percent),
        SIZE,
    ]
    main += [Column("Parameters", "parameters", whole)]
    main += [Column("Inferences per s", "inferences_per_s", number)]
    main += [Column("Cell", lambda row: described({**row, "caution": ""}))]
    more = []
    shown = [*COLUMNS["device"], "device", "runtime"]
    for name in (name for name in rows[0] if name not in shown):
        heading, format = DEVICE_EXTRAS.get(name, (name.replace("_", " ").capitalize(), any_value))
        more.append(Column(heading, name, format))
    details = table(rows, [*main[:2], *more]) if more else []
    batched = IN_BATCHES * bool(pd.notna(rows[0].get("batch")))
    return [
        *table(rows, main, f"Kept models, timed on {target}.{batched}"),
        *folded(f"Latency and memory on {target}", details),
    ]


def _chip_figures(rows: list[dict]) -> Iterator[Figure]:
    for cost, (name, label) in CHIP_COSTS.items():
        if built := _with(rows, cost):
            draw = partial(study_figures.trade_off, built, [r[cost] / 1000 for r in built], label)
            yield Figure(draw, f"First-fold accuracy against {name} on {EMULATED}.{_unlike(built)}")


def _chip_table(rows: list[dict]) -> list[Block]:
    columns = [
        Column("Model", "model"),
        PRECISION,
        Column("Accuracy, first fold", "accuracy", percent),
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
    return table(rows, columns, caption)


def _layers(view: DatasetView) -> list[Block]:
    networks = defaultdict(list)
    for row in view.rows("layers"):
        networks[tuple(row[name] for name in METHOD)].append(row)
    columns = [Column("Layer", "layer"), Column("Output", "shape")]
    columns.append(Column("Parameters", "parameters", whole))
    blocks = []
    for rows in networks.values():
        total = whole(sum(row["parameters"] for row in rows))
        title = f"{formatting.method(rows[0])}, window {formatting.window(rows[0])}: {total}"
        blocks += folded(title, table(rows, columns))
    return folded("Parameters per layer", blocks)


def _costs(view: DatasetView) -> list[Block]:
    rows = view.rows("cost")
    sets = {(row["base_features"], row["window"]): row for row in rows}
    features = table(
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
    return [*features, *folded("Time to fit and predict", table(rows, [*CELL, *fits], caption))]


def training(view: DatasetView) -> Part:
    trained = [scored for scored in view.cells if scored.details("curves")]
    # Each classifier's best cell first, then its other feature sets.
    cells = [same[0] for same in grouped(trained, ["classifier"])]
    cells += [s for s, *_ in grouped(trained, ["classifier", "base_features"]) if s not in cells]
    curves = [figure for scored in cells for figure in _curves(scored)]
    searched = [scored for scored in view.cells if any(scored.details("sharpening"))]
    kinds = [same[:1] for same in grouped(searched, ["tuned_on_test"])]
    maps = [figure for (scored,) in kinds for figure in _sharpening(scored)]
    choices = [*CELL, Column("Group", "group"), Column("σ", "sigma", number)]
    choices += [Column("α", "alpha", number), Column("Fits", "fits", whole)]
    groups = [*CELL, Column("Groups", "groups"), Column("Fits", "fits", whole)]
    return Part(
        view.name,
        [*maps[:FIGURES_OF_A_KIND], *curves[: FIGURES_OF_A_KIND + 2]],
        [
            *folded("The groups of two-stage models", table(_groups(view), groups)),
            *folded("The chosen σ and α", table(view.rows("sharpening"), choices)),
        ],
    )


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
