"""The published plans over HTTP, on loopback. Nothing else in the output folder can be had."""

import mimetypes
import re
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from pylonplan.planner.messages import Message, translated
from pylonplan.planner.project.folder import Project
from pylonplan.planner.project.plans_address import LOOPBACK, REPORT, remember_port, remembered_port, url_prefix

PUBLISHED = re.compile(r"summary\.(html|json)|(offices/[^/]+/)?(plan|history)(/[^./][^/]*)+")
# A web page can point a name of its own at loopback, and then read what answers there.
OWN_HOST = re.compile(r"(127\.0\.0\.1|localhost)(:\d+)?", re.IGNORECASE)


@contextmanager
def plans_served(project: Project) -> Iterator[str]:
    """Yield the address. The port stays the same from one start to the next, so that the links of earlier runs work."""
    with _bound(project) as server:
        remember_port(project.top, server.server_port)
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://{LOOPBACK}:{server.server_port}{url_prefix(project.top)}"
        finally:
            server.shutdown()


class _Server(ThreadingHTTPServer):
    allow_reuse_address = sys.platform != "win32"  # there it would take a port that is in use


def _bound(project: Project) -> _Server:
    handler = partial(_Handler, project)
    for port in filter(None, (remembered_port(project.top), project.settings.port + 1)):
        with suppress(OSError, OverflowError):
            return _Server((LOOPBACK, port), handler)
    return _Server((LOOPBACK, 0), handler)


def _published_file(out: Path, name: str) -> Path:
    """Raises OSError or ValueError for any other. It is judged by where it really is, after `..` and links."""
    path = (out / name).resolve(strict=True)
    if not PUBLISHED.fullmatch(path.relative_to(out.resolve()).as_posix()) or not path.is_file():
        raise FileNotFoundError(name)
    return path


class _Handler(BaseHTTPRequestHandler):
    def __init__(self, project: Project, *request: Any) -> None:
        self._project = project
        super().__init__(*request)

    def do_GET(self) -> None:
        out, path = self._project.top, unquote(self.path.partition("?")[0])
        prefix = url_prefix(out)
        if not OWN_HOST.fullmatch(self.headers.get("Host", "")):
            self._answer(HTTPStatus.FORBIDDEN)
        elif path in ("/", prefix):
            first_page = "summary.html" if self._project.settings.offices else REPORT.as_posix()
            self._answer(HTTPStatus.FOUND, Location=prefix + first_page)
        elif path.startswith(prefix):
            self._send_file(path.removeprefix(prefix))
        else:
            self._not_found()

    def log_message(self, *_: Any, **__: Any) -> None:
        """Requests are not worth a line in the terminal."""

    def _send_file(self, name: str) -> None:
        try:
            content = _published_file(self._project.top, name).read_bytes()
        except (OSError, ValueError, RuntimeError):  # the last is a loop of links
            self._not_found()
        else:
            self._answer(HTTPStatus.OK, content, mimetypes.guess_type(name)[0] or "application/octet-stream")

    def _not_found(self) -> None:
        self._answer(
            HTTPStatus.NOT_FOUND, translated(Message("runs.not_published"), self._project.settings.lang).encode()
        )

    def _answer(self, status: int, body: bytes = b"", kind: str = "text/plain; charset=utf-8", **headers: str) -> None:
        headers |= {"Content-Type": kind, "Content-Length": str(len(body))}
        headers |= {"Cache-Control": "no-store", "X-Content-Type-Options": "nosniff"}
        with suppress(ConnectionError):  # the browser has gone
            self.send_response(status)
            for name, value in headers.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(body)
