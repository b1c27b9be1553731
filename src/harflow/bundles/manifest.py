"""`bundle.json`: what a bundle holds, what it takes as input and how well it did."""

import hashlib
from pathlib import Path
from typing import Any

from harflow.core.errors import HarflowError
from harflow.core.files import read_json
from harflow.counting.labels import default_count

FORMAT_VERSION = 3
# A model that never answers `unknown` is still written in the format that every release reads.
FORMAT_WITHOUT_REJECTION = 1
MANIFEST, CARD, STATE = "bundle.json", "README.md", "state"
MOST_EXACT_FIRST = ("float32", "float16", "int8")
COUNTED = ("steps", "repetitions", None)
FIELDS: dict[str, Any] = {
    "name": str,
    "labels": list,
    "channels": list,
    "units": list,
    "derived": list,
    "rate": int | float,
    "window": int,
    "step": int,
    "takes_signals": bool,
    "gravity": dict,
    "parameters": int | None,
    "scores": dict,
    "smoothing": dict,
    "exports": dict,
    "state": dict,
    "warnings": list,
}

Manifest = dict[str, Any]


def export_name(precision: str) -> str:
    return f"model.{precision}.tflite"


def read_manifest(folder: Path) -> Manifest:
    path = folder / MANIFEST
    if not path.is_file():
        inside = sorted(str(found.parent) for found in folder.glob(f"*/{MANIFEST}"))
        near = [str(folder.parent)] if (folder.parent / MANIFEST).is_file() else inside
        remedy = (
            f"Did you mean {' or '.join(near)}?"
            if near
            else "Give a folder in results/STUDY/models; in a fresh clone, run `dvc pull` first."
        )
        raise HarflowError(f"{folder} is not a model bundle: it has no {MANIFEST}. {remedy}")
    try:
        manifest = read_json(path)
    except ValueError as error:
        raise _damaged(path, str(error)) from error
    if not (isinstance(manifest, dict) and isinstance(manifest.get("format"), int)):
        raise _damaged(path, "it has no format version")
    if manifest["format"] > FORMAT_VERSION:
        raise HarflowError(f"{folder} was written by a newer harflow. Upgrade harflow to read it.")
    for key, kind in FIELDS.items():
        if key not in manifest or not isinstance(manifest[key], kind):
            raise _damaged(path, f"`{key}` is missing or of the wrong type")
    if min(manifest["rate"], manifest["window"], manifest["step"]) <= 0:
        raise _damaged(path, "`rate`, `window` and `step` must be above 0")
    rows = manifest["smoothing"].get("transitions")
    if "evidence" not in manifest["smoothing"] or len(rows or ()) != len(manifest["labels"]):
        raise _damaged(path, "`smoothing` does not fit `labels`")
    if not isinstance(manifest.get("unknown", {}), dict):
        raise _damaged(path, "`unknown` is of the wrong type")
    counts = manifest.get("counts", {})
    if not (isinstance(counts, dict) and all(kind in COUNTED for kind in counts.values())):
        raise _damaged(path, '`counts` must give each label "steps", "repetitions" or null')
    for precision, export in manifest["exports"].items():
        whole = isinstance(export, dict) and {"bytes", "sha256", "accuracy", "macs"} <= set(export)
        if not (whole and precision in MOST_EXACT_FIRST):
            raise _damaged(path, f"the export '{precision}' is not valid")
    return manifest


def counts_of(manifest: Manifest) -> dict[str, str | None]:
    """What is counted in each label's bouts. Where the bundle does not say, the name tells."""
    stated = manifest.get("counts", {})
    return {label: stated.get(label, default_count(label)) for label in manifest["labels"]}


def holds_only_a_bundle(folder: Path) -> bool:
    """Or nothing, so that replacing the folder loses no other file."""
    names = {path.name for path in folder.iterdir()}
    own = {MANIFEST, CARD, STATE, *map(export_name, MOST_EXACT_FIRST)}
    return not names or (MANIFEST in names and names <= own)


def choose_precision(manifest: Manifest, precision: str | None) -> str | None:
    """The one asked for, or else the most exact. None if the bundle has no exports."""
    held = [name for name in MOST_EXACT_FIRST if name in manifest["exports"]]
    if precision is None:
        return held[0] if held else None
    if precision not in held:
        raise HarflowError(
            f"the model '{manifest['name']}' has no {precision} export; it has "
            f"{', '.join(held) or 'none'}. Add it to the model's `export` in its study."
        )
    return precision


def read_export(folder: Path, manifest: Manifest, precision: str) -> bytes:
    return _read_checked(folder / export_name(precision), manifest["exports"][precision]["sha256"])


def check_state(folder: Path, manifest: Manifest) -> None:
    for name, digest in manifest["state"].items():
        _read_checked(folder / STATE / Path(name).name, digest)


def _read_checked(path: Path, digest: str) -> bytes:
    if not path.is_file():
        raise _damaged(path, "it is missing")
    content = path.read_bytes()
    if hashlib.sha256(content).hexdigest() != digest:
        raise _damaged(path, f"it is not the file that {MANIFEST} describes")
    return content


def _damaged(path: Path, why: str) -> HarflowError:
    return HarflowError(f"{path} is damaged: {why}. Copy or build the bundle again.")
