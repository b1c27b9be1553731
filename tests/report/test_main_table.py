import shutil
import subprocess

import pytest
from synthetic_results import cell_of, study_of

from harflow.evaluation.tables import analyse
from harflow.report.main_table import write_main_table


def cell(right, **fields):
    """Ten subjects, each with `right` of ten windows right."""
    predicted = (["a"] * right + ["b"] * (10 - right)) * 10
    subjects = [str(number // 10) for number in range(100)]
    return cell_of({"label": "a", "predicted": predicted, "subject": subjects}, **fields)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    study = study_of(
        [
            cell(9, classifier="a_net", details={"parameters": 1234}),
            cell(8, classifier="a_net", window=64),
            cell(9, classifier="b&b"),
            cell(5, classifier="knn"),
            cell(10, classifier="knn", protocol="shuffled_kfold"),
            cell(10, dataset="other", protocol="shuffled_kfold"),
        ]
    )
    path = tmp_path_factory.mktemp("tables")
    write_main_table(study, analyse(study), path)
    return path


def test_each_method_has_one_row_and_leaky_scores_are_marked(folder):
    lines = (folder / "main.md").read_text(encoding="utf-8").replace("*", "").splitlines()
    assert lines[3:6] == [
        r"| kwapisz + a_net | 2.56 s | 90.0 \[90.0, 90.0\] | 0.474 | 90.0 | 1,234 |",
        r"| kwapisz + b\&b† | 2.56 s | 90.0 \[90.0, 90.0\] | 0.474 | 90.0 | – |",
        r"| kwapisz + knn | 2.56 s | 50.0 \[50.0, 50.0\] | 0.333 | 50.0 | – |",
    ]
    assert "shuffled windows (leaky)" in lines[6]
    latex = (folder / "main.tex").read_text(encoding="ascii")
    assert latex.count(r"\textbf") == 6
    assert r"\textbf{kwapisz + a\_net}" in latex


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not on PATH")
def test_it_compiles(folder):
    paper = (
        r"\documentclass{article}\usepackage{booktabs}\begin{document}\input{main}\end{document}"
    )
    (folder / "paper.tex").write_text(paper)
    subprocess.run(["pdflatex", "-halt-on-error", "paper"], cwd=folder, check=True)
