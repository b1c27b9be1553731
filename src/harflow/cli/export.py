"""`harflow export`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from harflow.core.errors import HarflowError


def export(
    bundle: Annotated[
        str, typer.Argument(metavar="BUNDLE", help="A model's folder, or a built-in model's name.")
    ],
    to: Annotated[
        Literal["c", "arduino", "tflm"],
        typer.Option(help="Plain C, an Arduino library, or code for TensorFlow Lite Micro."),
    ],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="Where to write the files.")
    ],
    precision: Annotated[
        str | None,
        typer.Option(metavar="int8|float32", help="Default: int8, if the bundle has it."),
    ] = None,
) -> None:
    """Write a model as source code for a microcontroller."""
    from harflow.bundles.built_in import bundle_path
    from harflow.bundles.manifest import choose_precision, counts_of, read_export, read_manifest
    from harflow.export.c.arduino import arduino_sources
    from harflow.export.c.folder import write_sources
    from harflow.export.c.sources import PRECISIONS, c_sources
    from harflow.export.c.tflm import tflm_sources

    folder = bundle_path(bundle)
    manifest = read_manifest(folder)
    held = [name for name in PRECISIONS if name in manifest["exports"]]
    if precision not in (None, *PRECISIONS):
        raise HarflowError(f"--precision {precision}: choose {' or '.join(PRECISIONS)}.")
    if not held:
        raise HarflowError(
            f"{bundle} has no {' or '.join(PRECISIONS)} TFLite file to make code from. "
            "Add `export: [int8]` to the model in its study."
        )
    chosen = str(choose_precision(manifest, precision or held[0]))
    generate = {"c": c_sources, "arduino": arduino_sources, "tflm": tflm_sources}[to]
    manifest["counts"] = counts_of(manifest)
    sources = generate(manifest, chosen, read_export(folder, manifest, chosen))
    write_sources(output, sources)
    typer.echo(f"Wrote the {chosen} model to {output}: {', '.join(sources)}.")
    if to == "arduino":
        typer.echo("Put that folder in your sketchbook's `libraries`, and open File > Examples.")
    else:
        typer.echo("example.c shows its use, and how to build it.")
    if to != "tflm":
        typer.echo("`harflow bench --target cortex_m4` measures it, and checks it against LiteRT.")
