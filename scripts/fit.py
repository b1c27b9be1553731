"""Fit and test some folds."""

from pathlib import Path
from typing import TYPE_CHECKING

from harflow.workflow.gpus import claimed
from harflow.workflow.jobs.fit import fit_folds
from harflow.workflow.jobs.folds import work_through
from harflow.workflow.jobs.running import running

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with running(snakemake), claimed(snakemake.resources.gpu):
    entry = Path(snakemake.output[0]).parent
    work_through(snakemake.params.task, fit_folds, entry, snakemake.threads)
