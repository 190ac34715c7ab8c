"""A run's server ends with the run. Open pages get a last refresh, to show how it ended."""

import asyncio
from collections.abc import Callable
from contextlib import suppress

from tornado.websocket import WebSocketClosedError, WebSocketHandler

from sweep.dashboard.web.handler import CheckedHandler

_LAST_LOOK_SECONDS = 3.0


class ShutdownNotice:
    def __init__(self, forget: Callable[[], None]) -> None:
        self._forget = forget
        self._pages: set[WebSocketHandler] = set()
        self._all_gone = asyncio.Event()

    def join(self, page: WebSocketHandler) -> None:
        self._pages.add(page)
        self._all_gone.clear()

    def leave(self, page: WebSocketHandler) -> None:
        self._pages.discard(page)
        if not self._pages:
            self._all_gone.set()

    async def announce(self) -> None:
        """Each page disconnects after its last refresh. With none open, this takes no time."""
        if not self._pages:
            return
        self._forget()
        for page in self._pages:
            with suppress(WebSocketClosedError):
                page.write_message("ending")
        with suppress(TimeoutError):
            await asyncio.wait_for(self._all_gone.wait(), _LAST_LOOK_SECONDS)
        for page in list(self._pages):
            if page.ws_connection and page.ws_connection.stream:
                page.ws_connection.stream.close()


class Ending(CheckedHandler, WebSocketHandler):
    def open(self, *args: str, **kwargs: str) -> None:
        self.settings["shutdown"].join(self)

    def on_message(self, message: str | bytes) -> None:
        """Pages only listen."""

    def on_close(self) -> None:
        self.settings["shutdown"].leave(self)
