from snakemake.utils import min_version

min_version("9.27")


include: "rules/common.smk"
include: "rules/job.smk"
include: "rules/datasets.smk"
include: "rules/features.smk"
include: "rules/models.smk"
include: "rules/device.smk"
include: "rules/summaries.smk"
include: "rules/report.smk"
include: "rules/upkeep.smk"


rule all:
    default_target: True
    input:
        study_results,
