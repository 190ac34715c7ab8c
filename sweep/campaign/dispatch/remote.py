"""Calling our functions on workers that may lack them, or never answer."""

import asyncio
import pickle
import queue
from collections.abc import Awaitable, Callable
from concurrent import futures
from functools import partial
from typing import Any

from dask.task_spec import Task
from distributed import Client, Future

from sweep.errors import ClusterError


def pickled_call(function: Callable[..., Any], *arguments: Any) -> Task:
    """`function` with its first arguments, for `operator.call`. Only the task itself unpickles it.

    Dask unpickles a plain function on arrival, and a worker that lacks our package then dies
    before it can be named. This way the scheduler needs no package of ours either.
    """
    return Task(None, pickle.loads, pickle.dumps(partial(function, *arguments)))


async def result_of(task: "Future[Any]") -> Any:
    """Cancelling this must not reach Dask, which fetches results in shared batches.

    A batch that is cancelled before it starts stays in the client, and fails every later result.
    """
    fetching = asyncio.ensure_future(task)
    fetching.add_done_callback(lambda done: done.cancelled() or done.exception())  # or it is logged
    await asyncio.wait([fetching])
    return fetching.result()


class Replies:
    """Awaits answers in the client's event loop, so that a cut-off worker cannot block the driver.

    Their handlers run in the driver's thread, when it calls `handle`.
    """

    def __init__(self, client: Client) -> None:
        loop: Any = client.loop
        self._loop = loop.asyncio_loop
        self._arrived: queue.SimpleQueue[Callable[[], None]] = queue.SimpleQueue()
        self._awaited: set[futures.Future[None]] = set()

    def expect(
        self, ask: Callable[[], Awaitable[Any]], handler: Callable[[Any], None]
    ) -> "futures.Future[None]":
        """`handler` gets the answer, or the exception. Cancel the result to stop waiting."""

        async def wait() -> None:
            try:
                answer = await ask()
            except (asyncio.CancelledError, futures.CancelledError):
                answer = ClusterError("Dask cancelled the task.")
            except Exception as error:
                answer = error
            self._arrived.put(partial(handler, answer))

        waiting = asyncio.run_coroutine_threadsafe(wait(), self._loop)
        self._awaited.add(waiting)
        waiting.add_done_callback(self._awaited.discard)
        return waiting

    def handle(self, seconds: float) -> None:
        """Handle the answers that have come, after waiting up to `seconds` for the first."""
        try:
            first = self._arrived.get(timeout=seconds)
        except queue.Empty:
            return
        first()
        for _ in range(self._arrived.qsize()):
            self._arrived.get()()

    def close(self) -> None:
        for waiting in self._awaited.copy():
            waiting.cancel()
