"""The routes. Only /api/status and /metrics are for other programs; the rest serve the page."""

import asyncio
import json
import re
from collections.abc import Callable
from dataclasses import asdict
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from tornado.web import Application, HTTPError

from sweep.dashboard.page.curves import curves
from sweep.dashboard.page.overview import description, list_entry, overview
from sweep.dashboard.page.progress_map import cell_failures, progress_map
from sweep.dashboard.stores.background import in_background
from sweep.dashboard.stores.catalogue import Catalogue
from sweep.dashboard.stores.watch import checked_snapshots, snapshots
from sweep.dashboard.web.access import Access
from sweep.dashboard.web.handler import CheckedHandler, RefusalError
from sweep.dashboard.web.shutdown import Ending, ShutdownNotice
from sweep.errors import SweepError

_STATIC = Path(__file__).parents[1] / "static"
_BOKEH_FILES = ("bokeh.min.js", "bokeh-api.min.js")
_TYPES = {"html": "text/html", "css": "text/css", "js": "text/javascript", "svg": "image/svg+xml"}
_PARTS = {
    "description": description,
    "map": progress_map,
    "failures": cell_failures,
    "curves": curves,
}

# How long a request waits for a store. Prometheus gives up after ten seconds.
_LIST_SECONDS = 2.0
_STORE_SECONDS = 8.0


def application(
    catalogue: Catalogue, access: Access, prefix: str, shutdown: ShutdownNotice | None
) -> Application:
    """The page's links are relative, so a proxy may strip the prefix or pass it on."""
    routes: list[tuple[str, type[CheckedHandler]]] = [
        ("/", _Page),
        (r"/static/((?:[a-z]+/)?[a-z.-]+)", _Asset),
        ("/api/status", _Statuses),
        ("/metrics", _Metrics),
        ("/page/stores", _List),
        (rf"/page/stores/(\w+)(?:/({'|'.join(_PARTS)}))?", _Store),
    ]
    if shutdown:
        routes.append(("/page/ending", Ending))
    if prefix:
        start = re.escape(prefix)
        routes += [(start, _MissingSlash), *((start + path, route) for path, route in routes)]
    return Application(
        list(routes),
        default_handler_class=_Unknown,
        compress_response=True,
        log_function=lambda handler: None,
        catalogue=catalogue,
        access=access,
        shutdown=shutdown,
        websocket_max_message_size=64,
    )


class _Route(CheckedHandler):
    @property
    def catalogue(self) -> Catalogue:
        catalogue: Catalogue = self.settings["catalogue"]
        return catalogue

    async def send(self, content_type: str, read: Callable[[], str | bytes]) -> None:
        self.write(await asyncio.wrap_future(in_background(read)))
        self.set_header("Content-Type", content_type)

    async def send_json(self, read: Callable[[], Any]) -> None:
        await self.send(
            "application/json", lambda: json.dumps(read(), allow_nan=False, separators=(",", ":"))
        )

    async def send_file(self, path: Path) -> None:
        await self.send(f"{_TYPES[path.suffix[1:]]}; charset=utf-8", path.read_bytes)


class _Page(_Route):
    async def get(self) -> None:
        if self.access.is_token(self.get_query_argument("token", "")):
            # Without a path, the cookie holds for whichever prefix the browser sees.
            self.set_cookie(*self.access.cookie, path="", httponly=True, samesite="Lax")
        await self.send_file(_STATIC / "index.html")


class _MissingSlash(_Route):
    def get(self) -> None:
        query = f"?{self.request.query}" if self.request.query else ""
        self.redirect(f"./{self.request.path.rpartition('/')[2]}/{query}")


class _Unknown(_Route):
    def get(self) -> None:
        raise HTTPError(404)


class _Asset(_Route):
    async def get(self, name: str) -> None:
        path = _bokeh_folder() / name if name in _BOKEH_FILES else _STATIC / name
        if not path.is_file():
            raise HTTPError(404)
        await self.send_file(path)


class _Statuses(_Route):
    async def get(self) -> None:
        def read() -> Any:
            found = checked_snapshots(self.catalogue.watches(), _STORE_SECONDS)
            return [asdict(snapshot.status) for snapshot in found]

        await self.send_json(read)


class _Metrics(_Route):
    async def get(self) -> None:
        from sweep.dashboard.web.metrics import CONTENT_TYPE, exposition  # a run starts without it

        await self.send(
            CONTENT_TYPE,
            lambda: exposition(checked_snapshots(self.catalogue.watches(), _STORE_SECONDS)),
        )


class _List(_Route):
    async def get(self) -> None:
        def read() -> Any:
            watches = self.catalogue.watches()
            return list(map(list_entry, watches, snapshots(watches, _LIST_SECONDS)))

        await self.send_json(read)


class _Store(_Route):
    async def get(self, key: str, part: str | None) -> None:
        watch = self.catalogue.find(key)
        if watch is None:
            raise RefusalError(404, "This dashboard shows no such store.")
        query = {name: self.get_query_argument(name) for name in self.request.query_arguments}

        def read() -> Any:
            (snapshot,) = snapshots([watch], _STORE_SECONDS)
            if part is None:
                return overview(watch, snapshot) | {"endsWithRun": bool(self.settings["shutdown"])}
            if snapshot.contents is None or snapshot.states is None:
                return {"error": snapshot.status.message}
            try:
                return _PARTS[part](snapshot.contents, snapshot.states, query)
            except SweepError as error:
                return {"error": str(error)}

        await self.send_json(read)


def _bokeh_folder() -> Path:
    """Found without importing Bokeh, which takes most of a second."""
    found = find_spec("bokeh")
    if found is None or found.origin is None:
        raise RefusalError(404, "The plots need the package bokeh, which is not installed.")
    return Path(found.origin).parent / "server" / "static" / "js"
