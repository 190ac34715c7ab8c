"""What every route has in common: the checks on who asks, safe headers, and plain errors."""

from http import HTTPStatus
from typing import Any

from tornado.web import HTTPError, RequestHandler

from sweep.dashboard.web.access import Access

_HEADERS = {
    # BokehJS styles its plots with <style> elements. Scripts get no such leave.
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; "
        "img-src 'self' data:; connect-src 'self'; base-uri 'none'; form-action 'none'; "
        "frame-ancestors 'self'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "private, no-cache",
}


class RefusalError(HTTPError):
    def __init__(self, status: int, explanation: str) -> None:
        super().__init__(status)
        self.explanation = explanation


class CheckedHandler(RequestHandler):
    @property
    def access(self) -> Access:
        access: Access = self.settings["access"]
        return access

    def set_default_headers(self) -> None:
        self.clear_header("Server")
        for name, value in _HEADERS.items():
            self.set_header(name, value)

    def prepare(self) -> None:
        if not self.access.admits_host(host := self.request.host_name):
            raise RefusalError(
                403,
                f"This dashboard does not answer to the name {host}. Open it as localhost or, "
                "behind a proxy, start it with --allow-host and that name.",
            )
        if self.access.token and not self._shows_token():
            raise RefusalError(
                401, "This dashboard needs its token: open the address that it printed."
            )

    def write_error(self, status_code: int, **details: Any) -> None:
        error = details.get("exc_info", (None, None))[1]
        is_explained = isinstance(error, RefusalError)
        if status_code == HTTPStatus.UNAUTHORIZED:
            self.set_header("WWW-Authenticate", "Bearer")
        self.set_header("Content-Type", "text/plain; charset=utf-8")
        self.finish(f"{error.explanation if is_explained else HTTPStatus(status_code).phrase}\n")

    def log_exception(self, *exception: Any) -> None:
        """Tornado would print the URL, token and all."""
        if not isinstance(exception[1], HTTPError):
            self.request.uri = self.request.path
            super().log_exception(*exception)

    def _shows_token(self) -> bool:
        scheme, _, bearer = self.request.headers.get("Authorization", "").partition(" ")
        return (
            (scheme.lower() == "bearer" and self.access.is_token(bearer))
            or self.access.is_token(self.get_query_argument("token", ""))
            or self.access.is_cookie(self.get_cookie(self.access.cookie[0]) or "")
        )
