"""Keeps the web pages in the planner's browser away from a server on loopback."""

import re
from dataclasses import dataclass

from starlette.datastructures import Headers
from starlette.responses import Response
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.websockets import WebSocketClose

OWN_HOST = re.compile(r"(127\.0\.0\.1|localhost)(:\d+)?")


@dataclass(frozen=True)
class OwnPagesOnly:
    """ASGI middleware that answers 403 to a foreign Host or Origin. Scripts send no Origin, and pass.

    Host shows a page that has pointed a name of its own at loopback. Origin shows one that calls loopback itself.
    """

    app: ASGIApp

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan" or _is_own(Headers(scope=scope)):
            await self.app(scope, receive, send)
        else:
            await (Response(status_code=403) if scope["type"] == "http" else WebSocketClose())(scope, receive, send)


def _is_own(headers: Headers) -> bool:
    host = headers.get("host", "").lower()
    return bool(OWN_HOST.fullmatch(host)) and headers.get("origin") in (None, f"http://{host}")
