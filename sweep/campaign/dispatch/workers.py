"""Which workers there are, and which of them may compute."""

import operator
import time
import uuid
from collections.abc import Callable
from concurrent import futures
from typing import Any

from distributed import Client, Future

from sweep.campaign.dispatch.remote import describe, outcomes_of, sealed
from sweep.campaign.task import Assignment, check_worker
from sweep.errors import ClusterError, SweepError

_ANSWER_SECONDS = 10
_SECOND_CHANCE_SECONDS = 30  # a mount or a bucket may have been away only for a moment


class Roster:
    """Each worker is checked as it joins: it must run the same solver and see the same store."""

    def __init__(self, client: Client, assignment: Assignment, notify: Callable[[str], None]):
        self._client = client
        self._assignment = assignment
        self._notify = notify
        self._checks: dict[str, tuple[Future[None], futures.Future[list[Any]]]] = {}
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
        self._checks[address] = future, outcomes_of([future], self._client)

    def _end_check(self, address: str) -> None:
        future, outcome = self._checks.pop(address)
        outcome.cancel()
        future.release()

    def _collect_checks(self) -> None:
        for address, (_, outcome) in list(self._checks.items()):
            if address not in self.threads:
                self._end_check(address)
            elif outcome.done():
                if error := outcome.result()[0]:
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
