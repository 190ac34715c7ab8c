"""An attempt is one driver's time on a store. The newest attempt's file is also the lock."""

import json
import os
import re
import socket
import time
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Literal

import psutil

from sweep.store.backends.backend import BOOKKEEPING, Backend

ATTEMPTS_FOLDER = f"{BOOKKEEPING}/attempts"
HEARTBEAT_SECONDS = 2.0
LEASE_SECONDS = 20.0

Outcome = Literal["complete", "failed", "interrupted"]


@dataclass(frozen=True)
class WorkerShare:
    name: str
    host: str
    chunks: int
    points_per_second: float


@dataclass(frozen=True)
class Attempt:
    """Times are seconds since the epoch, on the driver's clock."""

    number: int
    token: str = ""  # empty if the file is unreadable
    host: str = ""
    user: str = ""
    pid: int = 0
    process_space: str = ""
    process_started: float = 0.0
    command: str = ""  # a shell command that resumes the sweep; empty for a run from Python
    started: float = 0.0
    heartbeat: float = 0.0
    outcome: Outcome | None = None  # None while it runs, and for ever if it was killed
    message: str = ""  # why it waits, or why it ended
    chunks_computed: int = 0
    points_computed: int = 0
    points_per_second: float | None = None
    history: list[tuple[float, int]] = field(default_factory=list)  # time, points computed
    worker_count: int = 0
    workers: list[WorkerShare] = field(default_factory=list)  # the first hundred
    dask_dashboard: str | None = None

    @property
    def holder(self) -> str:
        since = time.strftime("%Y-%m-%d %H:%M:%S UTC", time.gmtime(self.started))
        return f"process {self.pid} of {self.user} on {self.host}, since {since}"

    @property
    def is_local(self) -> bool:
        """Whether its process id means anything here."""
        return self.process_space == process_space()

    @property
    def has_ended(self) -> bool:
        """True only when that is certain."""
        return self.outcome is not None or (self.is_local and not self._process_lives())

    @property
    def is_live(self) -> bool:
        return not self.has_ended and time.time() - self.heartbeat < LEASE_SECONDS

    def encoded(self) -> bytes:
        return json.dumps(asdict(self)).encode()

    def _process_lives(self) -> bool:
        try:
            process = psutil.Process(self.pid)
            same = abs(process.create_time() - self.process_started) < 2  # ids are reused
            return same and process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False
        except psutil.AccessDenied:
            return True


def process_space() -> str:
    """Containers can share a host name and still number their processes apart."""
    try:
        boot = Path("/proc/sys/kernel/random/boot_id").read_text().strip()
        namespace = f"{boot} {Path('/proc/self/ns/pid').stat().st_ino}"
    except OSError:
        namespace = os.name
    return f"{socket.gethostname()} {namespace}"


def attempt_key(number: int) -> str:
    return f"{ATTEMPTS_FOLDER}/{number:06d}.json"


def attempt_numbers(backend: Backend) -> list[int]:
    names = (entry.name for entry in backend.entries(ATTEMPTS_FOLDER))
    return sorted(int(name[:-5]) for name in names if re.fullmatch(r"\d{6,}\.json", name))


def read_attempt(backend: Backend, number: int) -> Attempt:
    try:
        fields = json.loads(backend.get(attempt_key(number)) or "")
        fields["workers"] = [WorkerShare(**worker) for worker in fields["workers"]]
        fields["history"] = [tuple(sample) for sample in fields["history"]]
        return Attempt(**{**fields, "number": number})
    except (ValueError, TypeError, KeyError):
        return Attempt(number)


def latest_attempt(backend: Backend) -> Attempt | None:
    numbers = attempt_numbers(backend)
    return read_attempt(backend, numbers[-1]) if numbers else None
