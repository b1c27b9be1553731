"""Writing the page: the static files, and for a bundle its exports and the runtime."""

from pathlib import Path
from typing import Any

from harflow.app import runtime
from harflow.app.folder import replace_page
from harflow.app.server import STATIC
from harflow.bundles.built_in import bundle_path
from harflow.bundles.manifest import (
    MOST_EXACT_FIRST,
    Manifest,
    counts_of,
    read_export,
    read_manifest,
)
from harflow.core.digests import visible_files
from harflow.core.errors import HarflowError
from harflow.signals.channels import axes_of, position_of, sensor_at, sensor_of

BROWSER_SENSORS = ("acc", "lin", "grav", "gyro")
# The page may be published, so it gets no more than this: no subjects, no provenance.
SHOWN = ("name", "labels", "channels", "derived", "rate", "window", "step", "smoothing")


def write_page(folder: Path, bundle: Path | None = None, tarball: Path | None = None) -> None:
    """Replaces an earlier page in `folder`, and leaves every other file alone."""
    model = None
    static = visible_files(STATIC).items()
    files = {name: path.read_bytes() for name, path in static if not name.startswith("label/")}
    if bundle is not None:
        bundle = bundle_path(bundle)
        manifest = read_manifest(bundle)
        model = _describe(manifest, bundle)
        for export in model["exports"]:
            files[f"models/{export['file']}"] = read_export(bundle, manifest, export["precision"])
        for name, content in runtime.runtime_files(tarball).items():
            files[f"runtime/{name}"] = content
    replace_page(folder, {"format": 1, "model": model}, files)


def _describe(manifest: Manifest, bundle: Path) -> dict[str, Any]:
    if not manifest["exports"]:
        raise HarflowError(
            f"{bundle} has no TFLite file for the page to run. Add `export: [float32]` in its "
            "study, or leave BUNDLE out for a page that only records."
        )
    return {
        **{key: manifest[key] for key in SHOWN},
        "counts": counts_of(manifest),
        "rejects": "unknown" in manifest,
        "position": _position(manifest["channels"], bundle),
        "runtime": f"LiteRT.js {runtime.VERSION}",
        "exports": [
            {
                "precision": precision,
                # Named by content, so that a browser's cache cannot hand out an older model.
                "file": f"{precision}-{export['sha256'][:12]}.tflite",
                "bytes": export["bytes"],
                "sha256": export["sha256"],
            }
            for precision in MOST_EXACT_FIRST
            if (export := manifest["exports"].get(precision))
        ],
    }


def _position(channels: list[str], bundle: Path) -> str:
    """Where the model's one device is worn. Raises if a phone's browser cannot stand in for it."""
    positions = list(dict.fromkeys(map(position_of, channels)))
    if len(positions) > 1:
        raise HarflowError(
            f"{bundle} needs sensors in several places ({', '.join(filter(None, positions))}), "
            "and a phone is in one. Train a model whose dataset's `channels` keep one position."
        )
    given = {name for kind in BROWSER_SENSORS for name in axes_of(sensor_at(positions[0], kind))}
    if missing := dict.fromkeys(sensor_of(name) for name in channels if name not in given):
        raise HarflowError(
            f"{bundle} needs {', '.join(missing)}, and a browser gives only "
            f"{', '.join(BROWSER_SENSORS)}. Train a model whose dataset's `channels` keep to those."
        )
    return positions[0]
