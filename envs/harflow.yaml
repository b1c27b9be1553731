# The interpreter. harflow.post-deploy.sh then installs requirements.txt into it: Snakemake copies
# this file elsewhere, where a `pip: -r` line would not find it. See docs/guides/cluster.md.
name: harflow
channels:
  - conda-forge
dependencies:
  - python=3.11
  - git
  - libarchive
  - pip
