"""The names in the tables that the job leaves, which hold for every classifier.

`counts` has a row per fold, share, `scored_by`, kind, name and part: windows and rejected, and for
the same rejector known_windows and known_rejected. A part is a subject of the known windows, or an
activity of another dataset. `rejected` lists test windows: WINDOW, share and scored_by.
"""

KNOWN, NEW_CLASS, OTHER_DATASET = "known", "new_class", "other_dataset"
KNOWN_CLASS = "known_class"
LEFT_OUT, LEFT_OUT_MEAN = "left_out_class", "left_out_mean"
STILL, NOISE = "still", "noise"
TRAINED, FILE = "trained", "file"
WINDOW = ["fold", "subject", "trial", "start"]
