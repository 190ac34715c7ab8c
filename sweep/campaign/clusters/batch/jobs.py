"""One run's worker jobs in a batch queue: submitted, and cancelled at any kind of end."""

import itertools
import json
import logging
import secrets
import string
import subprocess
import sys
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import astuple, dataclass
from pathlib import Path

from sweep.campaign.clusters.batch import cleanup
from sweep.campaign.clusters.batch.cluster_file import BatchSettings
from sweep.campaign.clusters.batch.run_jobs import RunJobs
from sweep.campaign.clusters.batch.script import JobScripts
from sweep.campaign.clusters.batch.systems import SYSTEMS, JobId, Lsf
from sweep.campaign.clusters.local import module_command, python_environment
from sweep.core.terminal import printable
from sweep.errors import ClusterError

_LOG_LINES = 12


@dataclass(frozen=True)
class Job:
    id: JobId
    name: str  # its workers have this name, or this and a number
    log: Path

    def log_tail(self) -> str:
        try:
            lines = self.log.read_text(errors="replace").strip().splitlines()
        except OSError:
            return (
                f"Job {self.id} left no log at {self.log}. Either it was removed before it "
                "started, or the compute nodes cannot write to log_directory."
            )
        tail = "".join(f"\n  {line[:300]}" for line in lines[-_LOG_LINES:]) or " (it is empty)"
        return f"The end of job {self.id}'s log, {self.log}:{tail}"


class JobQueue(RunJobs):
    def __init__(
        self, settings: BatchSettings, scheduler: str, folder: Path, keys: Mapping[str, Path]
    ) -> None:
        self._scripts = JobScripts(settings, scheduler, keys)
        self.inherited = self._scripts.inherited
        system = SYSTEMS[settings.kind]()
        if settings.kind == "lsf":
            system = Lsf(self.inherited.get("use-stdin", True))
        # PBS and Grid Engine list only ten characters of a name.
        letters = (secrets.choice(string.ascii_lowercase + string.digits) for _ in range(4))
        super().__init__(system, f"sweep-{''.join(letters)}")
        self._folder = folder
        self._numbers = itertools.count(1)
        self._cleanup = subprocess.Popen(
            [*module_command(cleanup.__name__), settings.kind, self.name, str(folder)],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env=python_environment(),
            bufsize=0,
            start_new_session=True,
        )

    def submit(self) -> Job:
        # A number is never used twice: a submission that seemed to fail may yet have gone through.
        name = f"job{next(self._numbers)}"
        log, script = self._folder / f"{name}.log", self._folder / "job.sh"
        try:
            script.write_text(self._scripts.text(self.name, name, log))
        except OSError as error:
            raise ClusterError(f"Cannot write {script}: {error.strerror}.") from error
        job = self.system.submit(script, self.name)
        self.submitted[job] = job
        self._tell_cleanup(json.dumps(astuple(job)))
        return Job(job, name, log)

    def close(self) -> None:
        """If this is interrupted, the cleanup process takes over."""
        try:
            if warning := self.cancel_all():
                _warn(warning)
            self._tell_cleanup(cleanup.DONE)
        finally:
            assert self._cleanup.stdin
            self._cleanup.stdin.close()
        self._cleanup.wait()

    def _tell_cleanup(self, line: str) -> None:
        assert self._cleanup.stdin
        with suppress(OSError):
            self._cleanup.stdin.write(f"{line}\n".encode())


def _warn(message: str) -> None:
    """Jobs that are left cost the user money, so this is shown even with logging switched off."""
    logger = logging.getLogger("sweep")
    if logger.isEnabledFor(logging.WARNING):
        logger.warning("%s", message)
    else:
        print(printable(message), file=sys.stderr)
