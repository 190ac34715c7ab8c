"""A cluster that someone else runs. It may be adaptive, and its workers may wait in a queue."""

import math
import uuid
from typing import Any

from distributed import Client, Future, LocalCluster

from sweep.campaign.clusters.connection import TASK_PREFIX, Connection, WorkLeft
from sweep.core.formatting import counted

_MOST_PLACEHOLDERS = 2000  # the scheduler goes through them whenever a worker joins
_UNTIMED_TASK_SECONDS = 0.5  # what Dask assumes until a task has finished
_LEAST_SECONDS = 2  # of work that is worth a further worker
_RESOURCE = "sweep-work-left"  # no worker has it


class BorrowedConnection(Connection):
    """An adaptive cluster follows the tasks that its scheduler knows, and we send only a few.

    So placeholders stand for the rest. They never run, but Dask reckons with the usual duration of
    our tasks for each, since their keys begin alike.
    """

    def __init__(self, client: Client) -> None:
        super().__init__(client)
        self._placeholders: list[Future[Any]] = []

    def maintain(self, work: WorkLeft) -> list[str]:
        if self.client.status != "running":
            return []
        wanted = min(work.unsent_tasks, _MOST_PLACEHOLDERS)
        if not work.threads:
            wanted = min(wanted, math.ceil(work.seconds / _UNTIMED_TASK_SECONDS))
        elif work.seconds < _LEAST_SECONDS:
            wanted = 0
        # They are cancelled if the scheduler restarts, and fail after its no-workers-timeout.
        self._keep([future for future in self._placeholders if not future.done()][:wanted])
        if (missing := wanted - len(self._placeholders)) > wanted // 10:
            keys = [f"{TASK_PREFIX}-{uuid.uuid4().hex}" for _ in range(missing)]
            self._placeholders += self.client.map(
                int, [0] * missing, key=keys, resources={_RESOURCE: 1}
            )
        return []

    def queue_wait(self) -> str:
        cluster = self.client.cluster
        if cluster is None or isinstance(cluster, LocalCluster):
            return ""
        try:
            awaited = len(set(cluster.requested) - set(cluster.observed))
        except (AttributeError, KeyError, RuntimeError):  # not every kind of cluster can tell
            return ""
        if not awaited:
            return ""
        return f"The cluster has asked for {counted(awaited, 'worker')}, and is waiting for them."

    def close(self) -> None:
        self._keep([])

    def _keep(self, kept: "list[Future[Any]]") -> None:
        for future in set(self._placeholders) - set(kept):
            future.release()
        self._placeholders = kept
