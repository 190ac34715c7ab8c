"""Dask's own page for a local cluster, built at its first visit: importing Bokeh takes long."""

from contextlib import suppress

from distributed import Scheduler
from tornado import web


def serve_on_demand(scheduler: Scheduler) -> None:
    """The scheduler's routes are not public. If they have changed, there is no page."""
    with suppress(AttributeError, TypeError):
        applications = scheduler.http_application.applications

        class FirstVisit(web.RequestHandler):
            def get(self) -> None:
                from distributed.dashboard.scheduler import connect

                if placeholder in applications:
                    applications.remove(placeholder)
                    connect(scheduler.http_application, scheduler.http_server, scheduler)
                self.redirect("/status")

        placeholder = web.Application([(r"/(?:status)?", FirstVisit)])
        applications.append(placeholder)
