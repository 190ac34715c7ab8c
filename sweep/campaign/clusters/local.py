"""A Dask cluster on this machine, wholly on loopback.

Its workers are plain subprocesses, not Dask's nannies. So they import while the scheduler starts,
and do not import the user's script again, which would need an `if __name__` guard.
"""

import logging
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from typing import TYPE_CHECKING

from sweep.campaign.clusters.connection import SHORT_LOGS, Connect, Connection, WorkLeft
from sweep.errors import ClusterError

if TYPE_CHECKING:
    from distributed import Client

_SILENT_SECONDS = 60  # a worker unheard of for this long is replaced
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
    "distributed.scheduler.worker-ttl": f"{_SILENT_SECONDS}s",
    "distributed.worker.profile.enabled": False,
    "distributed.admin.tick.interval": "500ms",
}
_started_ahead: ContextVar[list["_WorkerProcess"]] = ContextVar("started_ahead")


def default_workers() -> int:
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
def starting_ahead(workers: int | None = None) -> Iterator[None]:
    """Let the first workers import while the driver reads its config and plans.

    A local cluster that is started within this takes them over. Any that are left over are ended.
    """
    started = [_WorkerProcess() for _ in range(min(workers or os.cpu_count() or 1, _MOST_AHEAD))]
    token = _started_ahead.set(started)
    try:
        yield
    finally:
        _started_ahead.reset(token)
        for process in started:
            process.stop()


@contextmanager
def _local_cluster(count: int) -> Iterator[Connection]:
    with ExitStack() as stack:
        processes: list[_WorkerProcess] = []

        def stop_workers() -> None:
            for process in processes:
                process.stop()

        stack.callback(stop_workers)
        ahead = _started_ahead.get([])
        processes.extend(ahead.pop() if ahead else _WorkerProcess() for _ in range(count))
        import dask
        from distributed import Client, LocalCluster

        from sweep.campaign.clusters.dask_page import serve_on_demand

        stack.enter_context(dask.config.set(SHORT_LOGS))
        with dask.config.set(_SCHEDULER_SETTINGS):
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
        for process in processes:
            process.join(cluster.scheduler_address)
        client = stack.enter_context(Client(cluster, set_as_default=False))
        stack.callback(stop_workers)  # first, or the scheduler waits for each to take its leave
        yield _LocalConnection(client, processes)


class _WorkerProcess:
    def __init__(self) -> None:
        environment = python_environment() | WORKER_ENVIRONMENT
        environment["DASK_DISTRIBUTED__WORKER__HTTP__ROUTES"] = "[]"  # spares their imports
        self._log = tempfile.TemporaryFile()  # noqa: SIM115 (closed by `stop`)
        self._process = subprocess.Popen(
            module_command("sweep.campaign.clusters.local_worker"),
            stdin=subprocess.PIPE,
            stdout=self._log,
            stderr=self._log,
            env=environment,
            bufsize=0,
        )
        # The worker is told its name. In a Windows virtual environment this process is only a
        # launcher, and the worker is its child.
        self.name = str(self._process.pid)
        self.last_seen = time.monotonic()

    def join(self, scheduler: str) -> None:
        assert self._process.stdin
        self.last_seen = time.monotonic()
        with suppress(OSError):  # it has died already, which `maintain` will find
            self._process.stdin.write(f"{scheduler} {self.name}\n".encode())

    @property
    def is_lost(self) -> bool:
        is_silent = time.monotonic() - self.last_seen > _SILENT_SECONDS
        return is_silent or self._process.poll() is not None

    def crash_report(self) -> str:
        """Empty unless it ended by an error of its own."""
        if (self._process.poll() or 0) <= 0:
            return ""
        self._log.seek(0)
        lines = self._log.read().decode(errors="replace").strip().splitlines()
        return lines[-1] if lines else f"exit code {self._process.returncode}"

    def stop(self) -> None:
        import psutil

        if self._log.closed:
            return
        descendants = []
        if self._process.poll() is None:
            with suppress(psutil.Error):
                descendants = psutil.Process(self._process.pid).children(recursive=True)
        self._process.kill()
        for process in descendants:
            with suppress(psutil.Error):
                process.kill()
        self._process.communicate()
        self._log.close()


class _LocalConnection(Connection):
    def __init__(self, client: "Client", processes: list[_WorkerProcess]) -> None:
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
                self._processes[i] = _WorkerProcess()
                self._processes[i].join(scheduler.address)
        return []
