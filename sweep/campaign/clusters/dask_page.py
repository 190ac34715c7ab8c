"""Dask's own pages for a local cluster, built at their first visit: their imports take long."""

from contextlib import suppress

import dask
from distributed import Scheduler
from tornado import web

_ROUTES = "distributed.scheduler.http.routes"
_SLOW_TO_IMPORT = ("distributed.http.scheduler.prometheus", "distributed.http.proxy")


def first_routes() -> dict[str, list[str]]:
    """The setting for a scheduler that `serve_on_demand` will complete."""
    return {_ROUTES: [name for name in dask.config.get(_ROUTES) if name not in _SLOW_TO_IMPORT]}


def serve_on_demand(scheduler: Scheduler) -> None:
    """The scheduler's routes are not public. If they have changed, there is no page."""
    with suppress(AttributeError, TypeError):
        applications = scheduler.http_application.applications

        class FirstVisit(web.RequestHandler):
            def get(self, path: str) -> None:
                from distributed.dashboard.scheduler import connect
                from distributed.http.utils import get_handlers

                if placeholder in applications:
                    applications.remove(placeholder)
                    left_out = [
                        name for name in dask.config.get(_ROUTES) if name in _SLOW_TO_IMPORT
                    ]
                    applications.append(web.Application(get_handlers(scheduler, left_out)))
                    connect(scheduler.http_application, scheduler.http_server, scheduler)
                self.redirect(f"/{path or 'status'}")

        placeholder = web.Application([(r"/(|status|metrics)", FirstVisit)])
        applications.append(placeholder)
