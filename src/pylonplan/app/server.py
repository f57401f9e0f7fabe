"""Serving the page on loopback, to whoever has its token."""

import secrets
import socket
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from fastapi import FastAPI, Request, Response
from fastapi.responses import PlainTextResponse, RedirectResponse

from pylonplan.app import bundles, handout, maps, plan, running, setup, today
from pylonplan.app.workspace import Workspace
from pylonplan.planner.messages import LANGUAGES, Message, translated
from pylonplan.planner.project.plans_address import LOOPBACK
from pylonplan.server.published import HEADERS, served

# The token in the first address must not go to a base map's server, which does ask for some Referer.
_HEADERS = HEADERS | {"X-Frame-Options": "DENY", "Referrer-Policy": "strict-origin"}


@contextmanager
def page_served(root: Path) -> Iterator[str]:
    """Yield the address with its token. A run that is at work at the end is cancelled."""
    token, workspace = secrets.token_urlsafe(24), Workspace(root)
    with served(page_app(workspace, token), socket.create_server((LOOPBACK, 0))) as port:
        try:
            yield f"http://{LOOPBACK}:{port}/?token={token}"
        finally:
            if workspace.run:
                workspace.run.cancel(waits=True)


def page_app(workspace: Workspace, token: str) -> FastAPI:
    app = FastAPI(openapi_url=None)
    app.state.workspace = workspace
    for part in (bundles, maps, running, setup, plan, today, handout):
        app.include_router(part.router)

    @app.middleware("http")
    async def needs_token(request: Request, answer: Callable[[Request], Awaitable[Response]]) -> Response:
        cookie = f"pylonplan-{request.url.port}"  # a browser shares its cookies among the ports of a host
        given = request.query_params.get("token")
        if not secrets.compare_digest((given or request.cookies.get(cookie, "")).encode(), token.encode()):
            told = "\n\n".join(translated(Message("app.needs_token"), lang) for lang in LANGUAGES)
            response: Response = PlainTextResponse(told, 403)
        elif given and request.method == "GET":
            response = RedirectResponse(request.url.remove_query_params("token"), 303)
            response.set_cookie(cookie, token, httponly=True)
        else:
            response = await answer(request)
        response.headers.update(_HEADERS)
        return response

    return app
