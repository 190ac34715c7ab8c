"""Worker jobs in a batch queue: written and submitted by dask-jobqueue, listed and cancelled."""

import asyncio
import itertools
import re
import shlex
import signal
import subprocess
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from distributed.utils import import_term

from sweep.campaign.clusters.batch.cluster_file import BatchSettings, at_home
from sweep.campaign.clusters.batch.systems import COMMAND_SECONDS, SYSTEMS, run_command
from sweep.campaign.clusters.local import WORKER_ENVIRONMENT
from sweep.errors import ClusterError

_CONNECT_SECONDS = 60  # a worker that finds no scheduler for this long ends its job
_LOG_LINES = 12
# Each line of its input lists the live jobs. The input ends when the driver does, by any death.
_JANITOR = 'jobs=$(tail -n 1); [ -z "$jobs" ] || $1 $jobs; rm -f "$2"/*.pem'


@dataclass(frozen=True)
class Job:
    id: str
    name: str  # its workers have this name, or this and a number
    log: Path

    def log_tail(self) -> str:
        try:
            lines = self.log.read_text(errors="replace").strip().splitlines()
        except OSError:
            return (
                f"Job {self.id} left no log at {self.log}. "
                "Set log_directory to a folder that the compute nodes can write to."
            )
        tail = "".join(f"\n  {line[:300]}" for line in lines[-_LOG_LINES:]) or " (it is empty)"
        return f"The end of job {self.id}'s log, {self.log}:{tail}"


def job_class(kind: str) -> Any:
    """Importing dask-jobqueue makes Ctrl-C exit with code 0, as if the sweep were done: undo it."""
    handler = signal.getsignal(signal.SIGINT)
    found = import_term(f"dask_jobqueue.{SYSTEMS[kind].job_class}")
    if signal.getsignal(signal.SIGINT) is not handler:
        signal.signal(signal.SIGINT, handler)
    return found


class JobQueue:
    def __init__(
        self, settings: BatchSettings, scheduler: str, folder: Path, keys: Mapping[str, Path]
    ) -> None:
        self._settings = settings
        self._system = SYSTEMS[settings.kind]
        self._class = job_class(settings.kind)
        self._scheduler = scheduler
        self._folder = folder
        self._keys = keys
        self._numbers = itertools.count(1)
        self._live: set[str] = set()
        self._janitor = subprocess.Popen(
            ["sh", "-c", _JANITOR, "sh", self._class.cancel_command, folder],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            bufsize=0,
            start_new_session=True,
        )

    def submit(self) -> Job:
        name = f"job{next(self._numbers)}"
        log = self._folder / f"{name}.log"
        job = self._class(self._scheduler, name=name, **self._arguments(log))
        try:
            asyncio.run(asyncio.wait_for(job.start(), COMMAND_SECONDS))
        except (RuntimeError, ValueError, OSError) as error:
            answer = str(error).rpartition("stderr:\n")[2].strip() or "it gave no answer"
            raise ClusterError(f"{job.submit_command} did not take the job: {answer}") from error
        self._live.add(job.job_id)
        self._tell_janitor()
        return Job(job.job_id, name, log)

    def listed(self) -> dict[str, str | None]:
        return self._system.queue()

    def cancel(self, ids: Collection[str]) -> None:
        if ids:
            with suppress(ClusterError):  # it also fails for a job that has ended already
                run_command([*shlex.split(self._class.cancel_command), *ids])
            self._live -= set(ids)
            self._tell_janitor()

    def close(self) -> None:
        self.cancel(sorted(self._live))
        self._janitor.communicate()

    def _tell_janitor(self) -> None:
        assert self._janitor.stdin
        with suppress(OSError):
            self._janitor.stdin.write(f"{' '.join(self._live)}\n".encode())

    def _arguments(self, log: Path) -> dict[str, Any]:
        settings, system = self._settings, self._system
        minutes, seconds = divmod(settings.walltime, 60)
        walltime = f"{minutes // 60:02}:{minutes % 60:02}"
        return {
            "job_name": "sweep-worker",
            "cores": settings.cores,
            "processes": settings.cores,
            "memory": settings.memory,
            "walltime": f"{walltime}:{seconds:02}" if system.walltime_has_seconds else walltime,
            "queue": settings.queue,
            system.account_argument: settings.account,
            "shebang": "#!/bin/bash",
            "job_directives_skip": settings.job_directives_skip,
            "job_extra_directives": [
                f"-o {log}" if re.fullmatch(r"[\w/.-]+", str(log)) else f'-o "{log}"',
                *system.directives,
                *settings.job_extra_directives,
            ],
            "job_script_prologue": [
                *(f"export {name}={value}" for name, value in WORKER_ENVIRONMENT.items()),
                *settings.job_script_prologue,
            ],
            # dask-jobqueue quotes nothing. -P keeps the working directory's files from imports.
            "python": f"{shlex.quote(str(at_home(settings.python)))} -P",
            "death_timeout": _CONNECT_SECONDS,
            "worker_extra_args": self._worker_arguments(),
        }

    def _worker_arguments(self) -> list[str]:
        walltime = self._settings.walltime
        lifetime = walltime - min(max(walltime // 20, 30), 300)
        return [
            # Bash counts SECONDS from the job's start, so a slow prologue is allowed for.
            f"--lifetime $(({lifetime} > SECONDS ? {lifetime} - SECONDS : 1))s",
            "--memory-limit 0",  # a worker holds no data, so to pause it would free nothing
            "--no-dashboard --dashboard-address 127.0.0.1:0",
            *(f"--tls-{role} {shlex.quote(str(file))}" for role, file in self._keys.items()),
        ]
