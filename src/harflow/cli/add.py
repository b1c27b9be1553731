"""`harflow add`."""

from pathlib import Path
from typing import Annotated

import typer

from harflow.cli import reading
from harflow.core.errors import HarflowError


def add(
    name: Annotated[str, typer.Argument(help="The dataset: a new one, or one to add to.")],
    paths: Annotated[list[Path] | None, typer.Argument(help="Files, archives or folders.")] = None,
    pattern: Annotated[
        str | None, typer.Option(help="Read names from paths, such as '{subject}/{label}_*'.")
    ] = None,
    subject: Annotated[str | None, typer.Option(help="Whose recordings these are.")] = None,
    label: Annotated[str | None, typer.Option(help="The activity in them.")] = None,
    trial: Annotated[str | None, typer.Option(help="Their sitting. Default: one per file.")] = None,
    intervals: Annotated[
        list[Path] | None, typer.Option(help="A table with start, end, label, and file or subject.")
    ] = None,
    null_label: Annotated[str | None, typer.Option(help="A class for unlabelled samples.")] = None,
    drop_duplicates: Annotated[
        bool, typer.Option("--drop-duplicates", help="Leave out copies, and do not stop at them.")
    ] = False,
    merge_subject: Annotated[
        list[str] | None, typer.Option(metavar="NAME=KEPT", help="Two names of one person.")
    ] = None,
    merge_label: Annotated[
        list[str] | None, typer.Option(metavar="NAME=KEPT", help="Two names of one activity.")
    ] = None,
    replace: Annotated[
        bool, typer.Option("--replace", help="These files correct ones that were added before.")
    ] = False,
    rate: reading.RateOption = None,
    units: reading.UnitsOption = None,
    columns: reading.ColumnsOption = None,
    time_unit: reading.TimeUnitOption = None,
    signs: reading.SignsOption = None,
    encoding: reading.EncodingOption = None,
    decimal: reading.DecimalOption = None,
) -> None:
    """Copy recordings into data/raw/NAME, track them with DVC, and set up a study of them."""
    from harflow.project.add import add as run_add
    from harflow.reading import progress
    from harflow.reading.options import Names

    more = {
        "encoding": encoding,
        "decimal": decimal,
        "pattern": pattern,
        "merge_subjects": _merges("--merge-subject", merge_subject),
        "merge_labels": _merges("--merge-label", merge_label),
    }
    duplicates = "drop" if drop_duplicates else None
    options = reading.reading_options(
        rate, units, columns, time_unit, signs, duplicates=duplicates, **more
    )
    names = Names(subject=subject, trial=trial, label=label)
    lines = run_add(name, paths or [], options, names, intervals or [], null_label, replace)
    with progress.shown():
        for line in lines:
            typer.echo(line)


def _merges(flag: str, texts: list[str] | None) -> dict[str, str]:
    """Names stay as they are written, spaces included."""
    merges = {}
    for text in texts or ():
        name, _, kept = text.rpartition("=")
        if not (name and kept):
            raise HarflowError(f"{flag} '{text}': write it as NAME=KEPT.")
        merges[name] = kept
    return merges
