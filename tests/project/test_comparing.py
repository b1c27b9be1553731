import subprocess
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest
from projects import Project
from typer.testing import CliRunner

from harflow.cli.main import cli
from harflow.core.digests import Digests
from harflow.core.errors import HarflowError
from harflow.project import inputs
from harflow.project.revisions import Revision
from harflow.study.loading import load_study

STUDY = """
classifiers: {forest: {n_estimators: %d}}
grids:
  main: {datasets: [lab], windows: [20], features: [summary], classifiers: [forest],
         protocols: [loso]}
"""
BASE = [0.70, 0.72, 0.74, 0.76, 0.78, 0.80, 0.82, 0.84]


def write_results(project, cells):
    rows = [
        {"dataset": "lab", "window": 20, "features": "summary", "classifier": name, "step": 10}
        | {"protocol": "loso", "caution": "leaky" if name == "leak" else ""}
        | {"accuracy": sum(scores) / len(scores)}
        | {f"subject:{number}": score for number, score in enumerate(scores)}
        for name, scores in cells.items()
    ]
    for table in ("scores", "per_subject"):
        project.write(f"results/test/tables/{table}.csv", pd.DataFrame(rows).to_csv(index=False))


@pytest.fixture
def project(tmp_path, monkeypatch):
    project = Project(tmp_path)
    monkeypatch.chdir(tmp_path)
    project.write("config/datasets/lab.yaml", "reader: files\nrate: 20")
    project.write("data/raw/lab.dvc", {"outs": [{"md5": "a.dir", "size": 1000, "nfiles": 8}]})
    project.write("mine.py", "size = 1")
    project.use_study(STUDY % 5)
    write_results(project, dict.fromkeys(["up", "down", "noisy", "same", "leak", "old"], BASE))
    project.commit()

    project.edit("config/datasets/lab.yaml", "20", "25")
    project.write("data/raw/lab.dvc", {"outs": [{"md5": "b.dir", "size": 1200, "nfiles": 9}]})
    project.write("mine.py", "size = 2")
    project.use_study(STUDY % 50)
    up = [score + 0.02 for score in BASE]
    noisy = [score + 0.1 * (-1) ** n + 0.03 for n, score in enumerate(BASE)]
    down = [score - 0.01 for score in BASE]
    changed = {"up": up, "down": down, "noisy": noisy, "leak": up}
    write_results(project, {**changed, "same": BASE, "<b>|": BASE})
    return project


def compare(*arguments):
    return CliRunner().invoke(cli, ["compare", *arguments], catch_exceptions=False).stdout


def test_a_change_on_every_subject_is_real_and_a_larger_mixed_one_is_noise(project):
    """Eight of eight has p = 2/256, which passes Holm's first step of three, at 0.05/3."""
    lines = {line.split(" × ")[3]: line for line in compare("HEAD").splitlines() if " × " in line}
    verdicts = {name: line.rsplit("  ", 1)[1].strip() for name, line in lines.items()}
    assert verdicts == {
        "up": "better",
        "down": "worse",
        "noisy": "within noise",
        "leak": "not tested: leaky",
        "<b>|": "new",
        "old": "gone",
    }
    assert all(part in lines["up"] for part in ("77.0%", "79.0%", "+2.0 (", "8, 0 of 8"))
    assert "+3.0 (" in lines["noisy"]


def test_the_settings_data_and_code_that_differ_are_named(project):
    assert compare("HEAD").splitlines()[1:5] == [
        "  setting classifiers.forest.n_estimators: 5 → 50",
        "  setting lab.yaml.rate: 20 → 25",
        "  data lab: changed, 8 files of 1,000 bytes → 9 files of 1,200 bytes",
        "  code: mine.py",
    ]


def test_two_commits_compare_as_a_commit_and_the_working_tree_do(project):
    uncommitted = compare("HEAD").splitlines()[1:]
    project.commit()
    assert compare("HEAD~", "HEAD").splitlines()[1:] == uncommitted
    assert "are the same" in compare("HEAD") and "Unchanged: 6 of 6" in compare("HEAD")


def test_in_markdown_a_name_stays_text(project):
    assert r"| lab × w20s10 × summary × \<b\>\| × loso |" in compare("HEAD", "--markdown")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["nowhere"], "no revision 'nowhere'"),
        (["--", "--output=x"], "no revision"),
        (["HEAD", "--study", "other"], "HEAD has no results/other/tables/scores.csv"),
    ],
)
def test_what_cannot_be_compared_is_named(project, arguments, message):
    with pytest.raises(HarflowError, match=message):
        compare(*arguments)


@pytest.fixture
def has_run(project, monkeypatch):
    """As after a run on two recordings, with a module of the project's own, and a commit."""
    project.write("data/raw/lab/a.csv", "1")
    project.write("data/raw/lab/b/c.csv", "22")
    project.write(".gitignore", "/data/raw/lab/")
    monkeypatch.setattr(inputs, "is_current", lambda *arguments: True)

    def run():
        jobs = {"fit": SimpleNamespace(code=[Path("mine.py")], name="key")}
        jobs["fit"].task = SimpleNamespace(own_code=[])
        plan = {"study": load_study("test"), "jobs": jobs, "publish": jobs["fit"]}
        plan |= {"results": Path("results/test"), "digests": Digests(inputs.DIGESTS)}
        inputs.Inputs(SimpleNamespace(**plan)).record()

    run()
    project.commit()
    assert "out of date" not in compare("HEAD")
    return run


@pytest.mark.parametrize(
    ("file", "old", "new", "cause"),
    [
        ("config/datasets/lab.yaml", "25", "30", "setting lab.yaml.rate: 25 → 30"),
        ("data/raw/lab.dvc", "b.dir", "c.dir", "data lab: changed"),
        ("mine.py", "2", "3", "code: mine.py"),
    ],
)
def test_a_commit_that_was_not_run_is_out_of_date(project, has_run, file, old, new, cause):
    project.edit(file, old, new)
    project.commit()
    for revisions in (("HEAD~", "HEAD"), ("HEAD", "HEAD~")):
        said = compare(*revisions)
        assert f"results of HEAD are out of date. Since they were made: {cause}" in said
        assert "Unchanged" not in said and "HEAD~ are out" not in said
    has_run()
    project.commit()
    assert "Unchanged: 6 of 6" in compare("HEAD~2", "HEAD")


def test_a_removed_recording_is_seen_before_dvc_records_it(project, has_run):
    project.write("data/raw/lab/Thumbs.db", "x")
    project.write("data/raw/lab/._a.csv", "x")
    assert "are the same" in compare("HEAD")
    Path("data/raw/lab/a.csv").unlink()
    assert "the working tree are out of date" in compare("HEAD")
    has_run()
    project.commit()
    said = compare("HEAD~", "HEAD")
    assert "data lab: changed, 2 files of 3 bytes → 1 file of 2 bytes" in said
    assert "out of date" not in said


def test_results_of_an_earlier_release_may_be_out_of_date(project):
    project.commit()
    project.edit("config/datasets/lab.yaml", "25", "30")
    assert "may be out of date" in compare("HEAD")


def test_an_experiment_s_name_means_that_of_the_present_commit(project):
    def git(*words):
        return subprocess.check_output(["git", *words], text=True).strip()

    project.commit()
    first, second = git("rev-parse", "HEAD~", "HEAD").split()
    for base, experiment in ((first, second), (second, first)):
        git("update-ref", f"refs/exps/{base[:2]}/{base[2:]}/big", experiment)
    assert Revision.named("big").commit == first
    git("checkout", "--quiet", first)
    assert Revision.named("big").commit == second
    project.write("mine.py", "size = 9")
    project.commit()
    with pytest.raises(HarflowError, match="'big' is ambiguous"):
        Revision.named("big")
