"""Run one evaluator on some folds' stored models."""

from pathlib import Path
from typing import TYPE_CHECKING

from harflow.workflow.gpus import claimed
from harflow.workflow.jobs.evaluate import evaluate_folds
from harflow.workflow.jobs.folds import work_through
from harflow.workflow.jobs.running import running

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with running(snakemake), claimed(snakemake.resources.gpu):
    entry = Path(snakemake.output[0]).parent
    work_through(snakemake.params.task, evaluate_folds, entry, snakemake.threads)
