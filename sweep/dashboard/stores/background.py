"""Work that may hang, as on a dead mount, and so must hold up neither a page nor the exit."""

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import Generic, TypeVar

T = TypeVar("T")


def in_background(work: Callable[[], T]) -> Future[T]:
    """A thread pool would not do: Python waits for its threads at exit."""
    future: Future[T] = Future()
    future.set_running_or_notify_cancel()

    def run() -> None:
        try:
            future.set_result(work())
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=run, name="dashboard-reader", daemon=True).start()
    return future


class Recurring(Generic[T]):
    """Work that is done on demand, once at a time, and shared by all who ask soon after."""

    def __init__(self, work: Callable[[], T], fresh_seconds: float) -> None:
        self._work = work
        self._fresh_seconds = fresh_seconds
        self._lock = threading.Lock()
        self._future: Future[T] | None = None
        self._started = 0.0

    def expire(self) -> None:
        self._started = -math.inf

    def latest(self) -> Future[T]:
        with self._lock:
            is_old = time.monotonic() - self._started > self._fresh_seconds
            if self._future is None or (is_old and self._future.done()):
                self._future, self._started = in_background(self._work), time.monotonic()
            return self._future
