"""`harflow add`."""

from pathlib import Path
from typing import Annotated

import typer

from harflow.cli import reading
from harflow.core.errors import HarflowError

TrialOption = Annotated[
    str | None,
    typer.Option(help="Count these files as one trial of this name. Default: a trial per file."),
]
IntervalsOption = Annotated[
    list[Path] | None,
    typer.Option(
        help="A table of labels with start, end, label, and file or subject; or an export of "
        "BORIS or ELAN."
    ),
]


@reading.with_flags
def add(
    name: Annotated[str, typer.Argument(help="The dataset: a new one, or one to add to.")],
    paths: Annotated[
        list[Path] | None, typer.Argument(help="The files, archives or folders to add.")
    ] = None,
    pattern: Annotated[
        str | None, typer.Option(help="Read names from paths, such as '{subject}/{label}_*'.")
    ] = None,
    subject: Annotated[str | None, typer.Option(help="The person who was recorded.")] = None,
    label: Annotated[str | None, typer.Option(help="The activity in these recordings.")] = None,
    trial: TrialOption = None,
    intervals: IntervalsOption = None,
    null_label: Annotated[
        str | None, typer.Option(help="Give unlabelled samples this class, and do not drop them.")
    ] = None,
    drop_duplicates: Annotated[
        bool, typer.Option("--drop-duplicates", help="Leave out copies, and do not stop at them.")
    ] = False,
    merge_subject: Annotated[
        list[str] | None, typer.Option(metavar="NAME=KEPT", help="Count two names as one person.")
    ] = None,
    merge_label: Annotated[
        list[str] | None, typer.Option(metavar="NAME=KEPT", help="Count two labels as one class.")
    ] = None,
    replace: Annotated[
        bool, typer.Option("--replace", help="These files correct ones that were added before.")
    ] = False,
    keep_going: Annotated[
        bool,
        typer.Option(
            "--keep-going", help="Add the files that can be read, name the others, and exit with 1."
        ),
    ] = False,
    *,
    flags: reading.Flags,
) -> None:
    """Copy recordings into data/raw/NAME, track them with DVC, and set up a study of them."""
    from harflow.project.add import add as run_add
    from harflow.project.add_options import Request
    from harflow.reading import progress
    from harflow.reading.options import Names

    options = flags.options(
        pattern=pattern,
        duplicates="drop" if drop_duplicates else None,
        merge_subjects=_merges("--merge-subject", merge_subject),
        merge_labels=_merges("--merge-label", merge_label),
    )
    labelling = Names(subject=subject, trial=trial, label=label), intervals or [], null_label
    with progress.shown():
        for line in run_add(Request(name, paths or [], options, *labelling, replace, keep_going)):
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
