import shutil
from pathlib import Path

import pytest
from projects import CHECKOUT

from harflow.core.errors import HarflowError
from harflow.study.loading import load_study
from harflow.workflow.plan import Plan

STUDY = """\
datasets:
  slow: {{from: watch, rate: 25}}
grids:
  main: {{datasets: [watch], windows: [128], features: [{features}], classifiers: [logreg, forest],
         protocols: [loso, shuffled_kfold], {grid}}}
  more: {{datasets: [slow, hapt], windows: [64], classifiers: [tree], protocols: [loso]}}
models:
  first: {{classifier: logreg, protocol: loso, {model}}}
  second: {{classifier: logreg, protocol: loso}}
"""


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(CHECKOUT / "config", "config")

    def load(grid="", model="", features="summary"):
        text = STUDY.format(grid=grid, model=model, features=features)
        Path("config/studies/mine.yaml").write_text(text)
        return load_study("mine")

    return load


@pytest.mark.parametrize(
    ("grid", "model", "of_models", "of_cell"),
    [
        ("", "", [0, 0], []),
        ("unknown: 0.05", "", [0.05, 0.05], [0.05]),
        ("unknown: 0.05", "unknown: 0", [0, 0.05], [0.05]),
        ("unknown: 0.05", "unknown: 0.01", [0.01, 0.05], [0.01, 0.05]),
        ("", "unknown: 0.1", [0.1, 0], [0.1]),
    ],
)
def test_a_model_has_its_own_share_or_else_its_grid_s(load, grid, model, of_models, of_cell):
    study = load(grid, model)
    assert [kept.unknown for kept in study.models] == of_models
    assert sorted(study.models[0].cell.asked.get("unknown", ())) == of_cell
    assert not any(cell.evaluators for cell in study.cells if cell.protocol == "shuffled_kfold")


def test_other_datasets_are_those_named_or_else_those_of_other_people(load):
    for grid, expected in ("", ["hapt"]), (", unknown_datasets: [dsads]", ["dsads"]):
        study = load(f"unknown: 0.05{grid}")
        assert study.models[0].cell.evaluators["open_set"].datasets() == expected
        assert set(expected) <= set(study.datasets)


def test_turning_it_on_fits_nothing_again(load):
    off, on = (set(Plan(load(g), CHECKOUT / "scripts").jobs) for g in ("", "unknown: 0.05"))
    steps = sorted(step for step, _ in on - off)
    assert steps == ["check", "evaluate", "keep", "keep", "publish", "report"]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"grid": "unknown: 5"}, "give 0.05"),
        ({"grid": "unknown: true"}, "(?i)give"),
        ({"model": "unknown: 5%"}, "give 0.05"),
        ({"grid": "unknown_datasets: [hapt]"}, "Add `unknown: 0.05`"),
        ({"grid": "unknown: 0.05, unknown_datasets: [hatp]"}, "hapt"),
        ({"model": "unknown: 0.05", "features": "provided"}, "raw windows"),
    ],
)
def test_a_setting_that_cannot_work_is_refused(load, settings, words):
    with pytest.raises(HarflowError, match=words):
        load(**settings)
