# snakemake --profile profiles/slurm. See docs/guides/cluster.md.
executor: slurm
jobs: 200
local-cores: 2  # on the login node, for downloads and short steps
retries: 2  # each with twice the memory and time
latency-wait: 60

# What your site needs:
# default-resources:
#   slurm_account: my_account
#   slurm_partition: my_partition
# slurm-status-command: squeue  # where sacct is not set up
