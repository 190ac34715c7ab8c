"""Clusters that the user made: adaptive, waiting in a queue, or set up for a JupyterHub."""

import asyncio
import logging
import time

import dask
import pytest
from distributed import Client, Scheduler, SpecCluster, Worker, get_worker
from distributed.deploy.spec import ProcessInterface

import sweep
from sweep.campaign.clusters.connection import Connection
from sweep.campaign.dispatch import dispatcher
from sweep.store.status import read_status
from tests.support import wait_until
from tests.sweeps import small_config

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("minimum", [0, 1])
def test_an_adaptive_cluster_grows_with_the_work_and_shrinks_after_it(
    threaded, before_each_block, store, minimum
):
    client, workers = threaded(0), set()
    client.cluster.adapt(minimum=minimum, maximum=4, interval="100ms")

    def slow_until_grown(block):
        workers.add(get_worker().address)
        time.sleep(0.5 if len(workers) < 4 else 0)

    before_each_block(slow_until_grown)
    sweep.run(small_config(chunk_points=3), store, client, stall_timeout=20)
    assert len(workers) >= 4
    scheduler = client.cluster.scheduler
    wait_until(lambda: len(scheduler.workers) == minimum, "the cluster has shrunk", 20)
    assert not scheduler.tasks


class QueuedJob(ProcessInterface):
    """Like dask-jobqueue's jobs, it counts as started long before its worker connects."""

    def __init__(self, scheduler, name):
        super().__init__()
        self._worker = Worker(
            scheduler, name=name, host="127.0.0.1", dashboard_address="127.0.0.1:0"
        )

    async def start(self):
        async def leave_the_queue():
            await asyncio.sleep(3.5)
            await self._worker

        self._waiting = asyncio.create_task(leave_the_queue())
        await super().start()

    async def close(self):
        await self._waiting
        await self._worker.close()
        await super().close()


def test_time_in_the_queue_of_a_users_cluster_is_no_stall(store, monkeypatch):
    # The driver sees the end of the wait only at its next look, which must be well within 1 s.
    monkeypatch.setattr(dispatcher, "_REPORT_SECONDS", 0.05)
    monkeypatch.setattr(dispatcher, "_POLL_SECONDS", (0.02, 0.02))
    options = {"host": "127.0.0.1", "dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        SpecCluster(
            {"job": {"cls": QueuedJob}},
            {"cls": Scheduler, "options": options},
            silence_logs=logging.CRITICAL,
        ) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        sweep.run(small_config(), store, client, stall_timeout=1)
    assert read_status(store).state == "complete"


@pytest.mark.parametrize(
    ("prefix", "start"), [(None, "http://127.0.0.1:"), ("/user/me/", "/user/me/proxy/")]
)
def test_a_link_for_a_jupyterhub_works_inside_and_outside_it(
    client, store, monkeypatch, prefix, start
):
    monkeypatch.delenv("JUPYTERHUB_SERVICE_PREFIX", raising=False)
    if prefix:
        monkeypatch.setenv("JUPYTERHUB_SERVICE_PREFIX", prefix)
    link = "{JUPYTERHUB_SERVICE_PREFIX}proxy/{port}/status"
    with dask.config.set({"distributed.dashboard.link": link}):
        sweep.run(small_config(), store, client)
        assert Connection(client).dask_dashboard.startswith(start)
