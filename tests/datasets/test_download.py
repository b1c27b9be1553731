"""Every download here goes to a server that the test runs on the loopback interface."""

import hashlib
import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from synthetic_datasets import as_zip

from harflow.core.errors import HarflowError
from harflow.datasets import download
from harflow.datasets.download import fetch

ARCHIVE = as_zip({"rows.txt": b"1 2 3\n" * 100})
SHA256 = hashlib.sha256(ARCHIVE).hexdigest()


class Handler(BaseHTTPRequestHandler):
    """Gives the server's `answers` in turn, and then the archive."""

    def do_GET(self):
        self.server.requests += 1
        answer = self.server.answers.pop(0) if self.server.answers else "whole"
        if answer == "hang up":
            return
        if isinstance(answer, int):
            self.send_error(answer)
            return
        body = b"<html>Please log in</html>" if answer == "page" else ARCHIVE
        self.send_response(302 if answer == "redirect" else 200)
        self.send_header("Location", "/elsewhere")
        if answer != "no length":
            self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[:50] if answer == "half" else body)

    def log_message(self, *args):
        pass


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(download, "PAUSES_S", (0, 0, 0))
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.answers, server.requests = [], 0
        server.url = f"http://127.0.0.1:{server.server_port}/my%20data.zip"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.mark.parametrize("answers", [[], ["redirect"], ["no length"], [503, "half", "hang up"]])
def test_the_file_arrives_whole_despite_passing_faults(server, tmp_path, capsys, answers):
    server.answers = list(answers)
    path = fetch("demo", {"url": server.url, "sha256": SHA256.upper()}, tmp_path / "demo")
    assert sorted(tmp_path.rglob("*")) == [tmp_path / "demo", tmp_path / "demo/my data.zip"]
    assert path.read_bytes() == ARCHIVE
    assert "B/s" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("answers", "sha256", "cause"),
    [
        ([404], None, "answered 404"),
        ([503] * 4, None, "answered 503"),
        (["half"] * 4, None, "broke off"),
        (["hang up"] * 4, None, "could not be reached"),
        (["whole"], "0" * 64, f"has the SHA-256 {SHA256}"),
        (["page"], None, "my data.zip is truncated or damaged"),
    ],
)
def test_a_failure_leaves_nothing_and_explains_local_copies(
    server, tmp_path, answers, sha256, cause
):
    server.answers = list(answers)
    with pytest.raises(HarflowError, match=cause) as failure:
        fetch("demo", {"url": server.url, "sha256": sha256}, tmp_path / "demo")
    assert f"in {tmp_path}/demo/, or run `harflow add demo PATH`" in str(failure.value)
    assert server.requests == len(answers)
    assert not list(tmp_path.iterdir())


def test_what_the_folder_holds_is_kept_and_not_fetched_again(server, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    for _ in range(2):
        fetch("demo", {"url": server.url, "sha256": SHA256, "filename": "a.zip"}, tmp_path)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.zip", "notes.txt"]
    assert server.requests == 1


def test_a_file_name_cannot_leave_the_folder(server, tmp_path):
    with pytest.raises(HarflowError, match="plain file name"):
        fetch("demo", {"url": server.url, "filename": "sub/../../a.zip"}, tmp_path / "demo")
    assert server.requests == 0


def test_a_package_file_is_copied_without_importing_the_package(tmp_path):
    source = {"package": "seglearn", "file": "seglearn/data/watch_dataset.npy"}
    assert fetch("watch", source, tmp_path / "watch").read_bytes().startswith(b"\x93NUMPY")
    assert "seglearn" not in sys.modules


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ({"package": "no-such-package", "file": "a.npy"}, "not installed"),
        ({"package": "seglearn", "file": "a.npy"}, "has no a.npy"),
        ({"package": "seglearn"}, "needs an http or https `url`"),
    ],
)
def test_an_unusable_source_is_explained(tmp_path, source, cause):
    with pytest.raises(HarflowError, match=cause):
        fetch("demo", source, tmp_path / "demo")
    assert not list(tmp_path.iterdir())
