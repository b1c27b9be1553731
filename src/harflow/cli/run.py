"""`harflow run`."""

import os
import sys
from pathlib import Path
from typing import Annotated

import typer

from harflow.core.errors import HarflowError

CAPACITY = ("-c", "--cores", "-j", "--jobs", "--profile")


def run(
    context: typer.Context,
    study: Annotated[
        str | None, typer.Option(help="The study to run, in place of config/config.yaml's.")
    ] = None,
    dry_run: Annotated[
        bool,
        typer.Option("--dry-run", "-n", help="Run nothing, but estimate the time and memory."),
    ] = False,
    verbose: Annotated[
        bool, typer.Option("--verbose", help="Show Snakemake's own output.")
    ] = False,
) -> None:
    """Run a study on all cores. Other arguments, such as --cores or --profile, go to Snakemake."""
    if not Path("Snakefile").exists():
        raise HarflowError("this folder is no harflow project. Make one with `harflow init DIR`.")
    from harflow.project.layout import check_workflow_version

    check_workflow_version(Path())  # an older project's rules may fail before their own check
    command = [sys.executable, "-m", "snakemake", *context.args]
    given = "SNAKEMAKE_PROFILE" in os.environ or any(a.startswith(CAPACITY) for a in context.args)
    if not given:
        command += ["--cores", "all"]
    if study is not None:
        command += ["--config", f"study={study}"]
    if dry_run:
        command += ["--dry-run"]
    flags = (word for word in context.args if word.startswith("-"))
    # Flags such as --forceall change what would run, which only Snakemake can tell.
    if verbose or (dry_run and not all(flag.startswith((*CAPACITY, "--config")) for flag in flags)):
        os.execv(sys.executable, command)
    from harflow.project.run import run_quietly

    raise typer.Exit(run_quietly(command, dry_run))
