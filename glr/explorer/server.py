"""The explorer's HTTP server. Its routes are private to its own page."""

from __future__ import annotations

import json
import sys
import threading
import traceback
from collections.abc import Callable, Mapping
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from socketserver import TCPServer
from typing import Any

from glr.errors import GlrError

Route = Callable[[Any], object]

LOOPBACK = "127.0.0.1"
MAX_REQUEST_BYTES = 2**20

_PAGE = Path(__file__).with_name("page")
_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; "
    "img-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class Server(ThreadingHTTPServer):
    """Serves the page's files, and answers each POST of JSON to `/api/NAME` by that route."""

    # Requests that come at once wait here for their turn.
    request_queue_size = 256

    def __init__(self, routes: Mapping[str, Route], port: int) -> None:
        self.routes = {f"/api/{name}": route for name, route in routes.items()}
        # A request is looked up here and never joined to a path, so it can name no other file.
        self.files = {f"/{path.name}": path for path in _PAGE.iterdir() if path.suffix in _TYPES}
        self.files["/"] = self.files["/index.html"]
        # One parse at a time, so that the memory limit bounds the whole server.
        self.working = threading.Lock()
        try:
            super().__init__((LOOPBACK, port), _Handler)
        except OSError as error:
            raise GlrError(f"cannot use port {port}: {error.strerror}; try --port 0") from None
        port = self.server_address[1]
        self.url = f"http://{LOOPBACK}:{port}/"
        suffixes = [f":{port}", ""] if port == 80 else [f":{port}"]
        self.hosts = {name + suffix for name in (LOOPBACK, "localhost") for suffix in suffixes}

    def server_bind(self) -> None:
        # HTTPServer's own would ask DNS for this machine's name.
        TCPServer.server_bind(self)

    def handle_error(self, request: Any, client_address: Any) -> None:
        if not isinstance(sys.exception(), ConnectionError):
            super().handle_error(request, client_address)


class _Refusal(Exception):
    def __init__(self, status: HTTPStatus, cause: str) -> None:
        super().__init__(cause)
        self.status = status


class _Handler(BaseHTTPRequestHandler):
    server: Server
    timeout = 30

    def do_GET(self) -> None:
        self._respond(self._file)

    def do_POST(self) -> None:
        self._respond(self._answer)

    def log_message(self, format: str, *args: Any) -> None:
        pass

    def end_headers(self) -> None:
        for name, value in _HEADERS.items():
            self.send_header(name, value)
        super().end_headers()

    def _respond(self, make: Callable[[], tuple[str, bytes]]) -> None:
        try:
            self._check_sender()
            status, (kind, body) = HTTPStatus.OK, make()
        except _Refusal as refusal:
            status, (kind, body) = refusal.status, _as_json({"error": str(refusal)})
        self.send_response(status)
        self.send_header("Content-Type", f"{kind}; charset=utf-8")
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def _check_sender(self) -> None:
        """Other sites can reach loopback through the user's browser, but not with these headers."""
        host = self.headers.get("Host", "").lower()
        own_origin = f"http://{host}"
        if host not in self.server.hosts or self.headers.get("Origin", own_origin) != own_origin:
            raise _Refusal(HTTPStatus.FORBIDDEN, f"only the page at {self.server.url} may ask")

    def _file(self) -> tuple[str, bytes]:
        if (path := self.server.files.get(self.path.partition("?")[0])) is None:
            raise _Refusal(HTTPStatus.NOT_FOUND, "there is no such page")
        return _TYPES[path.suffix], path.read_bytes()

    def _answer(self) -> tuple[str, bytes]:
        request = self._read_json()
        if (route := self.server.routes.get(self.path)) is None:
            raise _Refusal(HTTPStatus.NOT_FOUND, "there is no such route")
        try:
            with self.server.working:
                return _as_json(route(request))
        except GlrError as error:
            raise _Refusal(HTTPStatus.BAD_REQUEST, str(error)) from None
        except Exception as error:
            # A plug-in scorer can fail in any way, and the page should say so.
            traceback.print_exc()
            cause = f"{type(error).__name__} in the server: see its terminal"
            raise _Refusal(HTTPStatus.INTERNAL_SERVER_ERROR, cause) from None

    def _read_json(self) -> Any:
        length = self.headers.get("Content-Length", "")
        if not (length.isascii() and length.isdigit()):
            raise _Refusal(HTTPStatus.LENGTH_REQUIRED, "the request must state its length")
        if float(length) > MAX_REQUEST_BYTES:
            cause = f"the request is over {MAX_REQUEST_BYTES:,} bytes"
            raise _Refusal(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, cause)
        body = self.rfile.read(int(float(length)))
        if self.headers.get_content_type() != "application/json":
            raise _Refusal(HTTPStatus.UNSUPPORTED_MEDIA_TYPE, "the request must be JSON")
        try:
            return json.loads(body)
        except (ValueError, RecursionError):
            raise _Refusal(HTTPStatus.BAD_REQUEST, "the request is not valid JSON") from None


def _as_json(value: object) -> tuple[str, bytes]:
    return "application/json", json.dumps(value, allow_nan=False).encode()
