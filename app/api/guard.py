"""Who may ask, and how much they may send. It stands before every route, later ones too."""

import base64
import ipaddress
import secrets

from starlette.datastructures import Headers
from starlette.exceptions import HTTPException
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.api.errors import problem
from app.core.settings import ServiceSettings

OPEN_PATHS = {"/_health", "/_health/status.json", "/docs", "/openapi.json"}
READING_METHODS = {"GET", "HEAD", "OPTIONS"}


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


class Guard:
    def __init__(self, app: ASGIApp, settings: ServiceSettings) -> None:
        self.app = app
        self.token, self.view_token = (
            secret.get_secret_value().encode() if secret else None
            for secret in (settings.api_token, settings.view_token)
        )
        self.max_bytes = int(settings.max_body_mb * 1e6)
        self.too_large = (
            f"The body is above the limit of {settings.max_body_mb:g} MB (ENERGIA_MAX_BODY_MB)."
        )

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        refusal = self._refusal(scope) if scope["type"] == "http" else None
        await (refusal or self.app)(scope, self._limited(receive), send)

    def _refusal(self, scope: Scope) -> Response | None:
        headers, is_reading = Headers(scope=scope), scope["method"] in READING_METHODS
        if is_reading and scope["path"] in OPEN_PATHS:
            return None
        scheme, offered = _credentials(headers)
        if self.token is None:
            # A web page can point a name of its own at this machine and then pass as same-origin.
            if not is_loopback(_host_name(headers)):
                return problem(403, "Without a token, Host must be localhost or 127.0.0.1.")
        elif self.view_token and secrets.compare_digest(offered, self.view_token):
            if not is_reading:
                return problem(403, "This token may only view (ENERGIA_VIEW_TOKEN).")
            scope.setdefault("state", {})["is_viewer"] = True
        elif not secrets.compare_digest(offered, self.token):
            return problem(
                401,
                'Send "Authorization: Bearer TOKEN". In a browser, the token is the password.',
                {"WWW-Authenticate": 'Basic realm="energia", charset="UTF-8"'},
            )
        # A browser adds a remembered password to any page's request, but never a bearer token.
        is_deliberate = self.token is not None and scheme == "bearer"
        if not is_reading and not is_deliberate and _is_from_another_page(headers):
            return problem(403, "A web page of another origin may not write to this service.")
        declared = headers.get("content-length", "")
        if declared.isdecimal() and float(declared) > self.max_bytes:
            return problem(413, self.too_large)
        return None

    def _limited(self, receive: Receive) -> Receive:
        """A chunked body declares no length, so it is counted as it comes."""
        size = 0

        async def counted() -> Message:
            nonlocal size
            message = await receive()
            size += len(message.get("body", b""))
            if size > self.max_bytes:
                raise HTTPException(413, self.too_large)
            return message

        return counted


def _credentials(headers: Headers) -> tuple[str, bytes]:
    scheme, _, value = headers.get("authorization", "").partition(" ")
    scheme, offered = scheme.lower(), value.strip().encode("latin-1")
    if scheme != "basic":
        return scheme, offered if scheme == "bearer" else b""
    try:
        return scheme, base64.b64decode(offered).partition(b":")[2]
    except ValueError:
        return scheme, b""


def _host_name(headers: Headers) -> str:
    host = headers.get("host", "")
    return host[1:].partition("]")[0] if host.startswith("[") else host.partition(":")[0]


def _is_from_another_page(headers: Headers) -> bool:
    if "sec-fetch-site" in headers and headers["sec-fetch-site"] not in ("same-origin", "none"):
        return True
    return "origin" in headers and headers["origin"].partition("://")[2] != headers.get("host")
