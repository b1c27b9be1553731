"""`harflow label`."""

import os
import re
import sys
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

import typer

from harflow.cli.predict import MODEL_HELP, TrustOption
from harflow.cli.reading import Flags, with_flags
from harflow.core.errors import HarflowError

OUTPUT_HELP = (
    "The CSV table to open, or to create, and to save in. Other recordings' rows are kept. "
    "A project's data/raw/NAME/corrections.csv overrules that dataset's labels."
)


def _text(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


@with_flags
def label(
    file: Annotated[Path, typer.Argument(help="A file, an archive, or one recording's folder.")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="TABLE", help=OUTPUT_HELP)],
    model: Annotated[Path | None, _text("BUNDLE", f"Show its suggestions. {MODEL_HELP}")] = None,
    at: Annotated[str, _text("START-END", "Open at these seconds, as in 12.5-40.")] = "",
    suggest: Annotated[str, _text("LABEL", "Suggest this label for the seconds of --at.")] = "",
    subject: Annotated[
        str, _text("NAME", "Pick a subject, if the file or table has several.")
    ] = "",
    trial: Annotated[str, _text("NAME", "Pick a trial, if the file or table has several.")] = "",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes a free port.")] = 0,
    browser: Annotated[bool, typer.Option(help="Open the page in this computer's browser.")] = True,
    trust: TrustOption = False,
    *,
    flags: Flags,
) -> None:
    """Label a recording, or correct its labels, on a page in your browser."""
    from harflow.app.labelling.opening import open_recording
    from harflow.app.labelling.page import Page
    from harflow.app.labelling.server import serve_page
    from harflow.inference.model import Model
    from harflow.reading import progress

    stretch = _stretch(at, suggest) if at or suggest else None
    loaded = Model(model, trust=trust) if model else None
    with progress.shown():
        opened = open_recording(file, output, flags.options(), {"subject": subject, "trial": trial})
    server, address = serve_page(Page(opened, loaded, stretch), port)
    with server, suppress(KeyboardInterrupt):
        typer.echo(f"Label {opened.name} at {address}")
        typer.echo(f"Each change is saved in {output}. Press Ctrl-C when you are done.")
        # With no display, a browser for the terminal would take it over.
        if browser and (sys.platform != "linux" or {"DISPLAY", "WAYLAND_DISPLAY"} & {*os.environ}):
            typer.launch(address)
        server.serve_forever()
    if output.exists():
        given = f"Give --intervals {output} to `harflow add` or `harflow adapt`."
        typer.echo("\nRun `dvc repro` to use the corrections." if opened.corrects else f"\n{given}")


def _stretch(at: str, label: str) -> dict[str, Any]:
    times = re.fullmatch(r"(\d+\.?\d*)-(\d+\.?\d*)", at)
    if not times or float(times[1]) >= float(times[2]):
        raise HarflowError(f"--at '{at}': give a start and a later end in seconds, as in 12.5-40.")
    return {"start": float(times[1]), "end": float(times[2]), "label": label}
