"""Each batch system's commands, and how to read their replies."""

import getpass
import os
import re
import subprocess
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from enum import Enum, auto
from pathlib import Path
from typing import ClassVar

from sweep.errors import ClusterError

_COMMAND_SECONDS = 60
# These change what a listing shows, or which jobs a cancellation applies to.
_FILTERS = ("SQUEUE_", "SCANCEL_", "LSB_BJOBS_FORMAT")


@dataclass(frozen=True, order=True)
class JobId:
    number: str
    server: str = ""  # Slurm's cluster or PBS's server, where that is not the default one
    suffix: str = field(default="", compare=False)  # PBS's, which its listings cut short

    def __str__(self) -> str:
        return f"{self.number}{self.suffix}" + (f"@{self.server}" if self.server else "")


class State(Enum):
    WAITING = auto()
    RUNNING = auto()
    STUCK = auto()  # in the queue, but it will never start by itself
    ENDED = auto()


@dataclass(frozen=True)
class JobStatus:
    state: State
    reason: str = ""


class BatchSystem(ABC):
    job_class: ClassVar[str]  # in dask_jobqueue
    submit_command: ClassVar[str]
    name_flag: ClassVar[str]
    account_argument: ClassVar[str]
    directives: ClassVar[tuple[str, ...]] = ()
    walltime_has_seconds: ClassVar[bool] = True
    # The forms of this system's own reply, the surest first: a site may print a banner around it.
    replies: ClassVar[tuple[str, ...]]

    def submit(self, script: Path, name: str) -> JobId:
        """The name is on the command line, where no directive or variable can replace it."""
        output = self._send([self.submit_command, self.name_flag, name], script)
        for form in self.replies:
            if found := list(re.finditer(form, output, re.MULTILINE)):
                return self._id(found[-1], script)
        raise ClusterError(f"{self.submit_command} gave no job id: {_brief(output)}")

    @abstractmethod
    def jobs(self, name: str, server: str) -> Iterator[tuple[str, JobStatus]]:
        """The number and status of each of the user's jobs that has this name."""

    @abstractmethod
    def cancel_command(self, server: str, ids: Collection[JobId]) -> list[str]: ...

    def _send(self, command: list[str], script: Path) -> str:
        return run_command([*command, str(script)])

    def _id(self, reply: re.Match[str], script: Path) -> JobId:
        return JobId(reply["number"])


class Slurm(BatchSystem):
    job_class = "slurm.SLURMJob"
    submit_command, name_flag, account_argument = "sbatch", "--job-name", "account"
    replies = (
        r"Submitted batch job (?P<number>\d+)(?: on cluster (?P<cluster>\S+))?",
        r"^(?P<number>\d+)(?:;(?P<cluster>\S+))?\s*$",  # under --parsable
    )

    _STUCK = "requeued.held|JobHoldMaxRequeue|DependencyNeverSatisfied|BadConstraints"
    _WAITING = "PENDING|CONFIGURING|SUSPENDED|STOPPED|REQUEUE.*|RESV_DEL_HOLD|RESIZING|SIGNALING"
    # sbatch lets a variable override a directive. These yield to the directives that we write.
    _OVERRIDES: ClassVar[Mapping[str, tuple[str, ...]]] = {
        "-p": ("SBATCH_PARTITION",),
        "-A": ("SBATCH_ACCOUNT",),
        "-t": ("SBATCH_TIMELIMIT",),
        "--mem": ("SBATCH_MEM_PER_NODE", "SBATCH_MEM_PER_CPU", "SBATCH_MEM_PER_GPU"),
        "-o": ("SBATCH_OUTPUT", "SBATCH_ERROR", "SBATCH_ARRAY_INX", "SBATCH_WAIT"),
    }

    def jobs(self, name: str, server: str) -> Iterator[tuple[str, JobStatus]]:
        selection = ["--all", "--states=all", f"--user={getpass.getuser()}", f"--name={name}"]
        command = ["squeue", *self._on(server), *selection, "--noheader", "--format=%i %j %T %r"]
        line = rf"(?m)^(\d+) {re.escape(name)} (\S+) (.*)$"
        for number, state, told in re.findall(line, run_command(command)):
            reason = "" if told == "None" else told
            if state == "RUNNING":
                yield number, JobStatus(State.RUNNING)
            elif state == "SPECIAL_EXIT" or (state == "PENDING" and re.search(self._STUCK, reason)):
                yield number, JobStatus(State.STUCK, reason or state)
            elif re.fullmatch(self._WAITING, state):
                yield number, JobStatus(State.WAITING, reason)
            else:
                yield number, JobStatus(State.ENDED, "" if state.startswith("COMPLET") else state)

    def cancel_command(self, server: str, ids: Collection[JobId]) -> list[str]:
        return ["scancel", *self._on(server), *(job.number for job in ids)]

    def _send(self, command: list[str], script: Path) -> str:
        written = re.findall(r"(?m)^#SBATCH (-[\w-]+)", script.read_text())
        unset = [variable for flag in written for variable in self._OVERRIDES.get(flag, ())]
        return run_command([*command, str(script)], unset=unset)

    def _id(self, reply: re.Match[str], script: Path) -> JobId:
        return JobId(reply["number"], reply["cluster"] or "")

    @staticmethod
    def _on(cluster: str) -> list[str]:
        return [f"--clusters={cluster}"] if cluster else []


class Pbs(BatchSystem):
    job_class = "pbs.PBSJob"
    submit_command, name_flag, account_argument = "qsub", "-N", "account"
    directives = ("-j oe",)
    replies = (
        r"^(?P<number>\d+)(?P<suffix>\.[A-Za-z][\w.-]*)\s*$",
        r"^(?P<number>\d+)(?P<suffix>\.[\w.-]+)?\s*$",
    )

    def jobs(self, name: str, server: str) -> Iterator[tuple[str, JobStatus]]:
        at_server = f"@{server}" if server else ""
        text = run_command(["qstat", "-u", getpass.getuser(), *filter(None, [at_server])])
        line = rf"(?m)^(\d+)(\S*) +\S+ +\S+ +{re.escape(name)} .* ([A-Z]) +\S+ *$"
        for number, suffix, state in re.findall(line, text):
            if state == "H":
                whole = suffix if server and not suffix.endswith("*") else ""
                yield number, self._hold(f"{number}{whole}{at_server}")
            elif state in "CEFX":
                yield number, JobStatus(State.ENDED)
            else:
                yield number, JobStatus(State.RUNNING if state == "R" else State.WAITING)

    def cancel_command(self, server: str, ids: Collection[JobId]) -> list[str]:
        return ["qdel", *map(str, ids)]

    def _id(self, reply: re.Match[str], script: Path) -> JobId:
        servers = re.findall(r"(?m)^#PBS .*-q +\S*@(\S+)", script.read_text())
        return JobId(reply["number"], servers[-1] if servers else "", reply["suffix"] or "")

    @staticmethod
    def _hold(job: str) -> JobStatus:
        """The system holds a job for good when it cannot start it, but also for a dependency."""
        details: dict[str, str] = {}
        with suppress(ClusterError):
            text = run_command(["qstat", "-f", job]).replace("\n\t", "")  # long values are wrapped
            details = dict(re.findall(r"(?m)^ +(\w+) = (.*)$", text))
        is_final = bool(set(details.get("Hold_Types", "")) & set("sp")) and "depend" not in details
        return JobStatus(State.STUCK if is_final else State.WAITING, details.get("comment", "held"))


class GridEngine(BatchSystem):
    job_class = "sge.SGEJob"
    submit_command, name_flag, account_argument = "qsub", "-N", "project"
    directives = ("-S /bin/bash",)
    replies = (r"Your job (?P<number>\d+) .*has been submitted", r"^(?P<number>\d+)\s*$")  # -terse

    def jobs(self, name: str, server: str) -> Iterator[tuple[str, JobStatus]]:
        # -s replaces a choice of states in the user's .sge_qstat.
        text = run_command(["qstat", "-u", getpass.getuser(), "-s", "prs"])
        for number, state in re.findall(rf"(?m)^ *(\d+) +\S+ +{re.escape(name)} +\S+ +(\w+)", text):
            if "d" in state:
                yield number, JobStatus(State.ENDED)
            elif "E" in state:
                yield number, JobStatus(State.STUCK, f"{state}: {self._error(number)}")
            elif set(state) & set("qsST"):
                yield number, JobStatus(State.WAITING, "" if state == "qw" else state)
            else:
                yield number, JobStatus(State.RUNNING)

    def cancel_command(self, server: str, ids: Collection[JobId]) -> list[str]:
        return ["qdel", *map(str, ids)]

    @staticmethod
    def _error(number: str) -> str:
        with suppress(ClusterError):
            if told := re.search(r"error reason.*?: +(.*)", run_command(["qstat", "-j", number])):
                return told[1]
        return "no reason is given"


class Lsf(BatchSystem):
    job_class = "lsf.LSFJob"
    submit_command, name_flag, account_argument = "bsub", "-J", "project"
    walltime_has_seconds = False
    replies = (r"Job <(?P<number>\d+)> is submitted",)

    def __init__(self, use_stdin: bool = True) -> None:
        self._use_stdin = use_stdin

    def jobs(self, name: str, server: str) -> Iterator[tuple[str, JobStatus]]:
        try:
            text = run_command(["bjobs", "-a", "-w"])
        except ClusterError as error:
            if not re.search(r"No (\w+ )?job found", str(error)):
                raise
            return
        for number, state in re.findall(rf"(?m)^(\d+) +\S+ +(\w+) .* {re.escape(name)} ", text):
            if state in ("DONE", "EXIT", "ZOMBI"):
                yield number, JobStatus(State.ENDED)
            elif state in ("RUN", "UNKWN"):
                yield number, JobStatus(State.RUNNING)
            else:
                yield number, JobStatus(State.WAITING, "" if state == "PEND" else state)

    def cancel_command(self, server: str, ids: Collection[JobId]) -> list[str]:
        return ["bkill", *map(str, ids)]

    def _send(self, command: list[str], script: Path) -> str:
        if self._use_stdin:  # most versions read directives only from there
            return run_command(command, script.read_text())
        return super()._send(command, script)


SYSTEMS: Mapping[str, type[BatchSystem]] = {
    "slurm": Slurm,
    "pbs": Pbs,
    "sge": GridEngine,
    "lsf": Lsf,
}


def run_command(command: Sequence[str], stdin: str = "", unset: Collection[str] = ()) -> str:
    environment = {
        name: value
        for name, value in os.environ.items()
        if name not in unset and not name.startswith(_FILTERS)
    }
    try:
        done = subprocess.run(
            command,
            input=stdin,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=_COMMAND_SECONDS,
            env=environment,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise ClusterError(f"{command[0]} failed: {error}") from error
    if done.returncode:  # a site's filter may give its reason on either stream
        raise ClusterError(f"{command[0]} failed: {_brief(done.stdout, done.stderr)}")
    return done.stdout


def _brief(*outputs: str) -> str:
    """The last lines of each, since a banner may come first."""
    lines = [line.strip() for output in outputs for line in output.strip().splitlines()[-6:]]
    return " ".join(filter(None, lines)) or "it printed nothing"
