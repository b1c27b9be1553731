"""`harflow adapt`."""

from pathlib import Path
from typing import Annotated

import typer

from harflow.cli import reading
from harflow.cli.add import IntervalsOption, TrialOption


@reading.with_flags
def adapt(
    bundle: Annotated[
        str, typer.Argument(help="A model's folder, or pocket or everyday. It stays as it is.")
    ],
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
    label: Annotated[str | None, typer.Option(help="The activity in these recordings.")] = None,
    trial: TrialOption = None,
    intervals: IntervalsOption = None,
    null_label: Annotated[str | None, typer.Option(help="The class of unlabelled samples.")] = None,
    trust: Annotated[
        bool, typer.Option("--trust", help="Let the bundle run code that is not harflow's.")
    ] = False,
    *,
    flags: reading.Flags,
) -> None:
    """Fit a model to its wearer from a few labelled recordings, with no training data."""
    from harflow.bundles.built_in import bundle_path
    from harflow.project.adapt import adapt as run_adapt
    from harflow.reading.options import Names

    options = flags.options(pattern=pattern, duplicates="drop")
    names = Names(subject=subject, trial=trial, label=label)
    labelling = names, intervals or [], null_label
    for line in run_adapt(bundle_path(bundle), paths, output, options, *labelling, trust):
        typer.echo(line)
