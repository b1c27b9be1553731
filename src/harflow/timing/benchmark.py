"""Size, speed and memory of a bundle's exports, on this computer, a phone or a Cortex-M4."""

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from harflow.bundles.built_in import bundle_path
from harflow.bundles.manifest import export_name, read_export, read_manifest
from harflow.core.errors import HarflowError, invalid_choice
from harflow.signals.windows import Windows
from harflow.timing import host
from harflow.timing.android import Phone
from harflow.timing.cortex_m4 import CortexM4
from harflow.timing.measurement import TARGETS

# fmt: off
COLUMNS = (
    "precision", "target", "bytes", "parameters", "inferences_per_s", "accuracy", "macs", "load_ms",
    "p50_ms", "p95_ms", "p99_ms", "peak_memory_mb", "threads", "device", "model_sha256",
)
# fmt: on


def measure(
    bundle: Path,
    *,
    targets: Sequence[str] = ("host",),
    threads: int = 1,
    repeats: int = 200,
    warmup: int = 20,
    android_tool: str | None = None,
    android_serial: str | None = None,
    windows: Windows | None = None,
) -> list[dict[str, Any]]:
    """A row per precision and target. A figure that a target cannot give is None.

    `windows` are real ones, on which `cortex_m4` checks its labels.
    """
    bundle = bundle_path(bundle)
    manifest = read_manifest(bundle)
    if not manifest["exports"]:
        raise HarflowError(
            f"{bundle} has no TFLite file to time. Add `export: [float32]` in its study."
        )
    for target in targets:
        if target not in TARGETS:
            raise invalid_choice("target", target, TARGETS)
    phone = Phone(android_tool, android_serial) if "android" in targets else None
    board = CortexM4(manifest, windows) if "cortex_m4" in targets else None
    rows = []
    for precision, export in manifest["exports"].items():
        content = read_export(bundle, manifest, precision)  # the row names its checksum
        for target in dict.fromkeys(targets):
            if board and target == "cortex_m4":
                figures = {"device": board.name, **board.measure(precision, content)}
            else:
                time_file = phone.time_file if phone and target == "android" else host.time_file
                timing = time_file(bundle / export_name(precision), threads, repeats, warmup)
                figures = {**asdict(timing), "threads": threads}
            facts = {
                "precision": precision,
                "target": target,
                "parameters": manifest["parameters"],
                "model_sha256": export["sha256"],
                **{key: export[key] for key in ("bytes", "accuracy", "macs")},
            }
            rows.append(dict.fromkeys(COLUMNS) | facts | figures)
    return rows
