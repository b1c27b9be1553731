"""True bouts against predicted ones. The kinds of error are Ward, Lukowicz and Gellersen's (2011).

A *timeline* is a table of `start`, `end` and `label`, in order, whose rows do not overlap.
"""

import numpy as np
import pandas as pd

OVERLAP = 0.5  # of their union, for two bouts to match. From a half up, no bout can match two
# By whether a bout is part of a split, and of a merge. Theirs are C, F, M, FM, and C, F', M', FM'.
TRUE_KINDS = np.array([["whole", "merged"], ["split", "split_and_merged"]])
PREDICTED_KINDS = np.array([["whole", "merging"], ["splitting", "splitting_and_merging"]])
MISSED, FALSE = "missed", "false_bouts"  # their deletions and insertions


def overlaps(first: pd.DataFrame, second: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """The positions, in each of two timelines, of all pairs that share time."""
    begin = np.searchsorted(second["end"], first["start"], side="right")
    counts = np.searchsorted(second["start"], first["end"], side="left") - begin
    of_first = np.repeat(np.arange(len(first)), counts)
    return of_first, np.arange(len(of_first)) + (begin - counts.cumsum() + counts)[of_first]


def agreeing(first: pd.DataFrame, second: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """Those of `overlaps` that also share their label."""
    i, j = overlaps(first, second)
    same = first["label"].to_numpy()[i] == second["label"].to_numpy()[j]
    return i[same], j[same]


def clipped(bouts: pd.DataFrame, scored: pd.DataFrame) -> pd.DataFrame:
    """The pieces of each bout that lie in scored time. `bout` tells which belong together."""
    i, j = overlaps(bouts, scored)
    pieces = bouts.iloc[i].reset_index(drop=True)
    return pieces.assign(
        start=np.maximum(pieces["start"], scored["start"].to_numpy()[j]),
        end=np.minimum(pieces["end"], scored["end"].to_numpy()[j]),
        bout=i,
    )


def match(true: pd.DataFrame, pieces: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Both timelines with each row's `kind`, and the true one with whether it is `matched`."""
    i, j = agreeing(true, pieces)
    found, covers = np.bincount(i, minlength=len(true)), np.bincount(j, minlength=len(pieces))
    merged, splitting = np.zeros(len(true), int), np.zeros(len(pieces), int)
    merged[i[covers[j] > 1]] = splitting[j[found[i] > 1]] = 1
    true_kind = np.where(found, TRUE_KINDS[(found > 1).astype(int), merged], MISSED)
    kind = np.where(covers, PREDICTED_KINDS[splitting, (covers > 1).astype(int)], FALSE)

    # Clipping must not make up errors: a bout is false once at most, and only if all of it is.
    bout = pieces["bout"]
    left_over = (covers == 0) & (bout.isin(bout.iloc[j]) | bout.duplicated())

    starts, ends = ([true[c].to_numpy()[i], pieces[c].to_numpy()[j]] for c in ("start", "end"))
    shared, union = np.minimum(*ends) - np.maximum(*starts), np.maximum(*ends) - np.minimum(*starts)
    matched = np.isin(np.arange(len(true)), i[shared >= OVERLAP * union])
    return (
        true.assign(kind=true_kind, matched=matched),
        pieces.assign(kind=np.where(left_over, "", kind)),
    )
