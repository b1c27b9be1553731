# Several cheap cells, or one fold and seed of a network. The longest start first.
use rule planned_job as fit with:
    wildcard_constraints:
        step="fit",
    priority: lambda wildcards: round(ESTIMATES.seconds(planned(wildcards)))


# One evaluator, such as `bouts`, on the stored models of several cells or of one network.
use rule planned_job as evaluate with:
    wildcard_constraints:
        step="evaluate",
