"""Supervises the child processes that call a user's function: their time, memory and end."""

import atexit
import mmap
import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import psutil

from sweep.core.arrays import FloatArray
from sweep.core.formatting import byte_size, duration
from sweep.core.solver import Limits
from sweep.errors import InputError
from sweep.models.functions.bundle import Bundle

_SCRIPT = Path(__file__).with_name("child.py")
_POLL_SECONDS = 0.25
_LOW_MEMORY = 0.03  # of the machine's
_LAST_WORDS_BYTES = 1500
_ENDED = object()
# A batch system or an operator sends these, and then the point is not to blame.
_OUTSIDE_SIGNALS = {-getattr(signal, name, 0) for name in ("SIGTERM", "SIGKILL", "SIGHUP")} - {0}


class Fault(NamedTuple):
    position: int  # of the point in hand; −1 if the process ended before it began one
    cause: str
    may_pass: bool = False  # worth one more try


class Results:
    """The file that the child fills: the index of the point in hand, then the values."""

    def __init__(self, count: int) -> None:
        descriptor, self.path = tempfile.mkstemp(prefix="sweep-")
        with os.fdopen(descriptor, "r+b") as file:
            file.write(bytes(8 + 8 * count))  # not sparse: a full disk must fail here, not later
            file.flush()
            shared = mmap.mmap(file.fileno(), 0)
        self.position = np.frombuffer(shared, np.int64, 1)
        self.values: FloatArray = np.frombuffer(shared, np.float64, count, 8)

    def close(self) -> None:
        with suppress(OSError):  # Windows keeps a file that is mapped
            Path(self.path).unlink()


class Child:
    """One process, started when first needed and again after it has ended."""

    def __init__(self, bundle: Bundle) -> None:
        self._bundle = bundle
        self._process: subprocess.Popen[bytes] | None = None

    @property
    def is_alive(self) -> bool:
        return self._process is not None and self._process.poll() is None

    def start(self, limits: Limits) -> None:
        if self.is_alive:
            return
        self.stop()
        self._log = tempfile.TemporaryFile("a+b", buffering=0)  # noqa: SIM115 (closed by `stop`)
        self._replies: queue.SimpleQueue[Any] = queue.SimpleQueue()
        threading.Thread(target=self._run, args=(self._replies,), daemon=True).start()
        if isinstance(process := self._replies.get(), OSError):
            self._log.close()
            raise process
        self._process = process
        self._send([os.path.abspath(path) for path in sys.path])  # noqa: PTH100
        self._send(asdict(self._bundle))
        if fault := self._wait(np.zeros(1, np.int64), None, limits):
            self.stop()
            raise InputError(
                f"The function {self._bundle.name} cannot be loaded: {fault.cause.rstrip('.')}. "
                "Install what it imports, under the same Python version as the driver's."
            )

    def call(
        self, request: Mapping[str, Any], results: Results, timeout: float | None, limits: Limits
    ) -> Fault | None:
        self.start(limits)
        self._log.truncate(0)
        results.position[0] = -1
        self._send({**request, "file": results.path})
        return self._wait(results.position, timeout, limits)

    def stop(self) -> None:
        if (process := self._process) is None:
            return
        self._process = None
        if process.poll() is None:
            for member in _family(process.pid):  # it may have started a program
                with suppress(psutil.Error):
                    member.kill()
        process.wait()
        with suppress(OSError):
            assert process.stdin
            process.stdin.close()
        self._log.close()

    def _run(self, replies: "queue.SimpleQueue[Any]") -> None:
        """Linux ends the child with the thread that started it, so that is this lasting one."""
        try:
            process = subprocess.Popen(
                [sys.executable, "-P", str(_SCRIPT)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._log,
            )
        except OSError as error:
            return replies.put(error)
        replies.put(process)
        assert process.stdout
        with process.stdout, suppress(EOFError, pickle.UnpicklingError):
            while True:
                replies.put(pickle.load(process.stdout))
        process.wait()
        return replies.put(_ENDED)

    def _send(self, message: object) -> None:
        assert self._process
        assert self._process.stdin
        with suppress(OSError):  # it has ended, which `_wait` will find
            pickle.dump(message, self._process.stdin, pickle.HIGHEST_PROTOCOL)
            self._process.stdin.flush()

    def _wait(self, position: Any, timeout: float | None, limits: Limits) -> Fault | None:
        assert self._process
        poll = min(_POLL_SECONDS, (timeout or 1) / 4)
        index, spent = -1, 0.0
        while True:
            began = time.monotonic()
            try:
                reply = self._replies.get(timeout=poll)
            except queue.Empty:
                if not self.is_alive:  # a program that it started may hold the pipe open
                    return self._death(int(position[0]))
            else:
                if reply is _ENDED:
                    return self._death(int(position[0]))
                return None if reply is None else Fault(int(position[0]), reply)
            limits.check()
            # A suspended laptop's hours are not the function's.
            spent = spent + min(time.monotonic() - began, 2 * poll) if position[0] == index else 0
            index = int(position[0])
            is_overdue = timeout and index >= 0 and spent > timeout
            cause = (
                f"It ran past the timeout of {duration(timeout or 0, precise=True)}."
                if is_overdue
                else ""
            )
            if cause := cause or _memory_fault(self._process.pid, limits.memory_bytes):
                self.stop()
                return Fault(int(position[0]), cause, may_pass=position[0] != index)

    def _death(self, index: int) -> Fault:
        assert self._process
        code = self._process.wait()
        self._log.seek(max(0, self._log.seek(0, os.SEEK_END) - _LAST_WORDS_BYTES))
        output = (self._log.read() or b"").decode(errors="replace").splitlines()
        last_words = [line for line in output if line.strip() and str(_SCRIPT) not in line]
        self.stop()
        how = f"by signal {-code} ({signal.strsignal(-code)})" if code < 0 else f"with code {code}"
        hint = ", as when memory runs out" if code == -getattr(signal, "SIGKILL", 9) else ""
        cause = "\n".join([f"Its process ended {how}{hint}.", *last_words])
        return Fault(index, cause, may_pass=index < 0 or code in _OUTSIDE_SIGNALS)


def _family(pid: int) -> list[psutil.Process]:
    try:
        process = psutil.Process(pid)
        return [process, *process.children(recursive=True)]
    except psutil.Error:
        return []


def _memory_fault(pid: int, allowed: int | None) -> str:
    """Without a limit, a call may take all that the machine can spare."""
    try:
        used = psutil.Process(pid).memory_info().rss
    except psutil.Error:
        return ""
    if allowed and used > allowed:
        return f"It took {byte_size(used)} of memory, and its worker allows {byte_size(allowed)}."
    if used > 2**29:
        machine = psutil.virtual_memory()
        is_greedy = used > machine.total / (2 * (os.cpu_count() or 1))
        if is_greedy and machine.available < _LOW_MEMORY * machine.total:
            return f"It took {byte_size(used)} of memory, and the machine ran out."
    return ""


_lock = threading.Lock()
_idle: list[tuple[str, Child]] = []


@contextmanager
def borrowed_child(bundle: Bundle) -> Iterator[Child]:
    """A child serves one thread at a time. Left idle, it ends by itself."""
    with _lock:
        for entry in [entry for entry in _idle if not entry[1].is_alive]:
            _idle.remove(entry)
            entry[1].stop()
        found = next((entry for entry in _idle if entry[0] == bundle.key), None)
        if found:
            _idle.remove(found)
    child = found[1] if found else Child(bundle)
    try:
        yield child
    except BaseException:
        child.stop()
        raise
    with _lock:
        _idle.append((bundle.key, child))


@atexit.register
def stop_idle_children(key: str | None = None) -> None:
    with _lock:
        for entry in [entry for entry in _idle if key in (None, entry[0])]:
            _idle.remove(entry)
            entry[1].stop()
