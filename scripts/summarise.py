"""Summarise one participant's files."""

from pathlib import Path
from typing import TYPE_CHECKING

from harflow.workflow.jobs.running import running
from harflow.workflow.jobs.summarise import summarise

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with running(snakemake):
    summarise(snakemake.params.task, Path(snakemake.output[0]).parent)
