"""Holds BLAS to one thread while a kernel runs.

How a product is split among threads changes its last bits, and results must not depend on the
process that computes them. These products are too small to gain from threads in any case.
"""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache

from threadpoolctl import ThreadpoolController

_lock = threading.Lock()
_limit = ExitStack()
_users = 0


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """The limit is the whole process's: the first caller in sets it, the last one out lifts it."""
    global _users
    with _lock:
        if not _users and any(blas.num_threads != 1 for blas in _libraries().lib_controllers):
            _set_limit()
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if not _users:
                _limit.close()


def _set_limit() -> None:
    """Under threadpoolctl only the thread that set a limit can lift it: start one to do both."""
    held, released = threading.Event(), threading.Event()

    def keep() -> None:
        try:
            with _libraries().limit(limits=1):
                held.set()
                released.wait()
        finally:
            held.set()

    keeper = threading.Thread(target=keep, name="sweep-blas-limit", daemon=True)
    keeper.start()
    _limit.callback(keeper.join)
    _limit.callback(released.set)
    held.wait()


@cache
def _libraries() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="blas")
