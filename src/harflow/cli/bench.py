"""`harflow bench`."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from harflow.cli import reading
from harflow.core.errors import HarflowError

TIMINGS = {
    "bytes": ("bytes", ","),
    "parameters": ("parameters", ","),
    "macs": ("multiply-accumulates", ","),
    "accuracy": ("accuracy in first fold", ".2%"),
    "load_ms": ("load, ms", ".2f"),
    "p50_ms": ("latency p50, ms", ".4f"),
    "p95_ms": ("latency p95, ms", ".4f"),
    "p99_ms": ("latency p99, ms", ".4f"),
    "inferences_per_s": ("inferences per second", ",.0f"),
    "peak_memory_mb": ("peak memory, MB", ".1f"),
}
COSTS = {
    **{key: TIMINGS[key] for key in ("macs", "accuracy")},
    "flash_bytes": ("flash, bytes", ","),
    "ram_bytes": ("RAM, bytes", ","),
    "stack_bytes": ("  of which stack", ","),
    "instructions": ("instructions", ","),
    "checked_windows": ("windows checked", ","),
    "litert_agreement": ("  with LiteRT's label", ".2%"),
}
PLACES = {
    "host": "This computer, not a phone",
    "android": "Android",
    "cortex_m4": "An emulated Cortex-M4",
}
NOT_CYCLES = "Instructions are per window, and the emulator's: they are not a chip's cycles."


@reading.with_flags
def bench(
    bundle: Annotated[
        Path, typer.Argument(metavar="BUNDLE", help="A model's folder, or a built-in model's name.")
    ],
    target: Annotated[
        list[str] | None,
        typer.Option(help="Measure on host (the default), android or cortex_m4. May be repeated."),
    ] = None,
    recording: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE",
            help="A recording on which cortex_m4 checks its labels. May be repeated.",
        ),
    ] = None,
    threads: Annotated[
        int, typer.Option(min=1, help="The number of threads for each inference.")
    ] = 1,
    repeats: Annotated[int, typer.Option(min=1, help="The number of inferences to time.")] = 200,
    warmup: Annotated[
        int, typer.Option(min=0, help="The number of inferences to run before timing.")
    ] = 20,
    android_tool: Annotated[
        str | None,
        typer.Option(metavar="PATH", help="TFLite's benchmark_model, built for Android."),
    ] = None,
    android_serial: Annotated[
        str | None, typer.Option(help="The serial number of the phone, as `adb devices` lists it.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the rows as JSON.")] = False,
    *,
    flags: reading.Flags,
) -> None:
    """Measure the size, speed and memory of a bundle's exports."""
    from harflow.bundles.built_in import bundle_path
    from harflow.bundles.manifest import read_manifest
    from harflow.timing.benchmark import measure
    from harflow.timing.recorded import recorded_windows

    targets = target or ["android" if android_tool or android_serial else "host"]
    windows = None
    if recording:
        if "cortex_m4" not in targets:
            raise HarflowError("only cortex_m4 uses --recording. Add `--target cortex_m4`.")
        settings = flags.options().model_dump(exclude_defaults=True)
        windows = recorded_windows(bundle, recording, settings)
    rows = measure(
        bundle,
        targets=targets,
        threads=threads,
        repeats=repeats,
        warmup=warmup,
        android_tool=android_tool,
        android_serial=android_serial,
        windows=windows,
    )
    if not any(row["inferences_per_s"] or row.get("instructions") for row in rows):
        raise HarflowError(f"{bundle} gave no figures. {rows[0]['remark']}")
    if as_json:
        typer.echo(json.dumps(rows, indent=2))
        return
    for name in dict.fromkeys(targets):
        own = [row for row in rows if row["target"] == name]
        heading = f"{PLACES[name]}: {own[0]['device']}"
        if name == "cortex_m4":
            typer.echo(f"{heading}\n{_table(own, COSTS)}{_notes(own)}")
        else:
            typer.echo(f"{heading}, {threads} thread{'s' * (threads > 1)}\n{_table(own, TIMINGS)}")
    typer.echo(_about_accuracy(read_manifest(bundle_path(bundle))))


def _about_accuracy(manifest: dict[str, Any]) -> str:
    if manifest["verification"]["accuracy"] is None:
        return "No accuracy is known, as this model was not tested on held-out people."
    scores = manifest["scores"]
    whole = f" Over all folds, the method scored {scores['accuracy']:.1%}." if scores else ""
    return (
        "The accuracy is that of the first fold's model, and only shows what each precision "
        f"costs.{whole} The bundle's README.md says on whom it was tested."
    )


def _table(rows: list[dict[str, Any]], figures: dict[str, tuple[str, str]]) -> str:
    lines = [["", *(row["precision"] for row in rows)]]
    for key, (title, style) in figures.items():
        lines.append([title, *("–" if r[key] is None else format(r[key], style) for r in rows)])
    return "".join(
        f"  {title:<22}{''.join(f'{cell:>13}' for cell in cells)}\n" for title, *cells in lines
    )


def _notes(rows: list[dict[str, Any]]) -> str:
    notes = [NOT_CYCLES]
    for remark in dict.fromkeys(row["remark"] for row in rows if row["remark"]):
        precisions = [row["precision"] for row in rows if row["remark"] == remark]
        notes.append(f"{', '.join(precisions)}: {remark}")
    if any(row["checked_windows"] == 0 for row in rows):
        notes.append("A bundle holds no recordings. To check the labels, add --recording FILE.")
    return "".join(f"  {note}\n" for note in notes)
