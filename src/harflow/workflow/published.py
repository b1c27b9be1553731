"""What stands in results/<study>/, and whether it is what the present code and data give.

Git and DVC both write to that folder, so neither its time stamps nor its existence say anything.
"""

import re
from pathlib import Path
from typing import Any

from harflow.core.digests import Digests, visible_files
from harflow.core.files import read_json, safe_name, write_text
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
TYPESET = re.compile(r"tables/\w+\.(md|tex)")
MANIFEST = "manifest.json"
SUMMARY = "summary.json"  # in the report's entry; published inside the manifest


def published_files(folder: Path, typeset: bool = False) -> dict[str, Path]:
    """Either the Markdown and LaTeX tables, or all the others."""
    return {
        name: path
        for name, path in visible_files(folder).items()
        if name.partition("/")[0] in OUTPUTS and bool(TYPESET.fullmatch(name)) == typeset
    }


def restore_typeset(folder: Path) -> None:
    """Git does not keep them, so the manifest does: a clone must not have to train for them."""
    texts, present = _manifest(folder).get("typeset", {}), published_files(folder, typeset=True)
    for name in present.keys() - texts.keys():
        present[name].unlink()
    for name in filter(TYPESET.fullmatch, texts):
        if name not in present or present[name].read_bytes() != texts[name].encode():
            write_text(folder / name, texts[name])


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
