"""The driver's handle on each local worker process. `local_worker` is the other end."""

import ctypes
import os
import re
import selectors
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import IO, Any

SILENT_SECONDS = 60  # a worker unheard of for this long is replaced

_PR_SET_CHILD_SUBREAPER = 36


def can_copy() -> bool:
    """Before Linux 4.11, a process could adopt only from children that it started afterwards."""
    if sys.platform != "linux":
        return False
    return [int(part) for part in re.findall(r"\d+", os.uname().release)[:2]] >= [4, 11]


class WorkerProcess:
    """It ends when the driver's end of `requests` closes, so it never outlives the driver."""

    def __init__(self, pid: int, requests: IO[bytes], log: IO[bytes]) -> None:
        self._pid, self._requests, self._log = pid, requests, log
        # The worker is told its name. In a Windows virtual environment this process is only a
        # launcher, and the worker is its child.
        self.name = str(pid)
        self.last_seen = time.monotonic()

    @property
    def is_lost(self) -> bool:
        is_silent = time.monotonic() - self.last_seen > SILENT_SECONDS
        return is_silent or self._exit_code() is not None

    def crash_report(self) -> str:
        """Empty unless it ended by an error of its own."""
        if (code := self._exit_code() or 0) <= 0:
            return ""
        self._log.seek(0)
        lines = self._log.read().decode(errors="replace").strip().splitlines()
        return lines[-1] if lines else f"exit code {code}"

    def kill(self) -> None:
        """With whatever it has started. This does not wait, so that several can end at once."""
        import psutil

        if self._exit_code() is None:
            with suppress(psutil.Error):
                process = psutil.Process(self._pid)
                for member in (process, *process.children(recursive=True)):
                    with suppress(psutil.Error):
                        member.kill()

    def stop(self) -> None:
        self.kill()
        self._requests.close()
        self._exit_code(wait=True)
        self._log.close()

    def _exit_code(self, *, wait: bool = False) -> int | None:
        raise NotImplementedError


class NewProcess(WorkerProcess):
    """A Python process of its own. On Linux it can fork copies, which need not import again."""

    def __init__(self, command: list[str], environment: dict[str, str]) -> None:
        log = tempfile.TemporaryFile("a+b")  # noqa: SIM115 (closed by `stop`)
        start = partial(subprocess.Popen, command, stdout=log, stderr=log, env=environment)
        if can_copy():  # its input is a socket, on which it can also reply
            ours, theirs = socket.socketpair()
            with ours, theirs:
                theirs.setblocking(True)  # whatever a user's code has made the default
                self._process = start(stdin=theirs)
                requests: IO[Any] | None = os.fdopen(ours.detach(), "wb", 0)
        else:
            self._process = start(stdin=subprocess.PIPE)
            requests = self._process.stdin
        assert requests
        super().__init__(self._process.pid, requests, log)

    def load(self, model: str, points: int) -> None:
        """Have it load a built-in model's code while it waits for the scheduler."""
        self._send("load", model, points)

    def join(self, scheduler: str, copies: int = 0) -> list[WorkerProcess]:
        """Returns the copies, which join too. There are fewer if it cannot fork.

        The driver does not fork them itself, since it has threads and may hold a user's code.
        """
        with _adopting_orphans(copies > 0) as can_adopt:
            self._send("join", scheduler, self.name, copies if can_adopt else 0)
            pids = _reply(self._requests.fileno()).split() if can_adopt else []
        self.last_seen = time.monotonic()
        return [_Copy(int(pid), _duplicate(self._requests), _duplicate(self._log)) for pid in pids]

    def _send(self, *words: object) -> None:
        with suppress(OSError):  # it has died already, which `is_lost` will find
            os.write(self._requests.fileno(), f"{' '.join(map(str, words))}\n".encode())

    def _exit_code(self, *, wait: bool = False) -> int | None:
        return self._process.wait() if wait else self._process.poll()


class _Copy(WorkerProcess):
    """It shares its original's input and log, and outlives it."""

    _code: int | None = None

    def _exit_code(self, *, wait: bool = False) -> int | None:
        if self._code is None:
            try:
                pid, status = os.waitpid(self._pid, 0 if wait else os.WNOHANG)
            except ChildProcessError:  # SIGCHLD is ignored, so the system has reaped it
                pid, status = self._pid, 0
            self._code = os.waitstatus_to_exitcode(status) if pid else None
        return self._code


@contextmanager
def _adopting_orphans(wanted: bool) -> Iterator[bool]:
    """Meanwhile a descendant whose parent ends becomes our child. Yields whether that is so."""

    def adopt(on: bool) -> bool:
        arguments = map(ctypes.c_ulong, (on, 0, 0, 0))
        return not ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, *arguments)

    is_on = wanted and can_copy() and adopt(True)
    try:
        yield is_on
    finally:
        if is_on:
            adopt(False)


def _reply(descriptor: int) -> bytes:
    """One line, or nothing from a process that has died or hangs."""
    line = b""
    with selectors.DefaultSelector() as selector, suppress(ConnectionError):
        selector.register(descriptor, selectors.EVENT_READ)
        while selector.select(SILENT_SECONDS) and (more := os.read(descriptor, 4096)):
            if (line := line + more).endswith(b"\n"):
                return line
    return b""


def _duplicate(file: IO[bytes]) -> IO[bytes]:
    return os.fdopen(os.dup(file.fileno()), file.mode, buffering=0)
