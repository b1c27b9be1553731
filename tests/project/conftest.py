import pytest
from projects import Project
from typer.testing import CliRunner

from harflow.cli.main import cli
from harflow.project import add


@pytest.fixture
def adder(tmp_path, monkeypatch):
    """Runs `harflow add` in a new project in the test's folder, without DVC."""
    monkeypatch.chdir(Project.copy_of_checkout(tmp_path / "project").root)
    monkeypatch.setattr(add, "dvc_add", lambda folders: None)
    return lambda *words: CliRunner().invoke(cli, ["add", *words], catch_exceptions=False).output
