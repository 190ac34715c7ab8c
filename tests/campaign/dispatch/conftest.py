import logging
from contextlib import ExitStack

import pytest
from distributed import Client, LocalCluster

from sweep.campaign import task


@pytest.fixture
def threaded():
    """Starts clusters whose workers are threads of this process, so that a test can script them."""
    with ExitStack() as stack:

        def start(workers):
            cluster = LocalCluster(
                n_workers=workers,
                threads_per_worker=1,
                processes=False,
                protocol="tcp://",
                host="127.0.0.1",
                memory_limit=0,
                dashboard_address="127.0.0.1:0",
                scheduler_kwargs={"dashboard": False},
                silence_logs=logging.CRITICAL,
            )
            return stack.enter_context(Client(stack.enter_context(cluster), set_as_default=False))

        yield start


@pytest.fixture
def before_each_block(monkeypatch):
    """Has a function called with each block that a threaded worker begins; returns their list."""

    def install(script=lambda block: None):
        begun, compute = [], task.compute_block

        def scripted(block, assignment):
            begun.append(block)
            script(block)
            return compute(block, assignment)

        monkeypatch.setattr(task, "compute_block", scripted)
        return begun

    return install
