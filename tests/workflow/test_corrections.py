"""From a wrong label, through the report's own command, to a run that has it right."""

import json
import re
import shlex
import subprocess
from urllib.request import ProxyHandler, Request, build_opener

import pandas as pd
from projects import made_recording

STUDY = """
datasets:
  both: {combine: [mine, theirs]}
grids:
  main: {datasets: [mine, both], windows: 20, features: summary, classifiers: logreg,
         protocols: loso}
"""
APART = {"still": 0.2, "run": 5}


def accept_suggestion(project, command):
    """As the page does when its user accepts."""
    words = [*shlex.split(command), "--no-browser"]
    with subprocess.Popen(
        words, cwd=project.root, env=project.environment, stdout=subprocess.PIPE, text=True
    ) as process:
        try:
            address = re.search(r"http://127\.0\.0\.1\S+", process.stdout.readline())[0]
            ask = build_opener(ProxyHandler({})).open
            with ask(f"{address}recording") as response:
                told = json.load(response)
            rows = told["rows"] | {"spans": [told["at"] | {"source": "model"}]}
            ask(Request(f"{address}rows", json.dumps(rows).encode(), method="PUT")).close()
        finally:
            process.terminate()


def test_an_accepted_correction_reaches_the_next_repro(project):
    project.add_made_dataset("mine", "123", activities=APART)
    project.add_made_dataset("theirs", "1", activities=APART)
    table = made_recording("4", salt="mine", activities=APART)
    table = table[(table["trial"] == "a") | (table["label"] == "run")]
    table.loc[table["trial"] == "b", "label"] = "still"
    project.write("data/raw/mine/p 4.csv", table.to_csv(index=False))
    project.use_study(STUDY)
    project.commit()
    said = " ".join(project.call("dvc", "repro").stdout.split())
    assert "p 4.csv (subject 4, 0 to 12 s) is labelled still but looks like run" in said
    commands = project.table("suspect_labels").set_index("dataset")["command"]
    assert commands["both"] == commands["mine"].replace(" --suggest=run", "")

    accept_suggestion(project, commands["mine"])
    project.call("dvc", "repro")
    assert project.table("suspect_labels").empty
    windows = pd.read_parquet(project.results() / "predictions.parquet")
    corrected = windows[
        windows["subject"].isin(["4", "mine/4"]) & windows["trial"].str.endswith("b")
    ]
    assert set(corrected["label"]) == {"run"} and set(corrected["dataset"]) == {"mine", "both"}
