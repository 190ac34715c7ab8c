"""Serving the dashboard from a thread of its own."""

import asyncio
import errno
import os
import re
import secrets
import socket
import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from urllib.parse import quote

from tornado.httpserver import HTTPServer
from tornado.httputil import split_host_and_port
from tornado.web import Application

from sweep.dashboard.stores.catalogue import Catalogue
from sweep.dashboard.web.access import TOKEN_VARIABLE, Access, is_loopback
from sweep.dashboard.web.routes import application
from sweep.dashboard.web.shutdown import ShutdownNotice
from sweep.errors import InputError, SweepError
from sweep.store.backends.location import Location, open_backend

DEFAULT_PORT = 8790

_LARGEST_REQUEST_BYTES = 65_536
_EXIT_SECONDS = 4.0


@contextmanager
def serving(locations: Sequence[Location]) -> Iterator[str]:
    """Serve beside a run, which nothing here may stop: yield the URL, or why there is none."""
    with ExitStack() as stack:
        try:
            catalogue = Catalogue([open_backend(location) for location in locations])
            token = os.environ.get(TOKEN_VARIABLE)
            address = stack.enter_context(serve(catalogue, token=token, ends_with_run=True))
        except Exception as error:
            address = f"not available. {error}"
        yield address


@contextmanager
def serve(
    catalogue: Catalogue,
    *,
    host: str = "127.0.0.1",
    port: int | None = None,
    token: str | None = None,
    prefix: str = "",
    allowed_hosts: Sequence[str] = (),
    ends_with_run: bool = False,
) -> Iterator[str]:
    """Yield the URL, with the token if there is one."""
    prefix = _checked_prefix(prefix)
    with _listen(host, port) as listener:
        address, port = listener.getsockname()[:2]
        on_loopback = is_loopback(address)
        token = (token or "").strip() or (None if on_loopback else secrets.token_urlsafe(24))
        names = frozenset(split_host_and_port(name.lower())[0] for name in (host, *allowed_hosts))
        shutdown = ShutdownNotice(catalogue.forget) if ends_with_run else None
        app = application(catalogue, Access(token, on_loopback, names), prefix, shutdown)
        if address in ("0.0.0.0", "::"):
            host = socket.gethostname()
        query = f"?token={quote(token, safe='')}" if token else ""
        with _answering(app, listener):
            yield f"http://{f'[{host}]' if ':' in host else host}:{port}{prefix}/{query}"


def _checked_prefix(prefix: str) -> str:
    parts = [part for part in prefix.split("/") if part]
    if not all(re.fullmatch(r"[\w.~%@+-]+", part, re.ASCII) and part.strip(".") for part in parts):
        raise InputError(
            f"--prefix {prefix!r} is no path of a URL: give one such as /node/n1/8790."
        )
    return "".join(f"/{part}" for part in parts)


def _listen(host: str, port: int | None) -> socket.socket:
    """If the default port is taken, use a free one. A port that was asked for is an error."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, DEFAULT_PORT if port is None else port), family=family)
    except (OSError, TypeError) as error:  # TypeError: a name that no host can have
        if getattr(error, "errno", None) not in (errno.EADDRINUSE, errno.EACCES):
            raise InputError(
                f"Cannot listen on {host!r}: {error}. Give --host an address of this machine."
            ) from error
        if port is not None:
            raise SweepError(
                f"Port {port} is taken or not allowed. Choose another, or leave out --port."
            ) from error
    return _listen(host, 0)


@contextmanager
def _answering(app: Application, listener: socket.socket) -> Iterator[None]:
    loop = asyncio.SelectorEventLoop()  # what Tornado needs, also on Windows
    stop = asyncio.Event()

    async def answer() -> None:
        server = HTTPServer(app, max_body_size=_LARGEST_REQUEST_BYTES)
        listener.setblocking(False)
        server.add_socket(listener)
        await stop.wait()
        if shutdown := app.settings["shutdown"]:
            await shutdown.announce()
        server.stop()
        await server.close_all_connections()

    def run() -> None:
        loop.set_exception_handler(_ignore_cancelled)
        with asyncio.Runner(loop_factory=lambda: loop) as runner:
            runner.run(answer())

    thread = threading.Thread(target=run, name="dashboard", daemon=True)
    thread.start()
    try:
        yield
    finally:
        if thread.is_alive():
            loop.call_soon_threadsafe(stop.set)
        thread.join(_EXIT_SECONDS)


def _ignore_cancelled(loop: asyncio.AbstractEventLoop, context: dict[str, object]) -> None:
    """Tornado takes it for an error when the exit cuts a request short."""
    if not isinstance(context.get("exception"), asyncio.CancelledError):
        loop.default_exception_handler(context)
