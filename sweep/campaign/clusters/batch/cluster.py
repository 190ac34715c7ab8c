"""A Dask cluster of batch jobs. The scheduler runs in the driver, and ends with it."""

import logging
import shutil
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

import dask
import psutil
from distributed import Client, Scheduler, Security, SpecCluster

from sweep.campaign.clusters.batch.cluster_file import BatchSettings, at_home
from sweep.campaign.clusters.batch.job_pool import JobPool
from sweep.campaign.clusters.batch.jobs import JobQueue
from sweep.campaign.clusters.batch.systems import SYSTEMS
from sweep.campaign.clusters.connection import (
    SHORT_LOGS,
    Connect,
    Connection,
    WorkLeft,
    silent_dask,
)
from sweep.campaign.clusters.dask_page import serve_on_demand
from sweep.config.names import either
from sweep.errors import ClusterError, InputError

_SCHEDULER_SETTINGS = {
    "distributed.scheduler.worker-ttl": "120s",  # imports from a busy file system can be slow
    "distributed.worker.profile.enabled": False,
}


def in_batch_jobs(settings: BatchSettings) -> Connect:
    interfaces = psutil.net_if_addrs()
    if settings.interface and settings.interface not in interfaces:
        raise InputError(
            f'This host has no interface "{settings.interface}". '
            f"In the cluster file, set interface to {either(interfaces)}, or leave it out."
        )
    logs = at_home(settings.log_directory).resolve()
    if set(str(logs)) & set('%"\\\n'):
        raise InputError(
            f"Batch systems cannot write logs to {logs}. "
            'In the cluster file, set log_directory to a path without %, " or \\.'
        )
    command = SYSTEMS[settings.kind].submit_command
    if not shutil.which(command):
        raise InputError(
            f'A cluster of kind "{settings.kind}" needs the command {command}, and this host has '
            "none. Start the sweep on the cluster's login node, or leave out --cluster."
        )
    return lambda blocks: _batch_cluster(settings, logs, blocks)


@contextmanager
def _batch_cluster(settings: BatchSettings, logs: Path, blocks: int) -> Iterator[Connection]:
    with ExitStack() as stack:
        folder = _private_folder(logs)
        security = Security.temporary() if settings.tls else Security(require_encryption=False)
        keys = stack.enter_context(_key_files(security, folder)) if settings.tls else {}
        stack.enter_context(dask.config.set(SHORT_LOGS))
        stack.enter_context(silent_dask())
        cluster = stack.enter_context(_scheduler(settings, security))
        serve_on_demand(cluster.scheduler)
        client = stack.enter_context(Client(cluster, set_as_default=False))
        queue = JobQueue(settings, cluster.scheduler_address, folder, keys)
        stack.enter_context(closing(queue))
        pool = JobPool(queue, settings, blocks)
        pool.launch()
        thread = stack.enter_context(ThreadPoolExecutor(1, "job-pool"))
        yield _BatchConnection(client, pool, thread)


def _private_folder(parent: Path) -> Path:
    """For one run's logs and keys. Only its owner can enter it."""
    try:
        parent.mkdir(parents=True, exist_ok=True)
        return Path(tempfile.mkdtemp(prefix=time.strftime("%Y%m%d-%H%M%S-"), dir=parent))
    except OSError as error:
        raise ClusterError(
            f"Cannot make a folder in {parent}: {error.strerror}. "
            "Set another log_directory in the cluster file."
        ) from error


@contextmanager
def _key_files(security: Security, folder: Path) -> Iterator[dict[str, Path]]:
    pems = security.get_tls_config_for_role("worker")
    files = {role: folder / f"{role}.pem" for role in ("ca-file", "cert", "key")}
    with ExitStack() as stack:
        for role, file in files.items():
            file.touch(0o600)
            stack.callback(file.unlink, missing_ok=True)
            file.write_text(pems[role.replace("-", "_")])
        yield files


def _scheduler(settings: BatchSettings, security: Security) -> SpecCluster:
    options = {
        "interface": settings.interface,
        "port": 0,
        "protocol": "tls" if settings.tls else "tcp",
        "security": security,
        "dashboard": False,
        "dashboard_address": "127.0.0.1:0",  # its pages have no login
    }
    try:
        with dask.config.set(_SCHEDULER_SETTINGS):
            return SpecCluster(
                scheduler={"cls": Scheduler, "options": options},
                security=security,
                silence_logs=logging.CRITICAL,
            )
    except RuntimeError as error:
        raise ClusterError(f"{error}. Check interface in the cluster file.") from error


class _BatchConnection(Connection):
    """The batch system's commands can be slow, so they run beside the driver's loop."""

    def __init__(self, client: Client, pool: JobPool, thread: ThreadPoolExecutor) -> None:
        super().__init__(client)
        assert client.cluster is not None
        self._scheduler = client.cluster.scheduler
        self._pool = pool
        self._thread = thread
        self._round: Future[list[str]] | None = None

    @property
    def dask_dashboard(self) -> str | None:
        port = self._scheduler.identity(0)["services"].get("dashboard")
        return f"http://127.0.0.1:{port}/status" if port else None

    def maintain(self, work: WorkLeft) -> list[str]:
        if self._round and not self._round.done():
            return []
        notices = self._round.result() if self._round else []
        workers = [str(name) for name in list(self._scheduler.aliases)]
        self._round = self._thread.submit(self._pool.maintain, workers, work.seconds)
        return notices

    def queue_wait(self) -> str:
        return self._pool.waiting
