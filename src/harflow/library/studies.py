"""Running a study from Python."""

import re
import subprocess
import sys
from pathlib import Path

import pandas as pd

from harflow.core.errors import HarflowError
from harflow.core.spreadsheets import FORMULA_STARTS
from harflow.library.arguments import find_project
from harflow.study.loading import load_study
from harflow.workflow.plan import RESULTS

# Users choose these names, so one such as `007` must not become a number.
NAME_COLUMNS = (
    *("dataset", "features", "classifier", "protocol", "model", "name", "file"),
    *("subject", "trial", "label", "predicted", "worst", "worst_subject"),
)


def run_study(name: str, *, cores: int | None = None) -> dict[str, pd.DataFrame]:
    """Run a study of the project around the working directory, as `harflow run` does.

    What is up to date does not run again, so this is also the way to load a study's results.

    Parameters
    ----------
    name : str
        A file in `config/studies/`, without its ending.
    cores : int, optional
        The most cores to use. The default is all.

    Returns
    -------
    dict of DataFrame
        Each table of `results/NAME/tables/` by its name, such as `"scores"`, and `"predictions"`.
        A cohort's tables go by their summary too, as in `"cohort/days"`.

    Examples
    --------
    >>> tables = harflow.run_study("quickstart")
    >>> best = tables["scores"].query("tested_on == 'subject'").nlargest(3, "accuracy")
    """
    if not (project := find_project()):
        raise HarflowError(
            "this folder is in no harflow project. Make one with `harflow init DIR`."
        )
    load_study(name, project / "config")
    command = [sys.executable, "-m", "harflow", "run", "--study", name, f"--cores={cores or 'all'}"]
    said = []
    with subprocess.Popen(
        command, cwd=project, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    ) as run:
        for line in run.stdout or ():  # a notebook shows only what Python itself prints
            print(line, end="", flush=True)
            said.append(line)
    if run.returncode:
        errors = [line.removeprefix("error: ") for line in said if line.startswith("error: ")]
        raise HarflowError(f"the study '{name}' failed: {''.join(errors or said[-5:]).strip()}")
    folder = project / RESULTS / name
    tables = {path.stem: _read_table(path) for path in sorted(folder.glob("tables/*.csv"))}
    for path in sorted(folder.glob("summaries/*/*.csv")):
        tables[f"{path.parent.name}/{path.stem}"] = _read_table(path)
    return tables | {"predictions": pd.read_parquet(folder / "predictions.parquet")}


def _read_table(path: Path) -> pd.DataFrame:
    text = dict.fromkeys(NAME_COLUMNS, "str")
    table = pd.read_csv(path, dtype=text, keep_default_na=False, na_values=[""])
    guard = f"^'(?=[{re.escape(''.join(FORMULA_STARTS))}])"  # put there for spreadsheets
    return table.replace(guard, "", regex=True).rename(columns=lambda c: re.sub(guard, "", c))
