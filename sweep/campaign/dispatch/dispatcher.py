"""The driver's loop: send blocks out, and enter their receipts in the ledger."""

import math
import time
from collections import defaultdict
from contextlib import closing, suppress

from sweep.campaign.clusters.connection import Connection, WorkLeft
from sweep.campaign.dispatch.backlog import MOST_LOSSES, Backlog
from sweep.campaign.dispatch.on_worker import Failure, TaskReport, describe
from sweep.campaign.dispatch.open_tasks import OpenTask, OpenTasks
from sweep.campaign.dispatch.remote import Replies
from sweep.campaign.dispatch.sizing import TaskSizer
from sweep.campaign.dispatch.stall import StallWatch, why_no_worker
from sweep.campaign.dispatch.workers import Worker, Workers
from sweep.campaign.progress import Meter, Observer, Progress
from sweep.campaign.task import Assignment
from sweep.core.formatting import counted
from sweep.errors import ClusterError, StoreFullError, SweepError
from sweep.store.bookkeeping.lease import Lease
from sweep.store.bookkeeping.ledger import DONE
from sweep.store.reader import Store

_STEP_SECONDS = 0.1  # the longest wait for a reply
_COMMIT_SECONDS = 0.05
_REPORT_SECONDS = 1.0
_LAST_RECEIPTS_SECONDS = 1.0
_POLL_SECONDS = (0.02, 1.0)  # for workers that join or leave: often at first, while they arrive
_FIRST_CHECKS_SECONDS = 10
_HEARTBEATS_AFTER_SECONDS = 2  # without a finished block
_RECENT_ERROR_SECONDS = 30
_LONGEST_QUEUED_BLOCK_SECONDS = 5  # beside longer blocks, the wait for the next task is nothing
_SLOWEST_SECONDS_PER_POINT = 1e-4


class Dispatcher:
    def __init__(
        self,
        store: Store,
        lease: Lease,
        connection: Connection,
        observer: Observer,
        stall_seconds: float,
        assignment: Assignment,
        seconds_per_point: float,
    ) -> None:
        """`seconds_per_point` is a rough guess, for use until tasks have been timed."""
        self._store, self._ledger = store, store.ledger
        self._lease = lease
        self._connection = connection
        self._observer = observer
        self._stall_seconds = stall_seconds
        self._is_function = store.spec.model.origin == "function"
        self._backlog = Backlog(self._ledger.states != DONE)
        self._sizer = TaskSizer(seconds_per_point * int(store.layout.block_points[0]))
        client = connection.client
        self._replies = Replies(client)
        self._workers = Workers(client, self._replies, assignment, self._rejected)
        self._tasks = OpenTasks(
            client, self._replies, assignment.token, self._ended, self._backlog.put_back
        )
        self._stall = StallWatch(observer.notice)
        self._meter = Meter()
        self._chunks_before = self._ledger.chunks(DONE)
        self._points_left = store.spec.points - self._ledger.points_done
        self._chunks_failed = 0
        self._uncommitted: list[int] = []  # blocks that are done
        self._last_error, self._last_error_time = "", -math.inf
        self._began: float | None = None  # when the first workers had passed their checks
        self._started = self._committed = self._advanced = time.monotonic()
        self._next_poll = self._next_report = 0.0

    def run(self) -> int:
        """Returns the number of chunks computed."""
        self._lease.report(dask_dashboard=self._connection.dask_dashboard)
        with closing(self._replies), closing(self._tasks), closing(self._workers):
            try:
                while self._backlog or self._tasks:
                    self._step()
                self._commit()
            except BaseException as error:
                with suppress(SweepError):  # keep what has finished, if the store allows
                    try:
                        if isinstance(error, StoreFullError) or not isinstance(error, Exception):
                            self._collect_last_receipts()
                    finally:
                        self._commit_making_room()
                raise
        self._meter.sample()
        self._report()
        return self._meter.chunks

    def _step(self) -> None:
        if time.monotonic() >= self._next_poll:
            self._poll()
        if self._began is None:
            self._begin_when_checked()
        if self._began is not None:
            self._hand_out(self._workers.usable, time.monotonic() - self._began)
        if time.monotonic() >= self._next_report:
            self._review()
        commit_seconds = max(_COMMIT_SECONDS, self._store.backend.commit_seconds)
        if time.monotonic() - self._committed >= commit_seconds:
            self._commit()
        self._replies.handle(min(_STEP_SECONDS, max(0.0, self._next_poll - time.monotonic())))

    def _commit(self) -> None:
        self._lease.check()
        self._ledger.commit()
        self._committed = time.monotonic()
        self._uncommitted.clear()

    def _collect_last_receipts(self) -> None:
        """Each task ends after its present block, and reports those that it has finished."""
        deadline = time.monotonic() + _LAST_RECEIPTS_SECONDS
        for address, tasks in self._tasks.by_worker.items():
            self._tasks.stop(address, tasks)
        while self._tasks and (seconds := deadline - time.monotonic()) > 0:
            with suppress(StoreFullError):
                self._replies.handle(seconds)

    def _commit_making_room(self) -> None:
        """On a full disk, give up the newest blocks until the ledger can record the others."""
        while True:
            try:
                return self._commit()
            except StoreFullError:
                if not self._uncommitted:
                    raise
            block = self._uncommitted.pop()
            self._ledger.mark_pending(block)
            for variable in self._store.spec.output.variables:
                self._store.backend.delete(f"{variable}/{self._store.layout.block_name(block)}")

    # Sending out

    def _hand_out(self, workers: list[Worker], run_seconds: float) -> None:
        """Give each thread a task; then, while there is plenty left, a second to go on with."""
        backlog, sizer = self._backlog, self._sizer
        threads = sum(worker.threads for worker in workers)
        new: defaultdict[str, list[OpenTask]] = defaultdict(list)

        def fill(per_thread: int, blocks_to_keep: int) -> None:
            for worker in workers:
                address = worker.address
                room = per_thread * worker.threads - self._tasks.count(address)
                for _ in range(room - len(new.get(address, ()))):
                    if len(backlog) <= blocks_to_keep:
                        return
                    blocks = backlog.take(sizer.blocks_per_task(len(backlog), threads, run_seconds))
                    if not blocks:  # only retries are left, and none is due
                        return
                    most_seconds = 2 * sizer.block_seconds * len(blocks) + _STEP_SECONDS
                    new[address].append(OpenTask(address, blocks, most_seconds))

        fill(1, 0)
        if sizer.block_seconds < _LONGEST_QUEUED_BLOCK_SECONDS:
            fill(2, threads)
        for address, tasks in new.items():
            self._tasks.submit(address, tasks)
        if not backlog and any(self._tasks.count(w.address) < w.threads for w in workers):
            self._take_back_waiting_blocks(workers)

    def _take_back_waiting_blocks(self, workers: list[Worker]) -> None:
        """A thread is idle, so no block should wait behind a slow one, or behind others' work."""
        now = time.monotonic()
        for worker in workers:
            tasks = self._tasks.by_worker.get(worker.address, [])
            begun, queued = tasks[: worker.threads], tasks[worker.threads :]
            overdue = [task for task in begun if now - task.sent > task.most_seconds]
            self._tasks.stop(worker.address, [*overdue, *queued])

    # Taking in

    def _ended(self, task: OpenTask, report: TaskReport | Exception) -> None:
        if isinstance(report, Exception):  # Dask's own: each block's error is in the report
            self._lost(task, describe(report))
            return
        layout, blocks = self._store.layout, [receipt.block for receipt in report.receipts]
        for receipt in report.receipts:
            self._ledger.mark_done(receipt)
        if blocks:
            self._uncommitted += blocks
            points = int(layout.block_points[blocks].sum())
            self._meter.count(task.worker, int(layout.block_chunks[blocks].sum()), points)
            self._points_left -= points
            self._advance()
        if report.store_full or not all(failure.is_final for failure in report.failures):
            self._lease.confirm()  # a driver that was superseded should say that instead
        if report.store_full:
            raise StoreFullError(report.store_full)
        for failure in report.failures:
            self._failed(failure)
        self._sizer.record(report.blocks_tried, report.seconds)
        self._backlog.put_back(task.blocks[report.blocks_tried :])
        if report.needs_check and (worker := self._workers.present.get(task.worker)):
            worker.is_approved = False

    def _failed(self, failure: Failure) -> None:
        if failure.is_final:
            self._mark_failed(failure.block, failure.message)
            self._advance()
            return
        self._last_error, self._last_error_time = failure.message, time.monotonic()
        if not self._backlog.retry_failed(failure.block):
            self._mark_failed(failure.block, failure.message)

    def _lost(self, task: OpenTask, cause: str) -> None:
        for block in task.blocks:
            if not self._backlog.retry_lost(block):
                self._mark_failed(block, f"It was lost {MOST_LOSSES} times. {cause}")

    def _mark_failed(self, block: int, message: str) -> None:
        self._ledger.mark_failed(block, message)
        self._chunks_failed += int(self._store.layout.block_chunks[block])
        self._points_left -= int(self._store.layout.block_points[block])

    def _advance(self) -> None:
        self._stall.advanced()
        self._advanced = time.monotonic()
        self._last_error, self._last_error_time = "", -math.inf

    # The workers

    def _poll(self) -> None:
        before, now = dict(self._workers.present), time.monotonic()
        is_quiet = now - self._advanced > _HEARTBEATS_AFTER_SECONDS
        self._workers.refresh(heartbeats=is_quiet)
        for address, tasks in list(self._tasks.by_worker.items()):
            if (worker := self._workers.present.get(address)) is None:
                self._worker_left(before[address])
            elif worker.status != "running":
                self._tasks.stop(address, tasks)
        if not self._meter.points and not self._tasks:
            self._meter.restart()
        shortest, longest = _POLL_SECONDS
        self._next_poll = time.monotonic() + min(max((now - self._started) / 5, shortest), longest)

    def _worker_left(self, worker: Worker) -> None:
        tasks = self._tasks.drop(worker.address)
        begun = worker.threads if self._workers.scheduler_answers else 0
        for task in tasks[:begun]:
            self._lost(
                task,
                "Its worker ended while computing it. Allow the workers more memory or a longer "
                "walltime, or make the chunks smaller.",
            )
        for task in tasks[begun:]:
            self._backlog.put_back(task.blocks)

    def _rejected(self, message: str) -> None:
        if self._began is not None:
            self._observer.notice(f"{message} The sweep goes on without it.")

    def _begin_when_checked(self) -> None:
        """Someone is still there to fix a bad worker at the start, so then it stops the run."""
        workers, now = self._workers, time.monotonic()
        # Checks of a user's function can take long, and one that passes shows its imports to work.
        patience = 0 if self._is_function else _FIRST_CHECKS_SECONDS
        if workers.being_checked and now - self._started < patience:
            return
        if workers.rejections:
            raise ClusterError("\n".join(workers.rejections[:10]))
        if workers.usable:
            self._began = self._advanced = now

    # Once a second

    def _review(self) -> None:
        self._next_report = time.monotonic() + _REPORT_SECONDS
        self._meter.sample()
        for notice in self._connection.maintain(self._work_left()):
            self._observer.notice(notice)
        if self._is_function and self._function_is_running():
            self._stall.advanced()
        else:
            self._stall.check(*self._diagnosis())
        self._report()

    def _work_left(self) -> WorkLeft:
        block_seconds, backlog = self._sizer.block_seconds, len(self._backlog)
        if self._is_function and self._tasks:  # blocks that outlast the guess say so only late
            oldest = min(tasks[0].sent for tasks in self._tasks.by_worker.values())
            block_seconds = max(block_seconds, time.monotonic() - max(oldest, self._advanced))
        threads = sum(worker.threads for worker in self._workers.usable)
        run_seconds = 0.0 if self._began is None else time.monotonic() - self._began
        per_task = self._sizer.blocks_per_task(backlog, max(threads, 1), run_seconds)
        sent = sum(len(task.blocks) for tasks in self._tasks.by_worker.values() for task in tasks)
        return WorkLeft((backlog + sent) * block_seconds, math.ceil(backlog / per_task), threads)

    def _function_is_running(self) -> bool:
        """It may take any time, and so may its imports."""
        workers = self._workers
        busy = [workers.present[address] for address in self._tasks.by_worker]
        unchecked = [worker for worker in workers.being_checked if not worker.rejection]
        return (
            workers.scheduler_answers
            and time.monotonic() - self._last_error_time > _RECENT_ERROR_SECONDS
            and any(worker.answers for worker in (*busy, *unchecked))
        )

    def _diagnosis(self) -> tuple[str, float | None]:
        """Why nothing would be finishing, and for how long to bear it."""
        workers, patience = self._workers, self._stall_seconds
        if not workers.scheduler_answers:
            return "The Dask scheduler does not answer.", patience
        if not workers.usable and not self._tasks:
            if waiting := self._connection.queue_wait():
                return waiting, None
            return why_no_worker(workers.present.values()), patience
        slowest_block = max(
            _SLOWEST_SECONDS_PER_POINT * int(self._store.layout.block_points[0]),
            10 * self._sizer.block_seconds,
        )
        if self._last_error:
            return f"Chunks keep failing: {self._last_error}", patience + slowest_block
        return (
            f"The workers have {counted(len(self._tasks), 'task')}, and are busy, frozen, cut off "
            "or waiting for the storage.",
            patience + slowest_block,
        )

    def _report(self) -> None:
        meter, rate = self._meter, self._meter.points_per_second
        names = {worker.address: worker.name for worker in self._workers.usable}
        message = self._stall.message or next(iter(self._workers.rejections), "")
        self._lease.report(**meter.report(names), message=message)
        self._observer.progress(
            Progress(
                self._chunks_before + meter.chunks,
                self._chunks_failed,
                self._store.layout.chunk_count,
                len(names),
                rate,
                self._points_left / rate if rate else None,
            )
        )
