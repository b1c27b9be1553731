"""What stands in results/<study>/, and whether it is what the present code and data give.

Git and DVC both write to that folder, so neither its time stamps nor its existence say anything.
"""

from pathlib import Path
from typing import Any

from harflow.core.digests import Digests, visible_files
from harflow.core.files import read_json, safe_name
from harflow.workflow.imports import note, noted

OUTPUTS = (
    "metrics.json",
    "predictions.parquet",
    "smoothed.parquet",
    "report.html",
    "tables",
    "plots",
    "figures",
    "models",
    "summaries",
)
MANIFEST = "manifest.json"
SUMMARY = "summary.json"  # in the report's entry; published inside the manifest


def published_files(folder: Path) -> dict[str, Path]:
    files = visible_files(folder).items()
    return {name: path for name, path in files if name.partition("/")[0] in OUTPUTS}


def is_current(folder: Path, key: str, digests: Digests) -> bool:
    manifest = _manifest(folder)
    imports = manifest.get("imports", {})
    if manifest.get("key") != key or imports != noted(imports):
        return False
    files = {name: digests.of_file(path) for name, path in published_files(folder).items()}
    return manifest.get("files") == files


def adopt_imports(folder: Path) -> None:
    """A clone has run no job, so only the results that it pulled can tell what was imported."""
    for code, files in _manifest(folder).get("imports", {}).items():
        for file, meaning in files.items():
            note(safe_name(code), file, meaning)


def _manifest(folder: Path) -> dict[str, Any]:
    try:
        return dict(read_json(folder / MANIFEST))
    except (OSError, ValueError, TypeError):
        return {}
