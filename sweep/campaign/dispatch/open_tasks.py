"""The tasks that are with the workers. Each is bound to one worker, which has been checked."""

import operator
import time
import uuid
from collections.abc import Callable, Sequence
from concurrent import futures
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import dask.utils
from distributed import Client, Future

from sweep.campaign.clusters.connection import TASK_PREFIX
from sweep.campaign.dispatch.on_worker import TaskReport, compute_blocks, stop_tasks
from sweep.campaign.dispatch.remote import Replies, pickled_call, result_of

_MOST_CACHED_KEYS = 5000


@dataclass(eq=False)
class OpenTask:
    worker: str
    blocks: list[int]
    most_seconds: float  # then it begins no further block
    key: str = field(default_factory=lambda: f"{TASK_PREFIX}-{uuid.uuid4().hex}")
    sent: float = field(default_factory=time.monotonic)
    was_asked_to_stop: bool = False


class OpenTasks:
    def __init__(
        self,
        client: Client,
        replies: Replies,
        token: str,
        on_end: Callable[[OpenTask, TaskReport | Exception], None],
        on_return: Callable[[Sequence[int]], None],
    ) -> None:
        """`on_return` gets the blocks that a stopped task has given up."""
        self._client = client
        self._replies = replies
        self._token = token
        self._on_end, self._on_return = on_end, on_return
        self._futures: dict[OpenTask, tuple[Future[Any], futures.Future[None]]] = {}
        self.by_worker: dict[str, list[OpenTask]] = {}  # oldest first; no list is empty

    def __len__(self) -> int:
        return len(self._futures)

    def count(self, worker: str) -> int:
        return len(self.by_worker.get(worker, ()))

    def submit(self, worker: str, tasks: Sequence[OpenTask]) -> None:
        calls = [
            pickled_call(compute_blocks, self._token, task.key, task.blocks, task.most_seconds)
            for task in tasks
        ]
        keys = [task.key for task in tasks]
        submitted = self._client.map(operator.call, calls, key=keys, workers=[worker])
        for task, future in zip(tasks, submitted, strict=True):
            reply = self._replies.expect(partial(result_of, future), partial(self._ended, task))
            self._futures[task] = future, reply
        self.by_worker.setdefault(worker, []).extend(tasks)
        _trim_key_cache()

    def stop(self, worker: str, tasks: Sequence[OpenTask]) -> None:
        """Ask for the blocks that these tasks have not begun."""
        tasks = [task for task in tasks if not task.was_asked_to_stop]
        for task in tasks:
            task.was_asked_to_stop = True
        if tasks:
            keys = [task.key for task in tasks]
            ask = partial(self._client.run, stop_tasks, keys, workers=[worker])
            self._replies.expect(ask, partial(self._stopped, worker, tasks))

    def drop(self, worker: str) -> list[OpenTask]:
        """Give up the tasks of a worker that has gone."""
        tasks = list(self.by_worker[worker])
        for task in tasks:
            self._remove(task)
        return tasks

    def close(self) -> None:
        for task in list(self._futures):
            self._remove(task)

    def _ended(self, task: OpenTask, outcome: TaskReport | Exception) -> None:
        if task in self._futures:
            self._remove(task)
            self._on_end(task, outcome)

    def _stopped(
        self, worker: str, tasks: Sequence[OpenTask], answers: dict[str, list[int]] | Exception
    ) -> None:
        if isinstance(answers, Exception) or worker not in answers:
            return  # its tasks will end, or be dropped with it
        for task, begun in zip(tasks, answers[worker], strict=True):
            if task in self._futures:
                self._on_return(task.blocks[begun:])
                task.blocks = task.blocks[:begun]
                if not begun:
                    self._remove(task)

    def _remove(self, task: OpenTask) -> None:
        future, reply = self._futures.pop(task)
        reply.cancel()
        future.release()
        self.by_worker[task.worker].remove(task)
        if not self.by_worker[task.worker]:
            del self.by_worker[task.worker]


def _trim_key_cache() -> None:
    """Dask would keep 100,000 keys, though none of ours comes again. The cache is not public."""
    with suppress(AttributeError, TypeError):
        if dask.utils.key_split.cache_info().currsize > _MOST_CACHED_KEYS:
            dask.utils.key_split.cache_clear()
