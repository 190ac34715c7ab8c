"""Scripted faults on real Dask workers, counting the blocks and tasks that really ran."""

import threading
import time
from collections import Counter

import dask.utils
import pytest
from distributed import get_worker
from distributed.core import Status

import sweep
from sweep.campaign import task
from sweep.campaign.dispatch import on_worker, open_tasks, sizing
from sweep.errors import CallError, ClusterError
from sweep.store.reader import Store
from sweep.store.status import read_status
from tests.sweeps import small_config

pytestmark = pytest.mark.slow

CONFIG = small_config({"distance": ["500 km", "900 km"]}, chunk_points=1)
BLOCKS = list(range(48))


def test_blocks_share_tasks_and_the_assignment_travels_once_to_each_worker(
    threaded, before_each_block, monkeypatch, store
):
    begun, assignments, client = before_each_block(), [], threaded(2)

    def count_arrival(self, state):
        assignments.append(state)
        self.__dict__.update(state)

    monkeypatch.setattr(sizing, "_FIRST_SECONDS", 5)  # as on a machine that is not busy
    monkeypatch.setattr(sizing, "_LAST_SECONDS", 2.5)
    monkeypatch.setattr(task.Assignment, "__setstate__", count_arrival, raising=False)
    sweep.run(CONFIG, store, client)
    assert sorted(begun) == BLOCKS
    assert len(assignments) == 2
    assert sum(w.state.executed_count for w in client.cluster.workers.values()) < len(BLOCKS) / 3


def test_each_blocks_failure_is_its_own(threaded, before_each_block, store):
    def fail(block):
        if block == 20:
            raise CallError("It failed at x = 3:\nZeroDivisionError")
        if block == 21 or (block == 22 and begun.count(block) == 1):
            raise OSError("Stale file handle")

    begun = before_each_block(fail)
    with pytest.raises(sweep.SweepError, match="2 of 48 chunks failed"):
        sweep.run(CONFIG, store, threaded(2))
    assert Counter(begun) == Counter([*BLOCKS, 21, 21, 22])
    assert Store.open(store).ledger.errors == {
        20: "It failed at x = 3:\nZeroDivisionError",
        21: "OSError: Stale file handle",
    }


def test_a_function_that_fails_everywhere_is_no_stall(threaded, before_each_block, store):
    def fail(block):
        time.sleep(0.06)
        raise CallError("No good.")

    before_each_block(fail)
    with pytest.raises(sweep.SweepError, match="48 of 48 chunks failed"):
        sweep.run(CONFIG, store, threaded(1), stall_timeout=1)


@pytest.mark.parametrize("slow_block", [0, 25])
def test_no_block_waits_behind_a_slow_one_while_a_worker_idles(
    threaded, before_each_block, store, slow_block
):
    all_begun, waits = threading.Event(), []

    def hold(block):
        if len(begun) == len(BLOCKS):
            all_begun.set()
        if block == slow_block:
            waits.append(all_begun.wait(30))

    begun = before_each_block(hold)
    sweep.run(CONFIG, store, threaded(2))
    assert waits == [True]
    assert sorted(begun) == BLOCKS


def test_a_task_that_runs_far_too_long_is_cut_short(monkeypatch):
    monkeypatch.setattr(task, "check_worker", lambda assignment: None)
    monkeypatch.setattr(task, "compute_block", lambda block, _: (block, time.sleep(block / 100)))
    assert on_worker.compute_blocks("token", "first", [0], 1).needs_check
    on_worker.accept(task.Assignment("nowhere", "token"))
    assert on_worker.compute_blocks("token", "second", [0, 30, 0, 0], 0.25).receipts == [0, 30]


def test_a_worker_that_has_forgotten_the_assignment_is_checked_again(
    threaded, before_each_block, store
):
    begun = before_each_block(lambda block: block == 0 and on_worker._assignments.clear())
    sweep.run(CONFIG, store, threaded(1))
    assert sorted(begun) == BLOCKS


def set_status(worker, status):
    worker.loop.add_callback(setattr, worker, "status", status)


def test_a_worker_that_pauses_gives_up_only_what_it_has_not_begun(
    threaded, before_each_block, store
):
    begun = before_each_block(lambda block: block == 0 and set_status(get_worker(), Status.paused))
    sweep.run(CONFIG, store, threaded(2), stall_timeout=20)
    assert sorted(begun) == BLOCKS


def test_a_paused_worker_is_reported_as_such(threaded, store):
    client = threaded(1)
    set_status(client.cluster.workers[0], Status.paused)
    with pytest.raises(ClusterError, match=r"Worker 0 .* is connected, but paused for .* memory"):
        sweep.run(CONFIG, store, client, stall_timeout=1)


def test_a_block_that_keeps_killing_workers_fails_alone(threaded, before_each_block, store):
    client = threaded(10)

    def kill(block):
        if block == 3:
            scheduler, address = client.cluster.scheduler, get_worker().address
            client.sync(scheduler.remove_worker, address, stimulus_id="test")
            raise CallError("Nobody hears this.")

    begun = before_each_block(kill)
    with pytest.raises(sweep.SweepError, match=r"1 of 24 chunks(?s:.*)lost 5 times"):
        sweep.run(small_config(chunk_points=11), store, client)
    # A death is put down to the task before it, if that one's report died with the worker.
    assert 5 <= begun.count(3) < 10


def test_an_interrupt_keeps_the_blocks_of_unfinished_tasks(
    threaded, before_each_block, monkeypatch, store
):
    interrupts = [KeyboardInterrupt()]
    handle = open_tasks.Replies.handle

    def interrupted(self, seconds):
        if len(begun) > 10 and interrupts:
            raise interrupts.pop()
        handle(self, min(seconds, 0.002))

    begun = before_each_block(lambda block: time.sleep(0.003))
    monkeypatch.setattr(open_tasks.Replies, "handle", interrupted)
    with pytest.raises(KeyboardInterrupt):
        sweep.run(CONFIG, store, threaded(1))
    assert read_status(store).chunks_done == len(begun) < len(BLOCKS)


def test_a_run_goes_on_if_dask_drops_its_cache_of_keys(threaded, monkeypatch, store):
    monkeypatch.setattr(dask.utils, "key_split", dask.utils.key_split.__wrapped__)
    sweep.run(small_config(), store, threaded(1))
    assert read_status(store).state == "complete"
