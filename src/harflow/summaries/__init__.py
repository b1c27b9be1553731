"""From a cohort's raw files to wear time, activity and steps by hour, day and person."""
