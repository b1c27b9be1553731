rule check_study:
    """Reads the data and checks every cell, but trains nothing."""
    input:
        [ancient(check.marker) for check in PLAN.checks],
    localrule: True


rule track:
    """Fetches the study's datasets and puts them under DVC. The first stage of dvc.yaml."""
    input:
        missing_downloads,
    log:
        "logs/track.log",
    localrule: True
    conda:
        "../envs/harflow.yaml"
    params:
        folders=[raw.folder for raw in PLAN.raw.values()],
        code={},
    message:
        "Tracking the raw data with DVC"
    script:
        "../scripts/track.py"


rule prune:
    """Frees the disk space of the cached results and fitted models that no study in config/ uses."""
    log:
        "logs/prune.log",
    localrule: True
    conda:
        "../envs/harflow.yaml"
    params:
        scripts=SCRIPTS,
        code={},
    message:
        "Pruning the cache"
    script:
        "../scripts/prune.py"
