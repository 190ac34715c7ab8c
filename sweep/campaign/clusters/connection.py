"""Where a sweep runs. A config never says; flags and cluster files do."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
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
    blocks: int
    unsent_tasks: int


class Connection:
    """A Dask client, and the care of whatever stands behind it."""

    def __init__(self, client: "Client") -> None:
        self.client = client

    @property
    def dask_dashboard(self) -> str | None:
        return self.client.dashboard_link or None

    def maintain(self, work: WorkLeft) -> None:
        """Replace lost workers or scale, about once a second. Raises `ClusterError` to give up."""

    def queue_wait(self) -> str:
        """If workers are waiting in a batch queue, say so: such a wait has no time limit."""
        return ""


# Called with the number of tasks, and only if there are any.
Connect = Callable[[int], AbstractContextManager[Connection]]


@dataclass(frozen=True)
class Cluster:
    connect: Connect
    stall_seconds: float = 600.0


def borrowing(client: "Client") -> Connect:
    """Use a client that someone else opened, and leave it open."""
    return lambda _tasks: nullcontext(Connection(client))
