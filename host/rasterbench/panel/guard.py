"""Keeps other web sites, and strangers on the network, away from the Pico."""

import re
import secrets

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_LOOPBACK_NAMES = ("localhost", "127.0.0.1", "[::1]")
_HEADERS = {
    "content-security-policy": "default-src 'self'; img-src 'self' blob:; base-uri 'none'; "
    "form-action 'none'; frame-ancestors 'none'",
    "cross-origin-resource-policy": "same-origin",
    "referrer-policy": "same-origin",
    "x-content-type-options": "nosniff",
    "cache-control": "no-cache",
}


class Guard:
    """With a `token`, each request needs it: in the URL, or in the cookie that such a request sets."""

    def __init__(self, app: ASGIApp, token: str | None) -> None:
        self._app, self._token = app, token

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        request = HTTPConnection(scope)
        # A browser shares its cookies among the ports of one host.
        cookie = f"rasterbench{scope['server'][1]}"
        in_url = self._is_token(request.query_params.get("token", ""))
        refusal = _foreign(request)
        if self._token and not (refusal or in_url or self._is_token(request.cookies.get(cookie, ""))):
            refusal = "This panel needs its token. Open the whole URL that `rasterbench panel --lan` printed."

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.update(_HEADERS)
                if in_url and not refusal:
                    headers.append("set-cookie", f"{cookie}={self._token}; Path=/; HttpOnly; SameSite=Strict")
            await send(message)

        if not refusal:
            await self._app(scope, receive, send_with_headers)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close"})
        else:
            await JSONResponse({"error": refusal}, 403)(scope, receive, send_with_headers)

    def _is_token(self, given: str) -> bool:
        return self._token is not None and secrets.compare_digest(given.encode(), self._token.encode())


def _foreign(request: HTTPConnection) -> str:
    """Why the request is not from the panel's own page, or from a script, if it is not."""
    headers = request.headers
    host = headers.get("host", "").lower()
    # Any other name could be one that a web site has pointed at this computer.
    if re.sub(r":\d+$", "", host) not in (*_LOOPBACK_NAMES, request.scope["server"][0]):
        return "The Host is not this panel's address. Open the URL that `rasterbench panel` printed."
    if headers.get("origin", f"http://{host}").lower() != f"http://{host}":
        return "The Origin is another site's, and only the panel's own page may use it."
    follows_a_link = request.scope["path"] == "/" and headers.get("sec-fetch-dest") == "document"
    if headers.get("sec-fetch-site") in ("cross-site", "same-site") and not follows_a_link:
        return "The request comes from another site, and only the panel's own page may use it."
    return ""
