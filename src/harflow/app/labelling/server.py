"""Serving the labelling page to its user alone: not to other sites, nor to other accounts."""

import json
import re
import secrets
from collections.abc import Callable
from functools import partial
from http import HTTPStatus
from http.server import ThreadingHTTPServer
from typing import Any

from pydantic import ValidationError

from harflow.app.labelling.page import Page
from harflow.app.labelling.table import Rows
from harflow.app.server import LOOPBACK, STATIC, FileHandler, make_server
from harflow.core.errors import HarflowError

OWN_HOST = re.compile(r"(127\.0\.0\.1|localhost)(:\d+)?")  # any port, which a tunnel may change
TILE = re.compile(r"/label/tiles/([0-3]?\d)/(\d{1,12})")
MOST_BYTES = 1 << 28


class _Handler(FileHandler):
    def __init__(self, *given: Any, page: Page, secret: str, directory: str) -> None:
        self._page, self._secret = page, secret
        super().__init__(*given, directory=directory)

    def parse_request(self) -> bool:
        """Another site cannot know the address's secret, or pass for this one by its name."""
        if not super().parse_request():
            return False
        host, (secret, _, path) = self.headers.get("Host", ""), self.path[1:].partition("/")
        is_own = OWN_HOST.fullmatch(host) and self.headers["Origin"] in (None, f"http://{host}")
        if not (is_own and secrets.compare_digest(secret.encode(), self._secret.encode())):
            self.send_error(HTTPStatus.FORBIDDEN, "Open the address that harflow label printed")
            return False
        self.path = f"/{path}"
        return True

    def do_GET(self) -> None:
        if tile := TILE.fullmatch(self.path):
            content = self._page.pyramid.tile(int(tile[1]), int(tile[2])).tobytes()
            self._send(HTTPStatus.OK, "application/octet-stream", content)
        elif self.path == "/label/recording":
            self._answer(self._page.description)
        elif self.path == "/label/suggestions":
            self._answer(lambda: {"spans": self._page.suggestions})
        else:
            super().do_GET()

    def do_PUT(self) -> None:
        length = self.headers.get("Content-Length", "")
        if self.path == "/label/rows" and length.isdecimal() and int(length) <= MOST_BYTES:
            body, write = self.rfile.read(int(length)), self._page.table.write
            self._answer(lambda: {"version": write(Rows.model_validate_json(body))})
        else:
            self.send_error(HTTPStatus.BAD_REQUEST)

    def _answer(self, make: Callable[[], object]) -> None:
        try:
            status, answer = HTTPStatus.OK, make()
        except (HarflowError, OSError, ValidationError) as error:
            status, answer = HTTPStatus.UNPROCESSABLE_ENTITY, {"error": str(error)}
        self._send(status, "application/json", json.dumps(answer).encode())

    def _send(self, status: HTTPStatus, kind: str, content: bytes) -> None:
        self.send_response(status)
        self.send_header("Content-Type", kind)
        self.end_headers()
        self.wfile.write(content)


def serve_page(page: Page, port: int = 0) -> tuple[ThreadingHTTPServer, str]:
    """A server that has yet to be started, and the page's address."""
    secret = secrets.token_urlsafe(16)
    server = make_server(STATIC, port=port, handler=partial(_Handler, page=page, secret=secret))
    return server, f"http://{LOOPBACK}:{server.server_port}/{secret}/label/"
