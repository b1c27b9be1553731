# A job is known by two wildcards: its `step`, and its `job`, which ends in a hash of all that it
# depends on. So a job runs exactly when its output is missing.
# docs/reference/architecture.md says why.


rule planned_job:
    """The pattern of the rules that follow. Each runs scripts/STEP.py, and fills a cache entry."""
    input:
        lambda wildcards: inputs_of(planned(wildcards)),
    output:
        f"{CACHE}/{{step}}/{{job,[^/]+}}/{MARKER}",
    log:
        "logs/{step}/{job}.log",
    wildcard_constraints:
        step="planned_job",
    conda:
        "../envs/harflow.yaml"
    threads: lambda wildcards: planned(wildcards).threads
    resources:
        mem_mb=memory_mb,
        runtime=minutes,
        gpu=lambda wildcards: planned(wildcards).gpus,
    params:
        task=lambda wildcards: planned(wildcards).task,
        code=lambda wildcards: planned(wildcards).code,
        own_code=lambda wildcards: planned(wildcards).own_code,
        title=lambda wildcards: planned(wildcards).title,
    message:
        "{rule}: {params.title}"
    script:
        "../scripts/{wildcards.step}.py"
