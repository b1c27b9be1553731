"""`harflow init`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The project's folder.")],
) -> None:
    """Create a project, with git and DVC set up. In an existing one, update the workflow."""
    from harflow.project.init import create

    if backup := create(folder):
        typer.echo(f"Updated the workflow. The files that it replaced are in {backup}.")
        return
    typer.echo(
        f"The project is ready. Next:\n\n  cd {shlex.quote(str(folder))}\n"
        "  harflow run             # the quickstart study\n"
        "  harflow add NAME PATH   # your own recordings, then: dvc repro"
    )
