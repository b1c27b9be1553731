"""`harflow adapt`."""

from pathlib import Path
from typing import Annotated

import typer

from harflow.cli import reading


def adapt(
    bundle: Annotated[Path, typer.Argument(help="A model's folder. It stays as it is.")],
    paths: Annotated[
        list[Path], typer.Argument(help="Labelled recordings, or the phone page's export.")
    ],
    output: Annotated[Path, typer.Option("--output", "-o", help="The new model's folder.")],
    pattern: Annotated[
        str | None, typer.Option(help="Read names from paths, such as '{label}_*'.")
    ] = None,
    subject: Annotated[
        str | None, typer.Option(help="The wearer. Recordings of anyone else are left out.")
    ] = None,
    label: Annotated[str | None, typer.Option(help="The activity in them.")] = None,
    trial: Annotated[str | None, typer.Option(help="Their sitting. Default: one per file.")] = None,
    intervals: Annotated[
        list[Path] | None, typer.Option(help="A table with start, end, label, and file or subject.")
    ] = None,
    null_label: Annotated[str | None, typer.Option(help="The class of unlabelled samples.")] = None,
    trust: Annotated[
        bool, typer.Option("--trust", help="Let the bundle run code that is not harflow's.")
    ] = False,
    rate: reading.RateOption = None,
    units: reading.UnitsOption = None,
    columns: reading.ColumnsOption = None,
    time_unit: reading.TimeUnitOption = None,
    signs: reading.SignsOption = None,
    encoding: reading.EncodingOption = None,
    decimal: reading.DecimalOption = None,
) -> None:
    """Fit a model to its wearer from a few labelled recordings, with no training data."""
    from harflow.project.adapt import adapt as run_adapt
    from harflow.reading.options import Names

    more = {"encoding": encoding, "decimal": decimal, "pattern": pattern, "duplicates": "drop"}
    options = reading.reading_options(rate, units, columns, time_unit, signs, **more)
    names = Names(subject=subject, trial=trial, label=label)
    labelling = names, intervals or [], null_label
    for line in run_adapt(bundle, paths, output, options, *labelling, trust):
        typer.echo(line)
