"""Reading many files at a time. Reading, checksums and copying all release Python's lock."""

import itertools
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

_THREADS = 4
_BATCH = 256
_QUICK_SECONDS = 4e-4  # for quicker calls, passing Python's lock around costs more than it gains

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


def in_threads(
    function: Callable[[_Item], _Result], items: Iterable[_Item]
) -> Iterator[tuple[_Item, _Result]]:
    """Each item with its result, in order. Memory does not grow with their number."""
    pool, remaining = ThreadPoolExecutor(_THREADS), iter(items)
    try:
        while batch := list(itertools.islice(remaining, _BATCH)):
            yield from zip(batch, pool.map(function, batch), strict=True)
    finally:
        pool.shutdown(cancel_futures=True)


def in_threads_if_slow(
    function: Callable[[_Item], _Result], items: Iterable[_Item]
) -> Iterator[tuple[_Item, _Result]]:
    """Like `in_threads`, but in this thread for as long as the calls are quick on average."""
    remaining, spare_seconds = iter(items), 4 * _QUICK_SECONDS
    for item in remaining:
        started = time.perf_counter()
        result = function(item)
        spare_seconds += _QUICK_SECONDS - (time.perf_counter() - started)
        yield item, result
        if spare_seconds < 0:
            yield from in_threads(function, remaining)
