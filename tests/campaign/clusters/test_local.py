"""Workers on this machine."""

import sys
from types import SimpleNamespace

import psutil
import pytest

from sweep.campaign.clusters import local
from sweep.campaign.clusters.connection import WorkLeft
from sweep.campaign.clusters.dask_page import serve_on_demand
from tests.support import wait_until


@pytest.mark.slow
def test_a_worker_behind_a_launcher_is_recognised_and_ended(tmp_path, monkeypatch):
    """As python.exe is in a Windows virtual environment."""
    launcher = tmp_path / "python"
    launcher.write_text(f'#!/bin/sh\n"{sys.executable}" "$@"\nexit $?\n')
    launcher.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(launcher))
    with local.locally(1)(1) as connection:
        connection.client.wait_for_workers(1, timeout=60)
        [pid] = connection.client.run(lambda: psutil.Process().pid).values()
        worker = psutil.Process(pid)
        assert worker.ppid() != psutil.Process().pid
        monkeypatch.setattr(local, "_SILENT_SECONDS", 0)
        connection.maintain(WorkLeft(1, 1, 1))
        assert connection.client.submit(lambda: psutil.Process().pid).result(60) == pid
        worker.suspend()  # so that it cannot end by itself

    def has_ended():
        try:
            return worker.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    wait_until(has_ended, "the worker has ended", 10)


@pytest.mark.slow
def test_workers_that_were_started_ahead_are_used_or_ended():
    def children():
        return {child.pid for child in psutil.Process().children()}

    before = children()
    with local.starting_ahead(2):
        ahead = children() - before
        with local.locally(2)(1) as connection:
            assert connection.client.submit(lambda: psutil.Process().pid).result(60) in ahead
    assert len(ahead) == 2
    assert children() <= before


@pytest.mark.parametrize("application", [None, SimpleNamespace(applications=())])
def test_a_scheduler_whose_routes_have_changed_is_left_as_it_is(application):
    scheduler = SimpleNamespace(http_application=application)
    serve_on_demand(scheduler)
    assert not getattr(scheduler.http_application, "applications", ())
