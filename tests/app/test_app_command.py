import hashlib
import http.client
import json
import re
import resource
import shutil
import subprocess
import sys
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from phones import ACC, WATCH, needs_runtime

from harflow.app import runtime
from harflow.app.page import write_page
from harflow.app.server import make_server
from harflow.core.errors import HarflowError

FOREST = Path(__file__).parents[1] / "stored/bundles/v1/forest"


def get(address, path):
    connection = http.client.HTTPConnection(urlsplit(address).netloc, timeout=60)
    connection.request("GET", path)
    response = connection.getresponse()
    response.read()
    connection.close()
    return response


@pytest.fixture
def offline(tmp_path, monkeypatch):
    """An empty cache, and a PATH with nothing on it."""
    (tmp_path / "bin").mkdir()
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    monkeypatch.setattr(runtime, "cache_path", lambda: tmp_path / "cache" / runtime.TARBALL)


@pytest.fixture(scope="module")
def tarball():
    needs_runtime()
    runtime.runtime_files()
    return runtime.cache_path()


def test_the_command_serves_on_loopback(tmp_path):
    command = [sys.executable, "-m", "harflow", "app", "--serve", "--port", "0"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as process:
        try:
            said = process.stdout.readline() + process.stdout.readline()
            address = re.search(r"http://127\.0\.0\.1:\d+/", said)[0]
            assert get(address, "/").status == 200
            assert get(address, "/js/main.js").getheader("Content-Type") == "text/javascript"
            assert (tmp_path / "phone-page/.gitignore").is_file()
            for hidden in ("/.gitignore", "/%2egitignore", "/js/"):
                assert get(address, hidden).status == 404
        finally:
            process.terminate()


def test_a_busy_port_is_named(tmp_path):
    with make_server(tmp_path) as first, pytest.raises(HarflowError, match="another --port"):
        make_server(tmp_path, port=first.server_port)


def test_a_tarball_serves_in_place_of_npm_and_is_cached(tarball, offline, tmp_path):
    with pytest.raises(HarflowError, match=r"npm is not installed.*--runtime"):
        write_page(tmp_path / "page", WATCH)
    assert not (tmp_path / "page").exists()
    write_page(tmp_path / "page", WATCH, tarball)
    write_page(tmp_path / "again", WATCH)
    model = json.loads((tmp_path / "again/harflow-page.json").read_bytes())["model"]
    assert "subjects" not in model
    assert [export["precision"] for export in model["exports"]] == ["float32", "int8"]
    for export in model["exports"]:
        content = (tmp_path / "again/models" / export["file"]).read_bytes()
        assert hashlib.sha256(content).hexdigest() == export["sha256"]


def test_only_the_pinned_runtime_is_used(offline, tmp_path):
    runtime.cache_path().parent.mkdir()
    runtime.cache_path().write_text("cut short")
    with pytest.raises(HarflowError, match="npm is not installed"):
        runtime.runtime_files()
    with pytest.raises(HarflowError, match="SHA-256 differs"):
        runtime.runtime_files(runtime.cache_path())
    with pytest.raises(HarflowError, match="is not a file"):
        runtime.runtime_files(tmp_path / "absent.tgz")


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("echo no network >&2; exit 1", r"\(no network\).*--runtime"),
        (f"echo other > {runtime.TARBALL}", "pinned SHA-256"),
    ],
)
def test_a_failed_fetch_leaves_nothing_in_the_cache(offline, tmp_path, script, message):
    (tmp_path / "bin/npm").write_text(f"#!/bin/sh\n{script}\n")
    (tmp_path / "bin/npm").chmod(0o755)
    with pytest.raises(HarflowError, match=message):
        runtime.runtime_files()
    assert not list(runtime.cache_path().parent.iterdir())


def test_a_page_replaces_only_an_earlier_page(tarball, tmp_path):
    (tmp_path / "index.html").write_text("mine")
    with pytest.raises(HarflowError, match="not a page that harflow wrote"):
        write_page(tmp_path)
    assert (tmp_path / "index.html").read_text() == "mine"

    write_page(tmp_path / "page", WATCH)
    (tmp_path / "page/CNAME").write_text("mine")
    write_page(tmp_path / "page")
    assert (tmp_path / "page/CNAME").read_text() == "mine"
    assert not (tmp_path / "page/models").exists()


def files_in(folder):
    return {str(path.relative_to(folder)) for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("listed", [True, False], ids=["today's page", "a page of 0.1"])
def test_a_users_files_stay_in_every_subfolder(tarball, tmp_path, listed):
    page = tmp_path / "page"
    write_page(page, WATCH)
    settings = json.loads((page / "harflow-page.json").read_bytes())
    if not listed:
        del settings["files"]
        (page / "harflow-page.json").write_text(json.dumps(settings))
    replaced = f"models/{settings['model']['exports'][0]['file']}"
    mine = {"js/mine.js", "js/lib/deep.js", "models/mine.tflite", "runtime/.notes", replaced}
    for name in mine:
        (page / name).parent.mkdir(exist_ok=True)
        (page / name).write_text("mine")
    write_page(page)
    write_page(tmp_path / "fresh")
    assert files_in(page) == files_in(tmp_path / "fresh") | mine
    assert {(page / name).read_text() for name in mine} == {"mine"}

    with pytest.raises(HarflowError, match=rf"{replaced} is not a file that harflow wrote"):
        write_page(page, WATCH)
    assert files_in(page) == files_in(tmp_path / "fresh") | mine


def test_a_full_disk_leaves_the_earlier_page_whole(tarball, tmp_path):
    page = tmp_path / "page"
    write_page(page)
    before = {name: (page / name).read_bytes() for name in files_in(page)}
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (1 << 20, limits[1]))  # the runtime is larger
    try:
        with pytest.raises(HarflowError, match="Nothing was changed"):
            write_page(page, WATCH)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert {name: (page / name).read_bytes() for name in files_in(page)} == before


def test_the_list_of_files_reaches_nothing_outside_the_page(tmp_path):
    write_page(tmp_path / "page")
    (tmp_path / "mine").write_text("mine")
    settings = json.loads((tmp_path / "page/harflow-page.json").read_bytes())
    settings["files"]["../mine"] = hashlib.sha256(b"mine").hexdigest()
    (tmp_path / "page/harflow-page.json").write_text(json.dumps(settings))
    write_page(tmp_path / "page")
    assert (tmp_path / "mine").exists()


@pytest.mark.parametrize(
    ("channels", "message"),
    [
        ([*ACC, "mag_x", "mag_y", "mag_z"], "needs mag, and a browser gives only"),
        ([f"{at}.{name}" for at in ("hip", "arm") for name in ACC], r"places \(hip, arm\)"),
    ],
)
def test_a_model_that_a_browser_cannot_feed_is_refused(tmp_path, channels, message):
    bundle = shutil.copytree(WATCH, tmp_path / "bundle")
    manifest = json.loads((bundle / "bundle.json").read_bytes())
    (bundle / "bundle.json").write_text(json.dumps({**manifest, "channels": channels}))
    with pytest.raises(HarflowError, match=message):
        write_page(tmp_path / "page", bundle)


def test_a_bundle_with_no_export_is_refused(tmp_path):
    with pytest.raises(HarflowError, match="no TFLite file"):
        write_page(tmp_path / "page", FOREST)
