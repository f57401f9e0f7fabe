"""The published plans over HTTP, on loopback. Nothing else in the output folder can be had."""

import mimetypes
import re
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import uvicorn
from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.routing import Route
from starlette.types import ASGIApp

from pylonplan.planner.messages import Message, joined, translated
from pylonplan.planner.project.folder import Project
from pylonplan.planner.project.plans_address import LOOPBACK, REPORT, remember_port, remembered_port, url_prefix
from pylonplan.planner.reports.status import read_status
from pylonplan.server.guard import OwnPagesOnly

PUBLISHED = re.compile(r"summary\.(html|json)|status\.js|(offices/[^/]+/)?(plan|history)(/[^./][^/]*)+")
FILE_TYPES = mimetypes.MimeTypes()  # without the registry of Windows, which may call a script plain text
HEADERS = {
    "Cache-Control": "no-store",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
}


@contextmanager
def plans_served(project: Project) -> Iterator[str]:
    """Yield the address. The port stays the same from one start to the next, so that the links of earlier runs work."""
    with served(_app(project), _listening(project)) as port:
        remember_port(project.top, port)
        yield f"http://{LOOPBACK}:{port}{url_prefix(project.top)}"


@contextmanager
def served(app: ASGIApp, listener: socket.socket) -> Iterator[int]:
    """Serve in a thread, to no other site's pages. Yields the port."""
    config = uvicorn.Config(OwnPagesOnly(app), log_config=None, log_level="error", timeout_graceful_shutdown=1)
    server = uvicorn.Server(config)
    with listener:
        thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
        thread.start()
        try:
            yield listener.getsockname()[1]
        finally:
            server.should_exit = True
            thread.join()


def _listening(project: Project) -> socket.socket:
    for port in filter(None, (remembered_port(project.top), project.settings.port + 1)):
        with suppress(OSError, OverflowError):
            return socket.create_server((LOOPBACK, port))
    return socket.create_server((LOOPBACK, 0))


def _app(project: Project) -> Starlette:
    prefix, settings = url_prefix(project.top), project.settings
    first_page = RedirectResponse(prefix + ("summary.html" if settings.offices else REPORT.as_posix()), 302, HEADERS)

    def not_found(_: Request) -> Response:
        status = read_status(project.top)  # a first run that failed leaves no report to say so
        told = joined([Message("runs.not_published"), status.failure_notice if status else None], "line")
        return PlainTextResponse(translated(told, settings.lang), 404, HEADERS)

    def send_file(request: Request) -> Response:
        return published_file(project.top, request.path_params["name"]) or not_found(request)

    routes = [Route("/", first_page), Route(prefix, first_page), Route(prefix + "{name:path}", send_file)]
    return Starlette(routes=[*routes, Route("/{other:path}", not_found)])


def published_file(out: Path, name: str) -> Response | None:
    """None for any other file. It is judged by where it really is, after `..` and links."""
    with suppress(OSError, ValueError, RuntimeError):  # the last is a loop of links
        path = (out / name).resolve(strict=True)
        if PUBLISHED.fullmatch(path.relative_to(out.resolve()).as_posix()) and path.is_file():
            # Read at once: on Windows, a file that stays open for a slow download keeps a run from publishing.
            kind = FILE_TYPES.guess_type(name)[0] or "application/octet-stream"
            return Response(path.read_bytes(), 200, HEADERS, kind)
    return None
