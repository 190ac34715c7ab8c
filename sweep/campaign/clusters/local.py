"""A Dask cluster on this machine, wholly on loopback.

Its workers are plain subprocesses, not Dask's nannies. So they import while the scheduler starts,
and do not import the user's script again, which would need an `if __name__` guard.
"""

import logging
import os
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from typing import TYPE_CHECKING

from sweep.campaign.clusters.connection import (
    SHORT_LOGS,
    Connect,
    Connection,
    WorkLeft,
    silent_dask,
)
from sweep.campaign.clusters.dask_import import import_dask
from sweep.campaign.clusters.local_process import (
    SILENT_SECONDS,
    NewProcess,
    WorkerProcess,
    can_copy,
)
from sweep.errors import ClusterError

if TYPE_CHECKING:
    from distributed import Client

_MOST_FAILED_STARTS = 5
_MOST_AHEAD = 2  # with more cores, the rest import as soon as the driver has imported Dask

WORKER_ENVIRONMENT = {
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "MKL_NUM_THREADS": "1",
    # glibc must keep a chunk's arrays for the next chunk, not page them in afresh.
    "MALLOC_MMAP_THRESHOLD_": str(32 * 2**20),
    "MALLOC_TRIM_THRESHOLD_": str(256 * 2**20),
    "DASK_DISTRIBUTED__WORKER__PROFILE__ENABLED": "False",
    "DASK_DISTRIBUTED__ADMIN__TICK__INTERVAL": "500ms",
}
_SCHEDULER_SETTINGS = {
    "distributed.scheduler.worker-ttl": f"{SILENT_SECONDS}s",
    "distributed.worker.profile.enabled": False,
    "distributed.admin.tick.interval": "500ms",
    "distributed.admin.system-monitor.gil.enabled": False,
}
_started_ahead: ContextVar[list[NewProcess]] = ContextVar("started_ahead")


def default_workers() -> int:
    import_dask("dask", freeze=_is_command_line())
    from dask.system import CPU_COUNT  # knows of affinity and cgroups

    return int(CPU_COUNT)


def module_command(module: str) -> list[str]:
    return [sys.executable, "-P", "-m", module]


def python_environment() -> dict[str, str]:
    """For a subprocess that must import what this process can."""
    return os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}


def locally(workers: int | None = None) -> Connect:
    return lambda blocks: _local_cluster(min(workers or default_workers(), blocks))


@contextmanager
def starting_ahead() -> Iterator[None]:
    """Let the first workers import while the driver reads its config and plans.

    A local cluster that is started within this takes them over. Any that are left over are ended.
    On Linux one is enough, as it forks the others.
    """
    started: list[NewProcess] = []
    token = _started_ahead.set(started)
    try:
        with suppress(OSError):  # the cluster will try again, and report it
            started.extend(_new_process() for _ in range(1 if can_copy() else _MOST_AHEAD))
        yield
    finally:
        _started_ahead.reset(token)
        _stop(started)


def load_ahead(model: str, points: int) -> None:
    """Tell the workers that were started ahead which built-in model they will run."""
    for process in _started_ahead.get([]):
        process.load(model, points)


def _is_command_line() -> bool:
    return _started_ahead.get(None) is not None


@contextmanager
def _local_cluster(count: int) -> Iterator[Connection]:
    with ExitStack() as stack:
        processes: list[WorkerProcess] = []
        stack.callback(_stop, processes)
        ahead = _started_ahead.get([])
        copies = count - 1 if ahead and can_copy() else 0

        def start() -> NewProcess:
            processes.append(process := ahead.pop() if ahead else _new_process())
            return process

        first, *others = (start() for _ in range(count - copies))
        import_dask(freeze=_is_command_line())
        import dask
        from distributed import Client, LocalCluster

        from sweep.campaign.clusters.dask_page import first_routes, serve_on_demand

        stack.enter_context(dask.config.set(SHORT_LOGS))
        stack.enter_context(silent_dask())
        with dask.config.set(_SCHEDULER_SETTINGS | first_routes()):
            cluster = LocalCluster(
                n_workers=0,
                host="127.0.0.1",
                dashboard_address="127.0.0.1:0",
                scheduler_kwargs={"dashboard": False},
                silence_logs=logging.CRITICAL,
            )
        stack.enter_context(cluster)
        assert cluster.scheduler is not None
        serve_on_demand(cluster.scheduler)
        processes += first.join(cluster.scheduler_address, copies)
        for process in [*others, *(start() for _ in range(count - len(processes)))]:
            process.join(cluster.scheduler_address)
        client = stack.enter_context(Client(cluster, set_as_default=False))
        stack.callback(_stop, processes)  # first, or the scheduler waits for each to leave
        yield _LocalConnection(client, processes)


def _new_process() -> NewProcess:
    environment = python_environment() | WORKER_ENVIRONMENT
    environment["DASK_DISTRIBUTED__WORKER__HTTP__ROUTES"] = "[]"  # spares their imports
    environment["DASK_DISTRIBUTED__ADMIN__SYSTEM_MONITOR__GIL__ENABLED"] = "False"
    return NewProcess(module_command("sweep.campaign.clusters.local_worker"), environment)


def _stop(processes: Sequence[WorkerProcess]) -> None:
    for process in processes:
        process.kill()
    for process in processes:
        process.stop()


class _LocalConnection(Connection):
    def __init__(self, client: "Client", processes: list[WorkerProcess]) -> None:
        super().__init__(client)
        self._processes = processes
        self._failed_starts = 0

    def maintain(self, work: WorkLeft) -> list[str]:
        assert self.client.cluster is not None
        scheduler = self.client.cluster.scheduler
        for i, process in enumerate(self._processes):
            if process.name in scheduler.aliases:
                process.last_seen, self._failed_starts = time.monotonic(), 0
            elif process.is_lost:
                report = process.crash_report()
                process.stop()
                self._failed_starts += bool(report)
                if self._failed_starts >= _MOST_FAILED_STARTS:
                    raise ClusterError(
                        f"The worker processes cannot start: {report}\n"
                        "Check the installation and the limits on memory and processes."
                    )
                self._processes[i] = replacement = _new_process()
                replacement.join(scheduler.address)
        return []
