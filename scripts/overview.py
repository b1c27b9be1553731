"""Write the results of a study that has only summaries."""

from pathlib import Path
from typing import TYPE_CHECKING

from harflow.workflow.jobs.overview import overview
from harflow.workflow.jobs.running import running

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with running(snakemake):
    overview(snakemake.params.task, Path(snakemake.output[0]).parent)
