import pandas as pd
import pytest
from projects import made_recording
from synthetic_bundles import NETWORK

from harflow.core.errors import HarflowError
from harflow.study.loading import load_study
from harflow.workflow.plan import Plan

GRID = {"datasets": "made", "windows": 20, "features": "summary", "classifiers": "logreg"}


def add_participant(project, name):
    table = made_recording(name, seconds=20).query("trial == 'a'").filter(regex="acc|time")
    table["time"] += pd.Timestamp("2026-05-04T21:59:30Z").timestamp()
    project.write(f"data/raw/people/{name}/wear.csv", table.to_csv(index=False))


def use_summary(project, study=None, **summary):
    options = {"pattern": "{subject}/*", "timezone": "Europe/Berlin"}
    project.write("config/datasets/people.yaml", {"reader": "files", "options": options})
    summary = {"model": str(NETWORK), "dataset": "people", "valid_hours": 0} | summary
    project.use_study({"summaries": {"week": summary}} | (study or {}))


def due(project, monkeypatch):
    monkeypatch.chdir(project.root)
    plan = Plan(load_study("test"), project.root / "scripts")
    return {(job.step, job.name) for job in plan.jobs.values()}


def test_dvc_versions_a_cohort_and_a_new_participant_costs_one_job(project):
    add_participant(project, "ann")
    project.write("data/raw/people/cy/wear.csv", "")
    use_summary(project)
    project.commit()
    assert "2 participants" in project.call("dvc", "repro").stdout
    before = project.entries("summarise")
    add_participant(project, "bob")
    project.call("dvc", "add", "data/raw/people")
    project.call("dvc", "repro")
    [(new, _)] = project.entries("summarise").items() - before.items()
    assert new.startswith("bob-")
    days = pd.read_csv(project.results() / "summaries/week/days.csv")
    assert days[["subject", "date", "wear_minutes"]].values.tolist() == [
        [subject, f"2026-05-0{day}", 0.5] for subject in ("ann", "bob") for day in (4, 5)
    ]
    assert project.metrics()["week"]["participants"] == 3
    assert "results/test/summaries" in (project.root / "dvc.lock").read_text()


def test_a_setting_redoes_only_the_jobs_that_it_bears_on(project, monkeypatch):
    for name in ("ann", "bob"):
        add_participant(project, name)
    use_summary(project)
    first = due(project, monkeypatch)

    def redone():
        return sorted(step for step, _ in due(project, monkeypatch) - first)

    use_summary(project, valid_hours=16)
    assert redone() == ["cohort", "overview", "publish"]
    use_summary(project, nonwear_minutes=60)
    assert redone().count("summarise") == 2
    use_summary(project)
    project.edit(
        "config/datasets/people.yaml", "options:", "options:\n  paths: {bob: {signs: ios}}"
    )
    assert redone().count("summarise") == 1
    use_summary(project, model="everydy")
    with pytest.raises(HarflowError, match=r"summaries\.week\.model.*Did you mean 'everyday'"):
        redone()


def test_a_summary_takes_a_model_that_its_study_keeps(project):
    project.add_made_dataset()
    add_participant(project, "ann")
    study = {
        "protocols": {"holdout": {"test_subjects": ["4"]}},
        "grids": {"main": GRID | {"protocols": "holdout"}},
        "models": {"own": {}},
    }
    use_summary(project, study, model="own")
    project.snakemake()
    [means] = pd.read_csv(project.results() / "summaries/week/subjects.csv").to_dict("records")
    for activity in ("still", "walk", "run"):  # 20 s of each, over two days
        assert means[f"minutes_{activity}"] == pytest.approx(1 / 6, abs=0.03)
    assert [name.partition("-")[0] for name in project.entries("recordings")] == ["made"]
