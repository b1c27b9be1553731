"""Count what rejection catches and loses."""

from pathlib import Path
from typing import TYPE_CHECKING

from harflow.workflow.jobs.running import running
from harflow.workflow.jobs.unknown import count_rejections

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with running(snakemake):
    count_rejections(snakemake.params.task, Path(snakemake.output[0]).parent)
