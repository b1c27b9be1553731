"""How large the best cell's model is, and how to get it."""

import re
import sys
from io import StringIO

from ruamel.yaml import YAML

from harflow.evaluation.across import BYTES_PER_PARAMETER
from harflow.evaluation.metrics import Scored
from harflow.export.exportable import obstacle
from harflow.features.spec import FeatureSpec
from harflow.models.spec import ClassifierSpec
from harflow.report.formatting import size, whole
from harflow.report.view import DatasetView


def winning_model(view: DatasetView) -> tuple[str, str]:
    """In words, and the entry of a study that would keep it if none does yet."""
    best = view.cells[0]
    rows = [*view.rows_of(best, "exported"), *view.rows_of(best, "device")]
    files = {row["precision"]: row["bytes"] for row in rows}
    sizes = [f"{size(count)} as {precision}" for precision, count in files.items()]
    if parameters := best.summary["parameters"]:
        weights = f"which are {size(BYTES_PER_PARAMETER * parameters)} as float32"
        sizes = [f"{whole(parameters)} parameters", *(sizes or [weights])]
    if not sizes and (stored := best.folds[0].get("model_bytes")):
        sizes = [f"a compressed size of {size(stored)}"]
    text = f"The model has {', '.join(sizes)}. " if sizes else ""
    if kept := best.cell.kept_as:
        return f"{text}It is in the folder models/{kept[0]} beside this page.", ""
    text += "To get the model, add this entry to the study's models and run again."
    return text, _entry(best)


def _entry(best: Scored) -> str:
    cell, settings = best.cell, best.cell.settings
    window = {key: value for key, value in settings["window"].items() if value}
    keys = {**cell.identity, "window": window if len(window) > 1 else window["length"]}
    del keys["step"]
    specs = FeatureSpec(**settings["features"]), ClassifierSpec(**settings["classifier"])
    if not obstacle(*specs):
        keys["export"] = ["float32"]
    yaml, text = YAML(typ="safe", pure=True), StringIO()
    yaml.default_flow_style, yaml.width = True, sys.maxsize
    yaml.representer.sort_base_mapping_type_on_output = False
    yaml.dump(keys, text)
    name = re.sub(r"[^\w-]", "_", f"{cell.dataset}_best", flags=re.ASCII)
    return f"{name}: {text.getvalue().strip()}"
