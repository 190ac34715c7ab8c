"""Giving up on one answer harms neither the others nor the client, which may be the user's."""

import asyncio
from functools import partial

import pytest
from distributed import Client

from sweep.campaign.dispatch.remote import Replies, result_of
from tests.support import wait_until


@pytest.fixture
def own_client(client):
    with Client(client.scheduler.address, set_as_default=False) as own:
        yield own


def test_a_wait_that_is_cancelled_leaves_its_batch_of_results_alone(own_client):
    replies, answers = Replies(own_client), {}
    tasks = own_client.map(abs, [-1, -2])
    wait_until(lambda: all(task.done() for task in tasks), "both tasks have ended")
    gate = own_client._gather_semaphore = asyncio.Semaphore(0)  # holds Dask's batch back

    async def both_are_in_the_batch():
        while len(own_client._gather_keys or ()) < 2:
            await asyncio.sleep(0.01)

    async def open_gate():
        gate.release()

    own_client._gather_keys = None
    unwanted, _ = (
        replies.expect(partial(result_of, task), partial(answers.__setitem__, name))
        for name, task in zip(("unwanted", "wanted"), tasks, strict=True)
    )
    own_client.sync(both_are_in_the_batch, callback_timeout=60)
    unwanted.cancel()
    tasks[0].release()
    replies.handle(60)
    own_client.sync(open_gate)
    while "wanted" not in answers:
        replies.handle(1)
    assert answers["wanted"] == 2
    assert own_client.submit(abs, -3).result(timeout=60) == 3
