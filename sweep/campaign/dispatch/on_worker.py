"""What a Dask task does on its worker: compute several blocks, and report on each."""

import threading
import time
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field

from sweep.campaign import task
from sweep.errors import CallError, StoreFullError, SweepError
from sweep.store.bookkeeping.ledger import Receipt

_MOST_ASSIGNMENTS = 8  # of different runs that share a worker
_MOST_ENDED_TASKS = 1000  # remembered, since a request to stop one may be on its way


@dataclass(frozen=True)
class Failure:
    """Holds text, since an exception may not survive pickling."""

    block: int
    message: str
    is_final: bool  # another try would end the same way


@dataclass
class TaskReport:
    """The receipts and failures together cover the first blocks of the task, or all of them."""

    receipts: list[Receipt] = field(default_factory=list)
    failures: list[Failure] = field(default_factory=list)
    seconds: float = 0.0
    store_full: str = ""  # the error's message
    needs_check: bool = False  # the worker does not have the assignment

    @property
    def blocks_tried(self) -> int:
        return len(self.receipts) + len(self.failures)


@dataclass
class _Position:
    blocks_begun: int = 0
    is_stopped: bool = False


_lock = threading.Lock()
_assignments: dict[str, task.Assignment] = {}  # by token
_positions: dict[str, _Position] = {}  # by the task's key
_ended: deque[str] = deque()


def accept(assignment: task.Assignment) -> None:
    """Check this worker, and keep the assignment, which may be too large to send with each task."""
    task.check_worker(assignment)
    with _lock:
        _assignments[assignment.token] = assignment
        if len(_assignments) > _MOST_ASSIGNMENTS:
            del _assignments[next(iter(_assignments))]


def compute_blocks(token: str, key: str, blocks: Sequence[int], most_seconds: float) -> TaskReport:
    """No further block is begun after `most_seconds`, or after `stop_tasks` has named the task."""
    with _lock:
        assignment = _assignments.get(token)
        if assignment is None:
            return TaskReport(needs_check=True)
        position = _positions.setdefault(key, _Position())
    report, started = TaskReport(), time.perf_counter()
    for block in blocks:
        with _lock:
            if position.is_stopped:
                break
            position.blocks_begun += 1
        try:
            report.receipts.append(task.compute_block(block, assignment)[0])
        except StoreFullError as error:
            report.store_full = str(error)
            break
        except Exception as error:
            report.failures.append(Failure(block, describe(error), isinstance(error, CallError)))
        report.seconds = time.perf_counter() - started
        if report.seconds > most_seconds:
            break
    with _lock:
        _ended.append(key)
        if len(_ended) > _MOST_ENDED_TASKS:
            _positions.pop(_ended.popleft(), None)
    return report


def stop_tasks(keys: Sequence[str]) -> list[int]:
    """Let these tasks begin no further block; return how many each has begun.

    The rest can then go to another worker, and no block is written by two at once.
    """
    with _lock:
        positions = [_positions.setdefault(key, _Position()) for key in keys]
        for position in positions:
            position.is_stopped = True
        return [position.blocks_begun for position in positions]


def describe(error: BaseException) -> str:
    return str(error) if isinstance(error, SweepError) else f"{type(error).__name__}: {error}"
