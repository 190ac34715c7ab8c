"""The process that calls a user's function. It is run as a script, and imports nothing of ours.

Requests and replies are pickles on the standard streams. The index of the point in hand and the
results lie in a shared file, so that both outlast a crash.
"""

import faulthandler
import importlib.util
import inspect
import mmap
import os
import pickle
import queue
import reprlib
import signal
import sys
import threading
import traceback
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from importlib.machinery import ModuleSpec, SourceFileLoader
from itertools import islice, repeat
from numbers import Number
from typing import Any, BinaryIO

_IDLE_SECONDS = 30
_PR_SET_PDEATHSIG = 1
_DEEPEST_TRACEBACK = 12


class WrongResultError(Exception):
    pass


class _TravelledModules:
    """Imports the user's own modules from the text that came with the function."""

    def __init__(self, sources: Mapping[str, tuple[str, str]]) -> None:
        self._sources = sources

    def find_spec(self, name: str, *_: object, **__: object) -> ModuleSpec | None:
        if name not in self._sources:
            return None
        path, text = self._sources[name]

        class Loader(SourceFileLoader):
            def get_code(self, fullname: str) -> Any:
                return compile(text, path, "exec", dont_inherit=True)

        return importlib.util.spec_from_file_location(name, path, loader=Loader(name, path))


def _load(bundle: Mapping[str, Any]) -> Callable[..., Any]:
    import linecache

    if bundle["python"] != sys.version_info[:2]:
        here, there = (".".join(map(str, v[:2])) for v in (sys.version_info, bundle["python"]))
        raise RuntimeError(f"this is Python {here}, and the driver has {there}")
    for path, text in (*bundle["sources"].values(), *bundle["listings"].items()):  # for tracebacks
        linecache.cache[path] = (len(text), None, text.splitlines(keepends=True), path)
    sys.meta_path.insert(0, _TravelledModules(bundle["sources"]))
    if bundle["folder"]:
        sys.path.append(bundle["folder"])
    for name in bundle["required"]:
        if importlib.util.find_spec(name) is None:
            raise ModuleNotFoundError(f"No module named {name!r}", name=name)
    function: Callable[..., Any] = (
        pickle.loads(bundle["pickled"])
        if bundle["pickled"]
        else getattr(importlib.import_module(bundle["module"]), bundle["name"])
    )
    return function


def _by_position(
    function: Callable[..., Any], axes: Sequence[str]
) -> tuple[Callable[..., Any], Sequence[str]]:
    """The function, and the order of its arguments. Keywords would cost as much as the call."""
    with suppress(ValueError):
        parameters = list(inspect.signature(function, follow_wrapped=False).parameters.values())
        first = [p.name for p in parameters[: len(axes)] if p.kind is p.POSITIONAL_OR_KEYWORD]
        if set(first) == set(axes):
            return function, first
    return lambda *values: function(**dict(zip(axes, values, strict=True))), axes


def _named(result: object, outputs: Sequence[str]) -> list[Any]:
    if isinstance(result, Mapping):
        if missing := [name for name in outputs if name not in result]:
            keys = reprlib.repr(list(result))
            raise WrongResultError(f"It returned no {missing[0]}, only the keys {keys}.")
        return [result[name] for name in outputs]
    if len(outputs) > 1:
        raise WrongResultError(
            f"It returned {reprlib.repr(result)}. Return a dict of {', '.join(outputs)}."
        )
    return [result]


def _number(name: str, value: Any) -> float:
    numpy = sys.modules.get("numpy")
    if numpy and (type(value) is numpy.ndarray or isinstance(value, numpy.generic)):
        is_real = not value.ndim and value.dtype.kind in "biuf"
    else:
        is_real = isinstance(value, Number) and not isinstance(value, complex)
    if not is_real:
        raise WrongResultError(f"It returned {reprlib.repr(value)} for {name}, not a real number.")
    return float(value)


def _column(kind: str, data: Any, start: int) -> Iterable[Any]:
    if kind == "constant":
        return repeat(data)
    if kind == "text":
        return islice(data, start, None)
    view = memoryview(data)
    return view.cast("d")[start:] if kind == "d" else view.cast("q")[start:]


def _call_each(
    function: Callable[..., Any], request: Mapping[str, Any], position: Any, results: Any
) -> None:
    outputs, start = request["outputs"], request["start"]
    function, order = _by_position(function, list(request["inputs"]))
    columns = [_column(kind, data, start) for kind, data in map(request["inputs"].get, order)]
    width = len(outputs)
    for i, point in zip(range(start, request["count"]), zip(*columns, strict=False), strict=False):
        position[0] = i
        result = function(*point)
        if width == 1 and isinstance(result, float):
            results[i] = result
            continue
        try:
            values = [result[name] for name in outputs] if type(result) is dict else None
        except KeyError:
            values = None
        at = i * width
        for name, value in zip(outputs, values or _named(result, outputs), strict=False):
            results[at] = value if isinstance(value, float) else _number(name, value)
            at += 1


def _call_once(
    function: Callable[..., Any], request: Mapping[str, Any], position: Any, results: Any
) -> None:
    import numpy as np

    inputs, outputs = request["inputs"], request["outputs"]
    shape = np.broadcast_shapes(*(values.shape for values in inputs.values()))
    stored = np.frombuffer(results, count=request["count"] * len(outputs)).reshape(-1, *shape)
    position[0] = 0
    for i, value in enumerate(_named(function(**inputs), outputs)):
        array = np.asarray(value)
        has_unit = hasattr(value, "unit") or hasattr(value, "magnitude")
        if array.dtype.kind not in "biuf" or has_unit:
            found = "quantities with a unit" if has_unit else array.dtype
            raise WrongResultError(f"It returned {found} for {outputs[i]}, not real numbers.")
        if array.ndim and (
            array.ndim != len(shape)
            or any(n not in (1, m) for n, m in zip(array.shape, shape, strict=True))
        ):
            raise WrongResultError(
                f"It returned shape {array.shape} for {outputs[i]}, for inputs of shape {shape}."
            )
        stored[i] = np.where(value.mask, np.nan, array) if np.ma.is_masked(value) else array


def _described(error: BaseException) -> str:
    """The user's traceback, without this file's part of it."""
    if isinstance(error, WrongResultError):
        return str(error)
    frames = error.__traceback__
    while frames and frames.tb_frame.f_code.co_filename == __file__:
        frames = frames.tb_next
    lines = traceback.format_exception(type(error), error, frames, limit=_DEEPEST_TRACEBACK)
    return "".join(lines).replace("Traceback (most recent call last):\n", "").rstrip()


def _serve(bundle: Mapping[str, Any], requests: "queue.Queue[Any]", replies: BinaryIO) -> None:
    def reply(failure: str | None) -> None:
        sys.stdout.flush()
        pickle.dump(failure, replies)
        replies.flush()

    try:
        function = _load(bundle)
    except BaseException as error:
        return reply(traceback.format_exception_only(error)[-1].strip())
    reply(None)
    while True:
        request = requests.get(timeout=_IDLE_SECONDS)
        with open(request["file"], "r+b") as file:  # noqa: PTH123 (pathlib is slow to import)
            shared = memoryview(mmap.mmap(file.fileno(), 0))
        call = _call_once if request["vectorized"] else _call_each
        try:
            call(function, request, shared[:8].cast("q"), shared[8:].cast("d"))
        except BaseException as error:
            reply(_described(error))
        else:
            reply(None)


def _listen(stream: BinaryIO, requests: "queue.Queue[Any]") -> None:
    with suppress(EOFError, pickle.UnpicklingError):
        while True:
            requests.put(pickle.load(stream))
    os._exit(0)  # the parent has gone


def _yield_to_parent() -> None:
    """On Linux: die with the parent, and be the first to go when memory runs out."""
    import ctypes

    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    with suppress(OSError), open("/proc/self/oom_score_adj", "w") as file:  # noqa: PTH123
        file.write("1000")


def main() -> None:
    stream, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # the function may print
    signal.signal(signal.SIGINT, lambda *_: None)  # the driver decides
    faulthandler.enable(all_threads=False)
    if sys.platform == "linux":
        _yield_to_parent()
    sys.path[:] = pickle.load(stream)
    bundle = pickle.load(stream)
    requests: queue.Queue[Any] = queue.Queue()
    threading.Thread(target=_listen, args=(stream, requests), daemon=True).start()
    with suppress(queue.Empty):
        _serve(bundle, requests, replies)
    os._exit(0)


if __name__ == "__main__":
    main()
