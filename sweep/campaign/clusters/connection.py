"""Where a sweep runs. A config never says; flags and cluster files do."""

import logging
from collections.abc import Callable
from contextlib import AbstractContextManager, closing, nullcontext, suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from distributed import Client

# For a scheduler in the driver's process, which would keep its last 1000 messages to each worker.
# It reads this whenever one joins.
SHORT_LOGS = {"distributed.admin.low-level-log-length": 10}
TASK_PREFIX = "compute_blocks"  # Dask times tasks, and shows them, by the start of their keys


@dataclass(frozen=True)
class WorkLeft:
    seconds: float  # on one thread
    unsent_tasks: int
    threads: int  # that are at work on it


class Connection:
    """A Dask client, and the care of whatever stands behind it."""

    def __init__(self, client: "Client") -> None:
        self.client = client

    @property
    def dask_dashboard(self) -> str | None:
        import dask

        # The user's pattern for the link may name a variable that only a JupyterHub sets.
        for settings in ({}, {"distributed.dashboard.link": "{scheme}://{host}:{port}/status"}):
            with suppress(LookupError, ValueError, AttributeError), dask.config.set(settings):
                return self.client.dashboard_link or None
        return None

    def maintain(self, work: WorkLeft) -> list[str]:
        """Replace lost workers or scale, about once a second.

        Returns notices for the user, and raises `ClusterError` to give up.
        """
        return []

    def queue_wait(self) -> str:
        """If workers are waiting in a batch queue, say so: such a wait has no time limit."""
        return ""


# Called with the number of blocks to compute, and only if there are any.
Connect = Callable[[int], AbstractContextManager[Connection]]


@dataclass(frozen=True)
class Cluster:
    connect: Connect
    stall_seconds: float = 600.0


def silent_dask() -> AbstractContextManager[None]:
    """A cluster's `silence_logs` ends before its loop does, which may still log a traceback."""
    try:
        from distributed.utils import silence_logging_cmgr
    except ImportError:  # it is not public
        return nullcontext()
    return silence_logging_cmgr(logging.CRITICAL)


def borrowing(client: "Client") -> Connect:
    """Use a client that someone else opened, and leave it open."""
    from sweep.campaign.clusters.borrowed import BorrowedConnection

    return lambda _blocks: closing(BorrowedConnection(client))
