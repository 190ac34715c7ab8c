"""One driver at a time: whoever creates the next attempt's file holds the store."""

import getpass
import os
import socket
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

import psutil

from sweep.errors import LockedError, StoreError
from sweep.store.backends.backend import Backend
from sweep.store.bookkeeping.attempts import (
    HEARTBEAT_SECONDS,
    LEASE_SECONDS,
    Attempt,
    Outcome,
    attempt_key,
    latest_attempt,
    process_space,
    read_attempt,
)


class Lease:
    """The right to write, kept alive by a heartbeat that also publishes the progress."""

    def __init__(self, backend: Backend, attempt: Attempt, notify: Callable[[str], None]) -> None:
        self.notify = notify
        self.backend = backend.for_attempt(attempt.token)
        self.attempt = attempt
        self._lost: LockedError | None = None
        self._renewed = attempt.heartbeat
        self._progress: dict[str, Any] = {}
        self._renewing = threading.Lock()

    def report(self, **progress: Any) -> None:
        """Set fields of the attempt, for the next heartbeat."""
        self._progress = self._progress | progress

    def check(self) -> None:
        """Raise unless the store is still ours. After a pause, such as a closed lid, look first."""
        if not self._lost and abs(time.time() - self._renewed) > 2 * HEARTBEAT_SECONDS:
            self.renew()
        if self._lost:
            raise self._lost

    def confirm(self) -> None:
        """Raise if another driver has taken over."""
        latest = latest_attempt(self.backend)
        if latest is None or latest.token != self.attempt.token:
            now = f"now held by {latest.holder}" if latest and latest.token else "gone or replaced"
            self._lost = LockedError(
                f"This driver lost its lease on {self.backend.location}, and has stopped. "
                f"The store is {now}."
            )
            raise self._lost

    def renew(self) -> None:
        with self._renewing:
            now = time.time()
            self.confirm()
            self.attempt = replace(self.attempt, heartbeat=now, **self._progress)
            self.backend.put(attempt_key(self.attempt.number), self.attempt.encoded())
            self._renewed = now

    def beat_until(self, stop: threading.Event) -> None:
        while not self._lost and not stop.wait(HEARTBEAT_SECONDS):
            with suppress(StoreError):  # `check` reports it, if it lasts
                self.renew()

    def release(self, outcome: Outcome, message: str) -> None:
        self.report(outcome=outcome, message=message, dask_dashboard=None)
        self.renew()
        self.backend.drop_attempt()


@contextmanager
def hold(backend: Backend, command: str, notify: Callable[[str], None]) -> Iterator[Lease]:
    """Hold the store, and record how the attempt ends."""
    lease = Lease(backend, _acquire(backend, command, notify), notify)
    stop = threading.Event()
    heart = threading.Thread(target=lease.beat_until, args=(stop,), name="heartbeat", daemon=True)
    outcome: Outcome = "complete"
    message = ""
    try:
        backend.admit_only(lease.attempt.token)
        heart.start()
        yield lease
    except KeyboardInterrupt:
        outcome = "interrupted"
        raise
    except BaseException as error:
        outcome, message = "failed", str(error)
        if isinstance(error, StoreError) and not isinstance(error, LockedError):
            _blame_takeover(lease)
        raise
    finally:
        stop.set()
        with suppress(StoreError):  # then the lock clears as a dead driver's does
            lease.release(outcome, message)


def _blame_takeover(lease: Lease) -> None:
    """A new driver makes our writes fail; say that, not that a file is missing."""
    try:
        lease.confirm()
    except LockedError:
        raise
    except StoreError:
        return


def _acquire(backend: Backend, command: str, notify: Callable[[str], None]) -> Attempt:
    for _ in range(10):
        latest = latest_attempt(backend)
        if latest:
            _await_vacancy(backend, latest, notify)
        attempt = _new_attempt(latest.number + 1 if latest else 1, command)
        if backend.create(attempt_key(attempt.number), attempt.encoded()):
            return attempt
    raise LockedError(f"Other drivers keep taking {backend.location}. Start only one.")


def _await_vacancy(backend: Backend, holder: Attempt, notify: Callable[[str], None]) -> None:
    """Clocks differ between hosts, so a heartbeat counts as stopped only once it was watched."""
    if holder.has_ended:
        return
    if holder.is_local and holder.is_live:
        raise _refusal(backend, holder)
    remaining = holder.heartbeat + LEASE_SECONDS - time.time()
    wait = min(max(remaining, 3 * HEARTBEAT_SECONDS), LEASE_SECONDS)
    if holder.token:
        notify(f"The store was held by {holder.holder}. Waiting up to {wait:.0f} s for its lease.")
    deadline = time.monotonic() + wait
    while time.monotonic() < deadline:
        time.sleep(HEARTBEAT_SECONDS / 4)
        seen = read_attempt(backend, holder.number)
        if seen.has_ended:
            return
        if seen.heartbeat != holder.heartbeat and seen.token:
            raise _refusal(backend, seen)


def _refusal(backend: Backend, holder: Attempt) -> LockedError:
    return LockedError(
        f"{backend.location} is locked: a sweep is running there, as {holder.holder}. "
        "Watch it with `sweep status`, or stop it and run this command again."
    )


def _new_attempt(number: int, command: str) -> Attempt:
    try:
        user = getpass.getuser()
    except (KeyError, OSError):  # a container's user may have no name
        user = "an unnamed user"
    now = time.time()
    return Attempt(
        number,
        token=uuid.uuid4().hex,
        host=socket.gethostname(),
        user=user,
        pid=os.getpid(),
        process_space=process_space(),
        process_started=psutil.Process().create_time(),
        command=command,
        started=now,
        heartbeat=now,
    )
