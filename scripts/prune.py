"""Remove the cached results that no study uses."""

from typing import TYPE_CHECKING

from harflow.workflow.jobs.running import running
from harflow.workflow.pruning import prune

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with running(snakemake, capture=False):
    print(prune(snakemake.params.scripts))
