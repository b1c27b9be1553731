"""The `harflow` command. Each subcommand imports what is heavy only when it runs."""

import atexit
import gc
import sys
from collections.abc import Callable
from typing import Annotated

import typer

import harflow
from harflow.cli import (
    adapt,
    add,
    app,
    bench,
    compare,
    convert,
    export,
    init,
    inspect,
    label,
    predict,
    run,
    summary,
)
from harflow.cli.help_text import PlainCommand, PlainGroup
from harflow.core.errors import HarflowError

cli = typer.Typer(
    help="From motion-sensor recordings to compared methods and a model that runs on a phone.",
    cls=PlainGroup,
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
COMMANDS: list[Callable[..., None]] = [
    init.init,
    run.run,
    compare.compare,
    add.add,
    inspect.inspect,
    label.label,
    convert.convert,
    predict.predict,
    summary.summary,
    adapt.adapt,
    bench.bench,
    export.export,
    app.app,
]
PASSING_ON = {"allow_extra_args": True, "ignore_unknown_options": True}
for command in COMMANDS:
    settings = PASSING_ON if command is run.run else None
    cli.command(cls=PlainCommand, context_settings=settings)(command)


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"harflow {harflow.__version__}")
        raise typer.Exit


@cli.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_show_version)
    ] = False,
) -> None:
    pass


def main() -> None:
    # A command imports a million lasting objects, which need no searching for garbage.
    gc.set_threshold(20_000)
    atexit.register(gc.freeze)
    try:
        cli()
    except (HarflowError, OSError) as error:
        sys.exit(f"error: {error}")
