import heapq

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sweep.campaign.dispatch.backlog import Backlog
from sweep.campaign.dispatch.sizing import TaskSizer


def simulate(blocks, block_seconds, threads):
    """Returns the tasks' durations, and when each thread ends. The first guess is 3 times off."""
    sizer, free, durations = TaskSizer(3 * block_seconds), [0.0] * threads, []
    while blocks:
        now = heapq.heappop(free)
        size = sizer.blocks_per_task(blocks, threads, now)
        assert 1 <= size <= blocks
        blocks -= size
        durations.append(size * block_seconds)
        sizer.record(size, durations[-1])
        heapq.heappush(free, now + durations[-1])
    return durations, free


@pytest.mark.parametrize("block_seconds", [6e-4, 0.003, 0.2])
@pytest.mark.parametrize("threads", [1, 2, 64])
def test_tasks_last_a_second_or_two_and_all_threads_end_together(block_seconds, threads):
    durations, ends = simulate(int(100 * threads / block_seconds), block_seconds, threads)
    assert 1 <= max(durations) <= 2
    assert len(durations) < 150 * threads
    assert max(ends) - min(ends) <= max(block_seconds, 0.15) + 1e-6


def test_a_run_of_a_few_seconds_has_few_tasks_and_none_holds_much_of_it():
    durations, ends = simulate(500, 0.02, 2)
    assert len(durations) <= 45
    assert max(durations) <= max(ends) / 5


def test_a_large_cluster_gets_no_more_tasks_than_a_driver_can_send():
    durations, ends = simulate(10**7, 0.01, 500)
    assert len(durations) / max(ends) < 200


def test_a_task_of_very_quick_blocks_brings_back_few_enough_receipts_to_hold():
    assert max(simulate(10**6, 2**-20, 2)[0]) * 2**20 <= 5000


def test_slow_blocks_go_one_to_a_task():
    assert set(simulate(50, 600, 4)[0]) == {600}


@given(st.sets(st.integers(0, 19_999), max_size=60), st.randoms(use_true_random=False))
def test_the_backlog_gives_out_each_block_once(pending, random):
    backlog, kept = Backlog(np.isin(np.arange(20_000), list(pending))), []
    while backlog:
        taken = backlog.take(random.randint(1, 9))
        begun = random.randint(1, len(taken))
        kept += taken[:begun]
        backlog.put_back(taken[begun:])
        assert len(backlog) == len(pending) - len(kept)
    assert kept == sorted(pending)
