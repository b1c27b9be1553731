"""`harflow compare`."""

from typing import Annotated

import typer


def compare(
    old: Annotated[str, typer.Argument(metavar="REV", help="A git revision or a DVC experiment.")],
    new: Annotated[
        str | None,
        typer.Argument(
            metavar="[REV]", help="The revision to compare it with. Default: the working tree."
        ),
    ] = None,
    study: Annotated[
        str | None, typer.Option(help="The study, in place of config/config.yaml's.")
    ] = None,
    markdown: Annotated[
        bool, typer.Option("--markdown", help="Print Markdown, as for a pull request.")
    ] = False,
) -> None:
    """Say which scores changed by more than noise, and which settings, data and code differ."""
    from harflow.project.compare import compare as run_compare
    from harflow.project.revisions import Revision

    comparison = run_compare(Revision.named(old), Revision.named(new), study)
    typer.echo(comparison.as_markdown() if markdown else comparison.as_text())
