# Snakemake decides what to redo, so each output is `persist`: DVC would otherwise delete it first.
vars:
  - config/config.yaml

stages:
  track:
    desc: Fetch the study's public datasets, and put all its raw data under DVC.
    cmd: harflow run track
    deps:
      - config
    outs:
      - data/raw/tracked.txt: {cache: false, persist: true}

  study:
    desc: Run the study that config/config.yaml names.
    cmd: harflow run
    deps:
      - Snakefile
      - config
      - data/benchmarks
      - data/raw
      - envs
      - rules
      - scripts
      - src/harflow
    outs:
      - results/${study}/manifest.json: {persist: true}
      - results/${study}/models: {persist: true}
      - results/${study}/summaries: {persist: true}
      - results/${study}/predictions.parquet: {persist: true}
      - results/${study}/smoothed.parquet: {persist: true}
      - results/${study}/report.html: {persist: true}
      - results/${study}/figures: {persist: true}
      - results/${study}/plots: {cache: false, persist: true}
      # Times differ in every run, so these tables are DVC's. The others are git's.
      - results/${study}/tables/cost.csv: {persist: true}
      - results/${study}/tables/cost.md: {persist: true}
      - results/${study}/tables/cost.tex: {persist: true}
      - results/${study}/tables/device.csv: {persist: true}
      - results/${study}/tables/device.md: {persist: true}
      - results/${study}/tables/device.tex: {persist: true}
    metrics:
      - results/${study}/metrics.json: {cache: false, persist: true}

plots:
  - Accuracy by cell:
      template: bar_horizontal
      x: {"results/${study}/plots/accuracy.csv": accuracy}
      y: {"results/${study}/plots/accuracy.csv": cell}
  - Accuracy by window:
      template: scatter
      x: {"results/${study}/plots/window.csv": window}
      y: {"results/${study}/plots/window.csv": accuracy}
  - results/${study}/plots/confusion.csv:
      title: Confusion matrices
      template: config/plots/confusion.json
      x: predicted
      y: label

# `dvc params diff` and `dvc exp show` compare these. `dvc repro` adds the study's other files.
params:
  - config/config.yaml
  - config/studies/${study}.yaml
  - config/datasets/watch.yaml
