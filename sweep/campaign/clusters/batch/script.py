"""A worker job's script, written by dask-jobqueue from the cluster file."""

import re
import shlex
import signal
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from unittest import mock

import dask
from distributed.utils import import_term

from sweep.campaign.clusters.batch.cluster_file import BatchSettings, at_home
from sweep.campaign.clusters.batch.systems import SYSTEMS
from sweep.campaign.clusters.local import WORKER_ENVIRONMENT

_CONNECT_SECONDS = 60  # a worker that finds no scheduler for this long ends its job
# Facts of the site that the user's jobqueue.yaml may supply, and the cluster file's key for each.
# Its other keys would silently replace the cores, the memory, the logs or the worker's command.
_SITE_KEYS = {
    "queue": "queue",
    "account": "account",
    "project": "account",
    "interface": "interface",
    "local-directory": "",
    "lsf-units": "",
    "use-stdin": "",
}


class JobScripts:
    def __init__(self, settings: BatchSettings, scheduler: str, keys: Mapping[str, Path]) -> None:
        self._settings = settings
        self._system = SYSTEMS[settings.kind]
        self._class = _job_class(self._system.job_class)
        self._scheduler = scheduler
        self._keys = keys
        self._defaults = dask.config.merge(*dask.config.defaults)["jobqueue"][settings.kind]
        self.inherited: dict[str, Any] = {}  # from jobqueue.yaml
        for key, ours in _SITE_KEYS.items():
            value = dask.config.get(f"jobqueue.{settings.kind}.{key}", None)
            if value not in (None, self._defaults.get(key)) and not getattr(settings, ours, None):
                self.inherited[key] = value

    def text(self, job_name: str, worker_name: str, log: Path) -> str:
        with dask.config.set({"jobqueue.cutback-sweep": self._defaults | self.inherited}):
            job = self._class(
                self._scheduler,
                name=worker_name,
                job_name=job_name,
                config_name="cutback-sweep",
                **self._arguments(log),
            )
            return str(job.job_script())

    def _arguments(self, log: Path) -> dict[str, Any]:
        settings, system = self._settings, self._system
        minutes, seconds = divmod(settings.walltime, 60)
        walltime = f"{minutes // 60:02}:{minutes % 60:02}"
        return {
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
            "--lifetime-stagger 0s --no-lifetime-restart",  # whatever the user's Dask settings say
            "--memory-limit 0",  # a worker holds no data, so to pause it would free nothing
            "--no-dashboard --dashboard-address 127.0.0.1:0",
            *(f"--tls-{role} {shlex.quote(str(file))}" for role, file in self._keys.items()),
        ]


def _job_class(name: str) -> Any:
    """Import dask-jobqueue without letting it set its handler for Ctrl-C.

    That would exit with code 0, as if the sweep were done, and can be set only in the main thread.
    """
    with mock.patch.object(signal, "signal"):
        return import_term(f"dask_jobqueue.{name}")
