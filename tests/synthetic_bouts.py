"""Whole trials written as text: a character per second, and a dot where there is no label."""

from itertools import groupby

import pandas as pd
from synthetic_results import cell_of

from harflow.evaluation.results import Evaluation
from harflow.evaluators.bouts.options import Options


def bout_cell(*trials, length=1, step=1, cell=None, **settings):
    """From (truth, a character per window) for each subject. A bar in both marks a gap."""
    segments, windows, row, stretch = [], [], 0, 0
    for subject, texts in enumerate(trials):
        for true, answers in zip(*(text.split("|") for text in texts), strict=True):
            windows += [(stretch, row + step * i, a.strip(".")) for i, a in enumerate(answers)]
            for label, run in groupby(true):
                count = len(list(run))
                segments.append((str(subject), "1", label.strip("."), stretch, row, count))
                row += count
            stretch += 1
    windows = pd.DataFrame(windows, columns=["stretch", "row", "unsmoothed"]).assign(seed=0)
    columns = ["subject", "trial", "label", "stretch", "row", "length"]
    tables = {
        "windows": windows.assign(causal=windows["unsmoothed"], offline=windows["unsmoothed"]),
        "segments": pd.DataFrame(segments, columns=columns).assign(seed=0),
    }
    fields = {"window": length, "step": step, "rate": 1.0, **(cell or {})}
    evaluations = {"bouts": Evaluation(Options(**settings), tables)}
    return cell_of({"label": ["a"], "predicted": ["a"]}, evaluations=evaluations, **fields)
