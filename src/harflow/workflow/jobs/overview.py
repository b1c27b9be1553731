"""The results of a study that has summaries and no grids."""

import shutil
from pathlib import Path

import pandas as pd

from harflow.core import cache
from harflow.core.files import write_json, write_text
from harflow.workflow.published import SUMMARY
from harflow.workflow.summaries import OverviewTask

# dvc.yaml names the same outputs for every study, and DVC needs each of them to exist.
EMPTY_TABLES = [f"{name}.{kind}" for name in ("cost", "device") for kind in ("csv", "md", "tex")]


def overview(task: OverviewTask, entry: Path) -> None:
    """Its page is the first summary's. Its metrics are the means over the participants."""
    metrics = {}
    for name, cohort in task.cohorts.items():
        subjects = pd.read_csv(cache.verified(cohort) / "subjects.csv")
        means = subjects.drop(columns=["subject", "flags"]).mean().dropna().round(2)
        metrics[name] = {"participants": len(subjects), **means}
    with cache.writing(entry) as folder:
        shutil.copy(next(iter(task.cohorts.values())) / "report.html", folder)
        write_json(folder / "metrics.json", metrics)
        write_json(folder / SUMMARY, {"lines": [], "warnings": []})
        (folder / "plots").mkdir()
        for name in EMPTY_TABLES:
            write_text(folder / "tables" / name, "dataset\n" if name.endswith("csv") else "")
        for name in ("predictions", "smoothed"):
            pd.DataFrame().to_parquet(folder / f"{name}.parquet")
