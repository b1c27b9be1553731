"""A study's result files: metrics, predictions, tables and the data for `dvc plots`."""

from collections import Counter
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from harflow.core.files import atomic, remove, write_json, write_text
from harflow.core.spreadsheets import write_csv
from harflow.evaluation import typeset
from harflow.evaluation.columns import ALWAYS_WRITTEN
from harflow.evaluation.results import CELL, CELL_ID, CellResult, StudyResults
from harflow.evaluation.tables import Analysis, analyse

DECIMALS = 6
PLOTTED_PER_DATASET = 4
MOST_PLOTTED_FIELDS = 3000  # of confusion matrices, so that their file stays small enough for git
P_VALUES = ("p", "p_holm")
EXACT_COSTS = ("flash_bytes", "ram_bytes", "instructions")  # unlike times, they repeat
WINDOW_COLUMNS = [*CELL, "seed", "fold", "subject", "trial", "start", "label"]
COLUMN_TYPES = {
    **dict.fromkeys(["window", "step", "seed", "fold", "start"], pa.int64()),
    "confidence": pa.float32(),
}


def write_results(results: StudyResults, folder: Path) -> Analysis:
    analysis = analyse(results)
    tables = {name: _rounded(table) for name, table in analysis.tables.items()}
    for name, table in analysis.tables.items():
        _write_table(table, folder / "tables" / f"{name}.csv", always=name in ALWAYS_WRITTEN)
    _write_plots(tables["scores"], folder / "plots")
    write_csv(_confusions(results, analysis), folder / "plots" / "confusion.csv")
    _write_predictions(results, analysis, folder)
    write_json(folder / "metrics.json", _metrics(results, tables))
    return analysis


def _rounded(table: pd.DataFrame) -> pd.DataFrame:
    rounded = table.copy()
    for name in table.select_dtypes("float").columns:
        if name in P_VALUES:
            rounded[name] = table[name].map(lambda p: float(f"{p:.4g}"))
        else:
            rounded[name] = table[name].round(DECIMALS) + 0.0  # adding turns -0.0 into 0.0
    return rounded


def _write_table(table: pd.DataFrame, path: Path, always: bool) -> None:
    if table.empty and not always:
        for suffix in ".csv", ".md", ".tex":
            remove(path.with_suffix(suffix))  # or an earlier run's would pass for this one's
        return
    write_csv(_rounded(table), path)
    write_text(path.with_suffix(".md"), typeset.markdown(table))
    write_text(path.with_suffix(".tex"), typeset.latex(table))


def _names(row: dict[str, Any]) -> list[str]:
    """A cell's path in metrics.json."""
    marks = row["caution"].replace(", ", ",").replace(" ", "_")
    protocol = f"{row['protocol']}({marks})" if marks else row["protocol"]
    window = f"w{row['window']}s{row['step']}"
    return [row["dataset"], window, row["features"], row["classifier"], protocol]


def _metrics(results: StudyResults, tables: dict[str, pd.DataFrame]) -> dict[str, Any]:
    tree: dict[str, Any] = {}

    def add(row: dict[str, Any], below: list[str], measures: list[str]) -> None:
        node = tree
        for name in [*_names(row), *below]:
            node = node.setdefault(name, {})
        node.update({name: row[name] for name in measures if pd.notna(row.get(name))})

    for row in sorted(tables["scores"].to_dict("records"), key=_names):
        add(row, [], ["accuracy", "macro_f1", "parameters"])
    for reporting in results.evaluators.values():
        for row in tables[reporting.table].to_dict("records"):
            if found := reporting.metrics(row):
                add(row, *found)
    for row in tables["device"].sort_values(["model", "precision"]).to_dict("records"):
        add(row, ["models", row["model"], row["precision"]], ["accuracy", "bytes", *EXACT_COSTS])
    return tree


def _write_plots(scores: pd.DataFrame, folder: Path) -> None:
    rows = sorted(scores.to_dict("records"), key=lambda row: [row[name] for name in CELL])
    cells = [(" ".join(_names(row)), row["accuracy"], row["macro_f1"]) for row in rows]
    write_csv(
        pd.DataFrame(cells, columns=["cell", "accuracy", "macro_f1"]), folder / "accuracy.csv"
    )
    steps = Counter(tuple(row[name] for name in CELL) for row in rows)
    points = []
    for row in rows:
        dataset, _, *method = _names(row)
        if steps[tuple(row[name] for name in CELL)] > 1:
            method.append(f"s{row['step']}")
        points.append((" ".join([dataset, *method]), row["window"], row["accuracy"]))
    write_csv(
        pd.DataFrame(sorted(points), columns=["method", "window", "accuracy"]),
        folder / "window.csv",
    )


def _confusions(results: StudyResults, analysis: Analysis) -> pd.DataFrame:
    """Of exported models, and of several leading cells: the best may differ between commits."""
    exported = set(map(tuple, results.device[CELL_ID].to_numpy()))
    strictest = {r.best.cell.dataset: r for r in reversed(analysis.rankings) if r.ranked}.values()
    fields = sum(len(ranking.best.outcome.classes) ** 2 for ranking in strictest)
    each = min(PLOTTED_PER_DATASET, max(1, MOST_PLOTTED_FIELDS // max(1, fields)))
    best = [scored for ranking in strictest for scored in ranking.cells[:each]]
    tables = [pd.DataFrame(columns=["cell", "label", "predicted", "windows", "percent"])]
    for scored in analysis.cells:
        if scored in best or tuple(scored.cell.identity.values()) in exported:
            frame = scored.cell.predictions
            counts = pd.crosstab(frame["label"].astype(str), frame["predicted"].astype(str))
            shares = 100 * counts.div(counts.sum(axis=1), axis=0)
            table = pd.DataFrame({"windows": counts.stack(), "percent": shares.stack().round(1)})
            tables.append(table.reset_index().assign(cell=" ".join(_names(scored.key))))
    return pd.concat(tables).sort_values(["cell", "label", "predicted"])


def _write_predictions(results: StudyResults, analysis: Analysis, folder: Path) -> None:
    cells = [scored.cell for scored in analysis.cells]
    extra = {name for cell in cells for name in cell.predictions if name.startswith("predicted:")}
    columns = [*WINDOW_COLUMNS, "predicted", "step", "confidence", *sorted(extra)]
    _write_parquet([(c, c.predictions) for c in cells], columns, folder / "predictions.parquet")
    for evaluator, reporting in results.evaluators.items():
        own = [cell for cell in cells if evaluator in cell.evaluations]
        for name, answers in reporting.window_files.items():
            frames = [(cell, cell.evaluations[evaluator].tables[name]) for cell in own]
            _write_parquet(frames, [*WINDOW_COLUMNS, *answers, "step"], folder / f"{name}.parquet")


def _write_parquet(
    frames: list[tuple[CellResult, pd.DataFrame]], columns: list[str], path: Path
) -> None:
    """One cell at a time, so that a large study is never in memory twice."""
    schema = pa.schema([(name, COLUMN_TYPES.get(name, pa.string())) for name in columns])
    with atomic(path) as scratch, pq.ParquetWriter(scratch, schema, compression="zstd") as writer:
        for cell, frame in frames:
            arrays = [
                pa.array(frame[field.name]).cast(field.type, safe=False)
                if field.name in frame
                else pa.repeat(pa.scalar(cell.identity.get(field.name), field.type), len(frame))
                for field in schema
            ]
            writer.write_table(pa.table(arrays, schema=schema))
