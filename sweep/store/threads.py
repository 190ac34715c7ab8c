"""Reading many files at a time. Reading, checksums and copying all release Python's lock."""

import itertools
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

_THREADS = 4
_BATCH = 256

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
