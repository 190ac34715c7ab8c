"""Which workers there are, and which of them may compute."""

import asyncio
import operator
import pickle
import time
import uuid
from collections.abc import Callable
from concurrent import futures
from functools import partial
from typing import Any

from dask.task_spec import Task
from distributed import Client, Future

from sweep.campaign.task import Assignment, check_worker
from sweep.errors import ClusterError, SweepError

_ANSWER_SECONDS = 10
_SECOND_CHANCE_SECONDS = 30  # a mount or a bucket may have been away only for a moment


def sealed(function: Callable[..., Any], assignment: Assignment) -> Task:
    """`function` for an assignment, as an argument for `operator.call` that only its task unpacks.

    Dask unpickles a plain function on arrival, and a worker that lacks our package then dies
    before it can be named. This way the scheduler needs no package of ours either.
    """
    return Task(None, pickle.loads, pickle.dumps(partial(function, assignment=assignment)))


def outcome_of(future: "Future[Any]", client: Client) -> "futures.Future[Any]":
    """Fetch in the client's event loop, so that one unreachable worker cannot block the driver."""

    async def fetch() -> Any:
        task = asyncio.current_task()
        assert task is not None
        # An error that the driver no longer waits for is no news: keep asyncio from logging it.
        task.add_done_callback(lambda _: task.cancelled() or task.exception())
        try:
            return await future
        except (asyncio.CancelledError, futures.CancelledError) as error:
            raise ClusterError("Dask cancelled the task.") from error

    loop: Any = client.loop
    return asyncio.run_coroutine_threadsafe(fetch(), loop.asyncio_loop)


def describe(error: BaseException) -> str:
    return str(error) if isinstance(error, SweepError) else f"{type(error).__name__}: {error}"


class Roster:
    """Each worker is checked as it joins: it must run the same solver and see the same store."""

    def __init__(self, client: Client, assignment: Assignment, notify: Callable[[str], None]):
        self._client = client
        self._assignment = assignment
        self._notify = notify
        self._checks: dict[str, tuple[Future[None], futures.Future[None]]] = {}
        self.threads: dict[str, int] = {}  # of every worker present, by address
        self.names: dict[str, str] = {}
        self.approved: set[str] = set()
        self.rejected: dict[str, str] = {}
        self._second_chances: dict[str, float] = {}  # when, for each that is rejected
        self.scheduler_answers = True

    @property
    def is_checking(self) -> bool:
        return bool(self._checks)

    @property
    def all_approved(self) -> bool:
        return len(self.approved) == len(self.threads)

    def refresh(self) -> None:
        if self._client.status == "connecting":  # Dask tries for a while, and drops all tasks
            self.close()
            self.threads, self.approved, self.scheduler_answers = {}, set(), False
            return
        if self._client.status != "running" or self._client.scheduler is None:
            raise ClusterError(
                "The connection to the Dask scheduler is lost. What is done is kept: "
                "run the same command again when the scheduler is back."
            )
        try:
            self.threads = self._ask(self._client.scheduler.ncores_running)
            if self.threads.keys() - self.names.keys():
                workers = self._ask(self._client.scheduler.identity, n_workers=-1)["workers"]
                self.names = {address: str(info["name"]) for address, info in workers.items()}
        except OSError:  # a timeout is one too
            self.scheduler_answers = False
            return
        self.scheduler_answers = True
        self.approved &= self.threads.keys()
        self.rejected = {a: why for a, why in self.rejected.items() if a in self.threads}
        self._second_chances = {a: self._second_chances[a] for a in self.rejected}
        for address in self.threads.keys() - self.approved - self._checks.keys():
            if time.monotonic() >= self._second_chances.get(address, 0):
                self._start_check(address)
        self._collect_checks()

    def close(self) -> None:
        for address in list(self._checks):
            self._end_check(address)

    def _ask(self, question: Callable[..., Any], **arguments: Any) -> Any:
        return self._client.sync(question, callback_timeout=_ANSWER_SECONDS, **arguments)

    def _start_check(self, address: str) -> None:
        key = f"check_worker-{uuid.uuid4().hex}"
        check = sealed(check_worker, self._assignment)
        future = self._client.submit(operator.call, check, key=key, workers=[address], priority=1)
        self._checks[address] = future, outcome_of(future, self._client)

    def _end_check(self, address: str) -> None:
        future, outcome = self._checks.pop(address)
        outcome.cancel()
        future.release()

    def _collect_checks(self) -> None:
        for address, (_, outcome) in list(self._checks.items()):
            if address not in self.threads:
                self._end_check(address)
            elif outcome.done():
                if error := outcome.exception():
                    self._reject(address, error)
                else:
                    self.approved.add(address)
                    self.rejected.pop(address, None)
                self._end_check(address)

    def _reject(self, address: str, error: BaseException) -> None:
        cause = describe(error)
        if not isinstance(error, SweepError):
            cause = f"It cannot load cutback-sweep ({cause}). Install the driver's release on it."
        name = self.names.get(address, address)
        worker = address if name == address else f"{name} ({address})"
        message = f"Worker {worker} cannot be used. {cause}"
        if address not in self.rejected:
            self._notify(message)
        self.rejected[address] = message
        self._second_chances[address] = time.monotonic() + _SECOND_CHANCE_SECONDS
