import pytest
from projects import Project
from typer.testing import CliRunner

import harflow.project.add
from harflow.cli.main import cli


@pytest.fixture
def adder(tmp_path, monkeypatch):
    """Runs `harflow add` in a new project in the test's folder, without DVC."""
    monkeypatch.chdir(Project.copy_of_checkout(tmp_path / "project").root)
    monkeypatch.setattr(harflow.project.add, "dvc_add", lambda folders, lock: None)
    return lambda *words: CliRunner().invoke(cli, ["add", *words], catch_exceptions=False).output
