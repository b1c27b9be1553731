"""A command is stopped at each of its steps in turn, and must leave all of its change or none."""

import errno
import os
import resource
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

import numpy as np
import pytest
import yaml
from exports import acc, clock, table, write
from typer.testing import CliRunner

import harflow.project.add
from harflow.cli.main import cli
from harflow.core import files
from harflow.core.errors import HarflowError
from harflow.core.transaction import settled, write_together
from harflow.project import init
from harflow.project.add import add
from harflow.project.add_options import Request
from harflow.reading.options import Names, Options

WATCHERS = []


def audit(event, arguments):
    writes = event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR)
    if WATCHERS and (writes or event in ("os.rename", "os.remove", "os.mkdir", "os.rmdir")):
        watcher = WATCHERS.pop()  # its own steps do not count
        try:
            watcher(event)
        finally:
            WATCHERS.append(watcher)


sys.addaudithook(audit)


@contextmanager
def before_each_step(watcher):
    WATCHERS.append(watcher)
    try:
        yield
    finally:
        WATCHERS.clear()


def state(folder, leaving_out=()):
    paths = (p for p in Path(folder).rglob("*") if not any(part in str(p) for part in leaving_out))
    return {str(p.relative_to(folder)): p.is_file() and p.read_bytes() for p in paths}


def export(seed, seconds=4):
    time = clock(20, seconds)
    noise = np.random.default_rng(seed).normal(0, 0.3, (len(time), 3))
    return table("time,acc_x,acc_y,acc_z", time, acc(time) + noise)


def track(folders, lock):
    Path(f"{folders[0]}.dvc").write_text(repr(sorted(state(folders[0]))))


def added(folder, replace=False, **options):
    options = Options(pattern="{subject}/{label}", **options)
    return list(add(Request("mine", [folder], options, Names(), replace=replace)))


@pytest.fixture
def project(tmp_path, monkeypatch):
    root = write(
        tmp_path / "project", {"config/config.yaml": "study: x\n", "data/raw/.gitkeep": ""}
    )
    monkeypatch.chdir(root)
    monkeypatch.setattr(harflow.project.add, "dvc_add", track)
    return root


@pytest.fixture(params=["new", "replacing"])
def command(request, project, tmp_path):
    """An `add` that brings two files and a flag."""
    if replace := request.param == "replacing":
        added(write(tmp_path / "old/a", {"sit.csv": export(0)}))
    folder = write(tmp_path / "a", {"sit.csv": export(1), "walk.csv": export(2)})
    return lambda: added(folder, replace, signs="ios")


def reset(project, content):
    for path in project.iterdir():
        files.remove(path)
    for name, data in sorted(content.items()):
        (project / name).mkdir() if data is False else (project / name).write_bytes(data)


@pytest.mark.parametrize("fault", [OSError(errno.ENOSPC, "full"), KeyboardInterrupt()], ids=repr)
def test_an_error_at_any_step_leaves_all_or_nothing(project, command, fault):
    before, steps = state(project), []
    with before_each_step(steps.append):
        command()
    after, outcomes = state(project), []
    for failing in range(len(steps)):
        reset(project, before)

        def fail(event, number=count(), failing=failing):  # noqa: B008
            step = next(number)
            stays_full = isinstance(fault, OSError) and event in ("open", "os.mkdir")
            if step == failing or (step > failing and stays_full):
                raise fault

        with suppress(HarflowError, type(fault)), before_each_step(fail):
            command()
        # A fault while tidying up leaves hidden scratch files for the next command.
        outcomes.append([before, after].index(state(project, leaving_out=[".partial-"])))
        with settled(project):
            pass
        assert state(project) == [before, after][outcomes[-1]]
    assert outcomes.count(0) > 10 and outcomes[-1] == 1


def killed_at_each_step(command, folder, scratch):
    """Copies of the folder, as a kill before each step would leave it."""
    copies = []

    def copy(event):
        if folder.exists():
            copies.append(shutil.copytree(folder, scratch / str(len(copies))))

    with before_each_step(copy):
        command()
    return copies


def test_after_a_kill_at_any_step_a_run_sees_all_or_nothing(project, command, tmp_path):
    before = state(project)
    copies = killed_at_each_step(command, project, tmp_path / "killed")
    after, half_made = state(project), 0
    for copy in copies:
        is_half_made = state(copy, leaving_out=[".partial-"]) not in (before, after)
        half_made += is_half_made
        refusal = pytest.raises(HarflowError, match="undone") if is_half_made else None
        with refusal or suppress(HarflowError), settled(copy):
            pass
        assert state(copy) in (before, after)
    assert half_made > 2


def test_after_a_kill_even_while_undoing_the_same_command_succeeds(project, command, tmp_path):
    copies = killed_at_each_step(command, project, tmp_path / "killed")
    after = state(project)
    reset(project, [state(c) for c in copies if (c / ".partial-applying.json").exists()][-1])
    for copy in killed_at_each_step(command, project, tmp_path / "again")[:20]:
        reset(project, state(copy))
        command()
        assert state(project) == after


def test_an_edit_after_a_kill_is_not_undone(tmp_path):
    folder = write(tmp_path / "out", {"a": "old", "b": "old"})
    copies = killed_at_each_step(
        lambda: write_together(folder, {"a": "new", "b": "new"}), folder, tmp_path / "killed"
    )
    copy = next(each for each in copies if (each / "a").read_text() == "new")
    (copy / "a").write_text("edited")
    with pytest.raises(HarflowError), settled(copy):
        pass
    assert state(copy) == {"a": b"edited", "b": b"old"}


def test_a_file_size_limit_names_the_file_and_changes_nothing(project, tmp_path):
    folder = write(tmp_path / "a", {"sit.csv": export(1), "walk.csv": export(2, seconds=60)})
    before, limits = state(project), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (10_000, limits[1]))
    try:
        with pytest.raises(HarflowError, match=r"a/walk\.csv: .*Nothing was changed"):
            added(folder, signs="ios")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert state(project) == before


def test_two_at_once_both_keep_their_flags(project, tmp_path):
    folders = [write(tmp_path / who, {"sit.csv": export(n)}) for n, who in enumerate("abc")]
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(lambda folder: added(folder, signs="ios"), folders))
    stored = yaml.safe_load(Path("config/datasets/mine.yaml").read_text())["options"]["paths"]
    assert {who: stored[who]["signs"] for who in stored} == dict.fromkeys("abc", "ios")


def test_an_older_project_is_told_to_upgrade_before_its_rules_can_fail(tmp_path, monkeypatch):
    old = {"Snakefile": "import harflow.gone", "envs/harflow.txt": "harflow build 0"}
    monkeypatch.chdir(write(tmp_path, old))
    with pytest.raises(HarflowError, match=r"Run `harflow init \.`"):
        CliRunner().invoke(cli, ["run"], catch_exceptions=False)


def test_a_killed_init_can_be_repeated(tmp_path, monkeypatch):
    monkeypatch.setattr(init, "SETTINGS", ("dvc.yaml",))
    monkeypatch.setattr(init, "WORKFLOW", ("Snakefile",))
    monkeypatch.setattr(init, "build_stamp", lambda: "build")
    monkeypatch.setattr(init, "_ensure_repository", lambda folder: None)
    folder = tmp_path / "new"
    for copy in killed_at_each_step(lambda: init.create(folder), folder, tmp_path / "killed"):
        init.create(copy)
        assert state(copy) == state(folder)


@pytest.mark.parametrize("can_exchange", [True, False])
def test_a_folder_is_replaced_whole(tmp_path, monkeypatch, can_exchange):
    folder = write(tmp_path / "in/model", {"a": "old", "b": "old"})
    if not can_exchange:
        monkeypatch.setattr(files, "RENAME_EXCHANGE", -1)

    def replace():
        with files.atomic(folder) as scratch:
            write(scratch, {"a": "new"})

    for copy in killed_at_each_step(replace, folder, tmp_path / "killed"):
        assert state(copy) in ({"a": b"old", "b": b"old"}, {"a": b"new"})
    assert state(folder.parent) == {"model": False, "model/a": b"new"}
