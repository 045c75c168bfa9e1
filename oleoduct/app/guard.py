"""Let only this machine's own page talk to the server, and only in requests of a bounded size."""

from __future__ import annotations

import re

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

MAX_UPLOAD = 50_000_000
_LOOPBACK = re.compile(r"(127\.0\.0\.1|localhost)(:\d{1,5})?", re.ASCII)
# Vue compiles its templates in the page, which takes inline scripts and eval.
_POLICY = (
    "default-src 'self'; script-src 'self' 'unsafe-inline' 'unsafe-eval'; "
    "style-src 'self' 'unsafe-inline'; img-src 'self' data:; connect-src 'self' ws://{host}; "
    "frame-ancestors 'none'; form-action 'none'; base-uri 'none'; object-src 'none'"
)


def refusal(headers: Headers, websocket: bool) -> tuple[int, str] | None:
    """The status and the reason, if a request is not to be served."""
    host = headers.get("host", "")
    if not _LOOPBACK.fullmatch(host):
        return 403, "The workbench answers to 127.0.0.1 and localhost alone."
    own = f"http://{host}"
    # A browser leaves Origin out of a plain GET, but says whether another site caused it.
    other_site = headers.get("sec-fetch-site", "none") not in ("none", "same-origin")
    embedded = other_site and headers.get("sec-fetch-dest") != "document"
    if embedded or headers.get("origin", None if websocket else own) != own:
        return 403, "The workbench takes no request from another site."
    length = headers.get("content-length", "0")
    if "transfer-encoding" in headers or not length.isdecimal():
        return 411, "An upload must state its length."
    if int(length) > MAX_UPLOAD:
        return 413, f"An upload may be {MAX_UPLOAD / 1e6:g} MB at most."
    return None


def guarded(app: ASGIApp) -> ASGIApp:
    async def serve(scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await app(scope, receive, send)
        headers, websocket = Headers(scope=scope), scope["type"] == "websocket"
        if refused := refusal(headers, websocket):
            if websocket:
                return await send({"type": "websocket.close", "code": 1008})
            return await PlainTextResponse(refused[1], refused[0])(scope, receive, send)

        async def with_policy(message: Message) -> None:
            if message["type"] == "http.response.start":
                sent = MutableHeaders(scope=message)
                sent["Content-Security-Policy"] = _POLICY.format(host=headers["host"])
                sent["X-Content-Type-Options"] = "nosniff"
            await send(message)

        return await app(scope, receive, with_policy)

    return serve
