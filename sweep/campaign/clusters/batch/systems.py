"""What dask-jobqueue does not know of each batch system: chiefly, how to list its queue."""

import getpass
import re
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass

from sweep.errors import ClusterError

COMMAND_SECONDS = 60


@dataclass(frozen=True)
class BatchSystem:
    job_class: str  # in dask_jobqueue
    account_argument: str
    listing: tuple[str, ...]
    waiting: str  # a pattern for the line of a job that has yet to start
    ended: str  # and for one that is listed although it will do no more
    directives: tuple[str, ...] = ()
    walltime_has_seconds: bool = True

    def queue(self) -> dict[str, str | None]:
        """The user's live jobs by id: why each waits, if that is told, or None once it runs."""
        text = run_command([part.replace("USER", getpass.getuser()) for part in self.listing])
        jobs: dict[str, str | None] = {}
        for line in text.splitlines():
            if (job := re.match(r"\s*(\d+)", line)) and not re.search(self.ended, line):
                waiting = re.search(self.waiting, line)
                jobs[job[1]] = waiting.groupdict().get("why") or "" if waiting else None
        return jobs


SYSTEMS = {
    "slurm": BatchSystem(
        "slurm.SLURMJob",
        "account",
        ("squeue", "--noheader", "--all", "--user=USER", "--format=%i %T %r"),
        waiting=r" (PENDING|CONFIGURING|SUSPENDED) (None|(?P<why>.*))",
        ended=r"^\S+ (?!PENDING|CONFIGURING|SUSPENDED|RUNNING)",
    ),
    "pbs": BatchSystem(
        "pbs.PBSJob",
        "account",
        ("qstat", "-u", "USER"),
        waiting=r" [QHWTS] +\S+\s*$",
        ended=r" [CEF] +\S+\s*$",
        directives=("-j oe",),
    ),
    "sge": BatchSystem(
        "sge.SGEJob",
        "project",
        ("qstat", "-u", "USER"),
        waiting=r" h?R?qw? ",
        ended=r" (E\w*qw|d\w{1,2}) +\d\d/",
        directives=("-S /bin/bash",),
    ),
    "lsf": BatchSystem(
        "lsf.LSFJob",
        "project",
        ("bjobs", "-a", "-w"),
        waiting=r" (PEND|PROV|[PSU]SUSP) ",
        ended=r" (DONE|EXIT|ZOMBI) ",
        walltime_has_seconds=False,
    ),
}


def run_command(command: Sequence[str]) -> str:
    try:
        done = subprocess.run(
            command, capture_output=True, text=True, errors="replace", timeout=COMMAND_SECONDS
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise ClusterError(f"{command[0]} failed: {error}") from error
    if done.returncode:
        raise ClusterError(f"{command[0]} failed: {done.stderr.strip()}")
    return done.stdout
