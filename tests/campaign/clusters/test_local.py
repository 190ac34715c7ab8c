"""Workers on this machine."""

import io
import logging
import sys
from types import SimpleNamespace
from urllib.request import urlopen

import psutil
import pytest
from distributed.deploy.cluster import Cluster

from sweep.campaign.clusters import local, local_process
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
        monkeypatch.setattr(local_process, "SILENT_SECONDS", 0)
        connection.maintain(WorkLeft(1, 1, 1))
        assert connection.client.submit(lambda: psutil.Process().pid).result(60) == pid
        worker.suspend()  # so that it cannot end by itself

    def has_ended():
        try:
            return worker.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    wait_until(has_ended, "the worker has ended", 10)


def test_dask_is_silent_until_its_loop_has_stopped(monkeypatch):
    printed, close, logger = io.StringIO(), Cluster._close, logging.getLogger("distributed")

    async def close_with_a_late_message(self):
        await close(self)
        logger.error("Batched Comm Closed")

    monkeypatch.setattr(Cluster, "_close", close_with_a_late_message)
    monkeypatch.setattr(logger, "handlers", [logging.StreamHandler(printed)])
    with local.locally(1)(1):
        pass
    logger.error("the user's own cluster")
    assert printed.getvalue() == "the user's own cluster\n"


def children():
    return {child.pid for child in psutil.Process().children()}


def pids(client, count):
    client.wait_for_workers(count, timeout=60)
    return set(client.run(lambda: psutil.Process().pid).values())


@pytest.mark.slow
def test_workers_that_were_started_ahead_are_used_or_ended(monkeypatch):
    """As on systems where no worker is forked."""
    monkeypatch.setattr(local, "can_copy", lambda: False)
    before = children()
    with local.starting_ahead():
        ahead = children() - before
        with local.locally(2)(1) as connection:
            assert pids(connection.client, 1) < ahead
    assert len(ahead) == 2
    assert children() <= before


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks workers")
def test_forked_workers_have_the_kernel_and_each_lives_and_ends_alone():
    before = children()
    with local.starting_ahead():
        [first] = children() - before
        local.load_ahead("cutback", 10**6)
        with local.locally(3)(3) as connection:
            client, workers = connection.client, pids(connection.client, 3)
            assert workers == children() - before
            assert all(client.run(lambda: "llvmlite" in sys.modules).values())
            copy, survivor = workers - {first}
            for pid in (first, copy):
                psutil.Process(pid).kill()

            def are_replaced():
                connection.maintain(WorkLeft(1, 1, 1))
                return len(children() - before - workers) == 2

            wait_until(are_replaced, "both are replaced", 30)
            assert pids(client, 3) & workers == {survivor}
    assert children() <= before


@pytest.mark.slow
@pytest.mark.parametrize(
    "startup",
    [
        "import threading; threading.Thread(target=threading.Event().wait, daemon=True).start()",
        "import os; print('hello', flush=True); os.fork = lambda: os.read(-1, 1)",
    ],
    ids=["has a thread", "cannot fork"],
)
def test_where_forking_is_unsafe_or_fails_workers_start_afresh(startup, tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text(f"{startup}\nimport os; PID = os.getpid()")
    monkeypatch.syspath_prepend(tmp_path)
    with local.starting_ahead(), local.locally(2)(2) as connection:
        workers = pids(connection.client, 2)
        started_as = connection.client.run(lambda: sys.modules["sitecustomize"].PID)
        assert set(started_as.values()) == workers


@pytest.mark.slow
def test_dasks_metrics_are_served_from_their_first_visit():
    with local.locally(1)(1) as connection:
        with urlopen(connection.dask_dashboard.replace("/status", "/metrics")) as page:
            assert b"dask_scheduler_workers" in page.read()
        with urlopen(connection.dask_dashboard) as page:
            assert b"Dask" in page.read()


@pytest.mark.parametrize("application", [None, SimpleNamespace(applications=())])
def test_a_scheduler_whose_routes_have_changed_is_left_as_it_is(application):
    scheduler = SimpleNamespace(http_application=application)
    serve_on_demand(scheduler)
    assert not getattr(scheduler.http_application, "applications", ())
