"""Compiles loops with Numba, once for all workers."""

import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

_Function = TypeVar("_Function", bound=Callable[..., Any])
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}


def inner(function: _Function) -> _Function:
    """For a function that only compiled loops call. It is cached within them."""
    jit: Any = numba.njit
    return cast(
        _Function, jit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)(function)
    )


def compiled(signature: str) -> Callable[[_Function], _Function]:
    """Compile now, or load what an earlier process compiled.

    Numba keeps the code beside the source or, if that is read-only, in the user's cache folder.
    Where neither can be written, each process compiles its own.
    """

    def decorate(function: _Function) -> _Function:
        jit: Any = numba.njit
        try:
            loop = jit(cache=True, **_OPTIONS)(function)
            with _lock(Path(loop.stats.cache_path)):
                try:
                    loop.compile(signature)
                except Exception:  # a cache file was cut short: forget it, and write another
                    loop.recompile()
                    loop.compile(signature)
        except Exception:  # no folder, or a full disk
            loop = jit(signature, **_OPTIONS)(function)
        loop.disable_compile()
        return cast(_Function, loop)

    return decorate


@contextmanager
def _lock(folder: Path) -> Iterator[None]:
    """Workers that start together wait for the first one's code. Not every system can lock."""
    with ExitStack() as stack:
        with suppress(ImportError, OSError):
            import fcntl

            handle = os.open(folder / "numba.lock", os.O_RDWR | os.O_CREAT, 0o666)
            stack.callback(os.close, handle)
            fcntl.flock(handle, fcntl.LOCK_EX)
        yield
