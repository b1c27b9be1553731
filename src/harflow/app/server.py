"""Serving a page's files, for `adb reverse` or a browser on this computer."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from http import HTTPStatus
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from harflow.core.errors import HarflowError

STATIC = Path(__file__).parent / "static"
LOOPBACK = "127.0.0.1"
# Browsers refuse these under any other type, and the system's own table may be wrong.
TYPES = {".js": "text/javascript", ".css": "text/css", ".wasm": "application/wasm"}


class FileHandler(SimpleHTTPRequestHandler):
    """A folder's visible files, with no listings."""

    def handle(self) -> None:
        with suppress(ConnectionError):  # the page was closed
            super().handle()

    def guess_type(self, path: Any) -> str:
        return TYPES.get(Path(path).suffix) or super().guess_type(path)

    def send_head(self) -> Any:
        if "/." in unquote(self.path):  # such as the .git of a folder that is being published
            return self.send_error(HTTPStatus.NOT_FOUND)
        return super().send_head()

    def list_directory(self, path: Any) -> None:
        self.send_error(HTTPStatus.NOT_FOUND)

    def end_headers(self) -> None:
        self.send_header("Cache-Control", "no-cache")
        self.send_header("X-Frame-Options", "DENY")
        self.send_header("X-Content-Type-Options", "nosniff")
        super().end_headers()

    def log_message(self, format: str, *args: Any) -> None:
        pass


def make_server(
    folder: Path, host: str = LOOPBACK, port: int = 0, handler: Callable[..., Any] = FileHandler
) -> ThreadingHTTPServer:
    try:
        return ThreadingHTTPServer((host, port), partial(handler, directory=str(folder.resolve())))
    except OSError as error:
        remedy = "Choose another --port" + " or --host" * (host != LOOPBACK)
        raise HarflowError(
            f"cannot serve on {host}:{port} ({error.strerror}). {remedy}."
        ) from error
