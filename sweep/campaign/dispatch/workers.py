"""Which workers there are, and which of them may compute."""

import operator
import time
import uuid
from collections.abc import Callable
from concurrent import futures
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from distributed import Client, Future

from sweep.campaign.dispatch.on_worker import accept, describe
from sweep.campaign.dispatch.remote import Replies, pickled_call, result_of
from sweep.campaign.task import Assignment
from sweep.errors import ClusterError, SweepError

_ANSWER_SECONDS = 10
_SECOND_CHANCE_SECONDS = 30  # a mount or a bucket may have been away only for a moment
_SILENT_SECONDS = 30  # Dask's heartbeats are 0.5 to 5 s apart


@dataclass(eq=False)
class Worker:
    address: str
    name: str
    threads: int
    status: str = "running"  # in Dask's words
    is_approved: bool = False
    rejection: str = ""
    next_check: float = 0.0
    heartbeat: float = 0.0  # by the scheduler's clock
    heard: float = field(default_factory=time.monotonic)  # when `heartbeat` was seen to change

    @property
    def label(self) -> str:
        return self.address if self.name == self.address else f"{self.name} ({self.address})"

    @property
    def answers(self) -> bool:
        return time.monotonic() - self.heard < _SILENT_SECONDS


class Workers:
    """Each worker is checked as it joins: it must run the same solver and see the same store."""

    def __init__(
        self,
        client: Client,
        replies: Replies,
        assignment: Assignment,
        on_rejection: Callable[[str], None],
    ) -> None:
        self._client = client
        self._replies = replies
        self._check = pickled_call(accept, assignment)
        self._on_rejection = on_rejection
        self._checks: dict[Worker, tuple[Future[None], futures.Future[None]]] = {}
        self.present: dict[str, Worker] = {}  # by address
        self.scheduler_answers = True

    @property
    def usable(self) -> list[Worker]:
        return [w for w in self.present.values() if w.is_approved and w.status == "running"]

    @property
    def being_checked(self) -> list[Worker]:
        return [worker for worker in self._checks if worker.status == "running"]

    @property
    def rejections(self) -> list[str]:
        return [worker.rejection for worker in self.present.values() if worker.rejection]

    def refresh(self, heartbeats: bool = False) -> None:
        """Ask the scheduler. `Worker.answers` is up to date only while `heartbeats` is set."""
        if self._client.status == "connecting":  # Dask tries for a while, and drops all tasks
            self.close()
            self.present, self.scheduler_answers = {}, False
            return
        if self._client.status != "running" or self._client.scheduler is None:
            raise ClusterError(
                "The connection to the Dask scheduler is lost. What is done is kept: "
                "run the same command again when the scheduler is back."
            )
        try:
            if heartbeats or self._has_changed(self._client.scheduler):
                self._update(self._ask(self._client.scheduler.identity, n_workers=-1)["workers"])
        except OSError:  # a timeout is one too
            self.scheduler_answers = False
            return
        self.scheduler_answers = True
        for worker in self.present.values():
            is_due = not worker.is_approved and time.monotonic() >= worker.next_check
            if is_due and worker.status == "running" and worker not in self._checks:
                self._start_check(worker)

    def close(self) -> None:
        for worker in list(self._checks):
            self._end_check(worker)

    def _has_changed(self, scheduler: Any) -> bool:
        """The scheduler's full account is long, so first ask for a short one."""
        if not self.present or any(w.status != "running" for w in self.present.values()):
            return True
        return bool(self._ask(scheduler.ncores_running).keys() != self.present.keys())

    def _update(self, described: dict[str, dict[str, Any]]) -> None:
        for address in self.present.keys() - described.keys():
            if (gone := self.present.pop(address)) in self._checks:
                self._end_check(gone)
        for address, info in described.items():
            if address not in self.present:
                self.present[address] = Worker(address, str(info["name"]), info["nthreads"])
            worker = self.present[address]
            worker.status = info["status"]
            if info["last_seen"] != worker.heartbeat:
                worker.heartbeat, worker.heard = info["last_seen"], time.monotonic()

    def _ask(self, question: Callable[..., Any], **arguments: Any) -> Any:
        return self._client.sync(question, callback_timeout=_ANSWER_SECONDS, **arguments)

    def _start_check(self, worker: Worker) -> None:
        key = f"check_worker-{uuid.uuid4().hex}"
        future = self._client.submit(
            operator.call, self._check, key=key, workers=[worker.address], priority=1
        )
        reply = self._replies.expect(partial(result_of, future), partial(self._checked, worker))
        self._checks[worker] = future, reply

    def _end_check(self, worker: Worker) -> None:
        future, reply = self._checks.pop(worker)
        reply.cancel()
        future.release()

    def _checked(self, worker: Worker, error: Exception | None) -> None:
        if worker not in self._checks:
            return
        self._end_check(worker)
        if error is None:
            worker.is_approved, worker.rejection = True, ""
            return
        cause = describe(error)
        if not isinstance(error, SweepError):
            cause = f"It cannot load cutback-sweep ({cause}). Install the driver's release on it."
        message = f"Worker {worker.label} cannot be used. {cause}"
        if not worker.rejection:
            self._on_rejection(message)
        worker.rejection = message
        worker.next_check = time.monotonic() + _SECOND_CHANCE_SECONDS
