"""Write a cohort's tables and page."""

from pathlib import Path
from typing import TYPE_CHECKING

from harflow.workflow.jobs.cohort import cohort
from harflow.workflow.jobs.running import running

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with running(snakemake):
    cohort(snakemake.params.task, Path(snakemake.output[0]).parent)
