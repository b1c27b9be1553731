"""`harflow convert`."""

from pathlib import Path
from typing import Annotated

import typer

import harflow
from harflow.cli import reading
from harflow.cli.predict import check_targets, show_warnings


@reading.with_flags
def convert(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="A recording, or its file per sensor.")
    ],
    output: Annotated[
        Path, typer.Option("--output", "-o", help="The table to write, as CSV or Parquet.")
    ],
    model: Annotated[
        Path | None,
        typer.Option(help="Write this model's channels at its rate, as its exported C takes them."),
    ] = None,
    *,
    flags: reading.Flags,
) -> None:
    """Write a recording as a table of evenly spaced samples in SI units."""
    from harflow.inference.convert import convert
    from harflow.reading import progress

    check_targets([output], files)
    show_warnings()
    loaded = harflow.load_model(model) if model else None
    with progress.shown():
        typer.echo(
            convert(files, output, flags.options(channels=loaded and loaded.channels), loaded),
            err=True,
        )
