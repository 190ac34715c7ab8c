"""Calling our functions on workers that may lack them, or never answer."""

import asyncio
import pickle
from collections.abc import Callable, Sequence
from concurrent import futures
from functools import partial
from typing import Any

from dask.task_spec import Task
from distributed import Client, Future

from sweep.campaign.task import Assignment
from sweep.errors import ClusterError, SweepError


def sealed(function: Callable[..., Any], assignment: Assignment) -> Task:
    """`function` for an assignment, as an argument for `operator.call` that only its task unpacks.

    Dask unpickles a plain function on arrival, and a worker that lacks our package then dies
    before it can be named. This way the scheduler needs no package of ours either.
    """
    return Task(None, pickle.loads, pickle.dumps(partial(function, assignment=assignment)))


def outcomes_of(tasks: "Sequence[Future[Any]]", client: Client) -> "futures.Future[list[Any]]":
    """Each task's result or exception.

    They are fetched in the client's event loop, so that a cut-off worker cannot block the driver.
    """

    async def outcome(task: "Future[Any]") -> Any:
        try:
            return await task
        except (asyncio.CancelledError, futures.CancelledError):
            return ClusterError("Dask cancelled the task.")
        except Exception as error:
            return error

    async def fetch() -> list[Any]:
        return await asyncio.gather(*map(outcome, tasks))

    loop: Any = client.loop
    return asyncio.run_coroutine_threadsafe(fetch(), loop.asyncio_loop)


def describe(error: BaseException) -> str:
    return str(error) if isinstance(error, SweepError) else f"{type(error).__name__}: {error}"
