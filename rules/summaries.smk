# One participant's files to wear time, activities and steps by the minute.
use rule planned_job as summarise with:
    wildcard_constraints:
        step="summarise",


# The tables by hour, day and person, and their page.
use rule planned_job as cohort with:
    wildcard_constraints:
        step="cohort",
    localrule: SHORT


# In place of `report`, for a study with no grids.
use rule planned_job as overview with:
    wildcard_constraints:
        step="overview",
    localrule: True
