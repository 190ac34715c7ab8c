"""A cluster that someone else runs. It may be adaptive, and its workers may wait in a queue."""

import math
import uuid
from contextlib import suppress
from typing import Any

from distributed import Client, Future, LocalCluster

from sweep.campaign.clusters.connection import TASK_PREFIX, Connection, WorkLeft
from sweep.core.formatting import counted

_MOST_PLACEHOLDERS = 2000  # the scheduler goes through them whenever a worker joins
_UNTIMED_TASK_SECONDS = 0.5  # what Dask assumes until a task has finished
_LEAST_SECONDS = 2  # of work that is worth a further worker
_RESOURCE = "sweep-work-left"  # no worker has it
_AIM_SECONDS = 30  # a cluster of whole jobs grows until the rest would take this long


class _WholeJobs:
    """Sets the size of an adaptive cluster whose jobs each hold several workers.

    Dask would aim for a number of workers, and cancel a whole job, queued or busy, for each worker
    too many. So for the length of a run both of its limits are set to a number of whole jobs.
    """

    def __init__(self, adaptive: Any, workers_per_job: int) -> None:
        self._adaptive, self._per_job = adaptive, workers_per_job
        self._limits = adaptive.minimum, adaptive.maximum
        self._workers = adaptive.minimum

    @classmethod
    def of(cls, cluster: Any) -> "_WholeJobs | None":
        with suppress(AttributeError, KeyError, TypeError):  # `_adaptive` is not public
            if (workers_per_job := len(cluster.new_spec["group"])) > 1:
                return cls(cluster._adaptive, workers_per_job)
        return None

    def follow(self, work: WorkLeft) -> None:
        needed = min(work.unsent_tasks + work.threads, work.seconds / _AIM_SECONDS)
        jobs = math.ceil(max(needed, self._workers, 1) / self._per_job)
        self._workers = min(jobs * self._per_job, self._limits[1])
        self._adaptive.minimum = self._adaptive.maximum = self._workers

    def close(self) -> None:
        self._adaptive.minimum, self._adaptive.maximum = self._limits


class BorrowedConnection(Connection):
    """An adaptive cluster follows the tasks that its scheduler knows, and we send only a few.

    So placeholders stand for the rest. They never run, but Dask reckons with the usual duration of
    our tasks for each, since their keys begin alike.
    """

    def __init__(self, client: Client) -> None:
        super().__init__(client)
        self._placeholders: list[Future[Any]] = []
        self._whole_jobs = _WholeJobs.of(client.cluster)

    def maintain(self, work: WorkLeft) -> list[str]:
        if self.client.status != "running":
            return []
        if self._whole_jobs:
            self._whole_jobs.follow(work)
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
        if self._whole_jobs:
            self._whole_jobs.close()

    def _keep(self, kept: "list[Future[Any]]") -> None:
        for future in set(self._placeholders) - set(kept):
            future.release()
        self._placeholders = kept
