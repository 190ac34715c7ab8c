"""The driver's loop: send blocks out, and enter their receipts in the ledger."""

import time
from contextlib import closing, suppress

import numpy as np

from sweep.campaign.clusters.connection import Connection
from sweep.campaign.dispatch.backlog import Backlog
from sweep.campaign.dispatch.in_flight import Flight, Window
from sweep.campaign.dispatch.remote import describe
from sweep.campaign.dispatch.stall import StallWatch
from sweep.campaign.dispatch.workers import Roster
from sweep.campaign.progress import Meter, Observer, Progress
from sweep.campaign.task import Assignment
from sweep.errors import ClusterError, StoreError, StoreFullError
from sweep.store.bookkeeping.lease import Lease
from sweep.store.bookkeeping.ledger import DONE, Receipt
from sweep.store.reader import Store

_TASKS_PER_THREAD = 8
_ROUND_SECONDS = 0.1
_TICK_SECONDS = 1.0
_QUICK_TICK_SECONDS = 0.03  # while workers are arriving
_FIRST_CHECKS_SECONDS = 10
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
        self._roster = Roster(connection.client, assignment, self._rejected)
        self._window = Window(connection.client, assignment)
        self._backlog = Backlog(np.flatnonzero(self._ledger.states != DONE))
        self._stall = StallWatch(observer.notice)
        self._meter = Meter()
        self._chunks_before = self._ledger.chunks(DONE)
        self._points_to_do = store.spec.points - self._ledger.points_done
        self._chunks_failed = 0
        self._last_error = ""
        self._has_begun = False
        self._started = self._committed = time.monotonic()
        self._next_tick = self._next_report = 0.0

    def run(self) -> int:
        """Returns the number of chunks computed."""
        self._lease.report(dask_dashboard=self._connection.dask_dashboard)
        with closing(self._window), closing(self._roster):
            try:
                while self._backlog or self._window:
                    self._step()
            except BaseException:
                with suppress(StoreError):  # keep what has finished, if the store allows
                    self._commit()
                raise
        self._commit()
        self._report()
        return self._meter.chunks

    def _step(self) -> None:
        if time.monotonic() >= self._next_tick:
            self._tick()
        self._top_up()
        if time.monotonic() - self._committed >= self._store.backend.commit_seconds:
            self._commit()
        wait = min(_ROUND_SECONDS, max(0.01, self._next_tick - time.monotonic()))
        failed = []
        for flight, outcome in self._window.landed(wait):
            if isinstance(outcome, Exception):
                failed.append((flight, outcome))
            else:
                self._succeeded(*outcome)
        if failed:
            self._lease.confirm()
            self._roster.refresh()
        for flight, error in failed:
            self._failed(flight, error)

    def _top_up(self) -> None:
        roster = self._roster
        threads = sum(roster.threads[address] for address in roster.approved)
        room = _TASKS_PER_THREAD * threads - len(self._window) if self._has_begun else 0
        if blocks := self._backlog.take(room):
            self._window.submit(blocks, None if roster.all_approved else frozenset(roster.approved))

    def _commit(self) -> None:
        self._lease.check()
        self._ledger.commit()
        self._committed = time.monotonic()

    def _succeeded(self, receipt: Receipt, worker: str) -> None:
        layout, block = self._store.layout, receipt.block
        self._ledger.mark_done(receipt)
        self._meter.count(worker, int(layout.block_chunks[block]), int(layout.block_points[block]))
        self._stall.advanced()
        self._last_error = ""

    def _failed(self, flight: Flight, error: Exception) -> None:
        if flight.allowed is None and not self._roster.all_approved:
            self._backlog.put_back(flight.block)  # a newcomer may have taken it unchecked
            return
        if isinstance(error, StoreFullError):
            raise error
        self._last_error = describe(error)
        if not self._backlog.retry(flight.block):
            self._ledger.mark_failed(flight.block, self._last_error)
            self._chunks_failed += int(self._store.layout.block_chunks[flight.block])

    def _rejected(self, message: str) -> None:
        if self._has_begun:
            self._observer.notice(f"{message} The sweep goes on without it.")

    def _tick(self) -> None:
        roster, now = self._roster, time.monotonic()
        roster.refresh()
        if not self._has_begun:
            self._begin_when_checked()
        for block in self._window.recall_stranded(roster.threads):
            self._backlog.put_back(block)
        if now >= self._next_report or not self._meter.points:
            self._meter.sample()
        if now >= self._next_report:
            self._next_report = now + _TICK_SECONDS
            self._connection.tend(self._seconds_of_work())
            self._stall.check(*self._diagnosis())
            self._report()
        is_arriving = roster.is_checking or (now - self._started < 5 and not self._meter.points)
        self._next_tick = now + (_QUICK_TICK_SECONDS if is_arriving else _TICK_SECONDS)

    def _begin_when_checked(self) -> None:
        """Someone is still there to mend a bad worker at the start, so then it stops the run."""
        roster = self._roster
        is_overdue = time.monotonic() - self._started > _FIRST_CHECKS_SECONDS
        if roster.is_checking and not is_overdue:
            return
        if roster.rejected:
            raise ClusterError("\n".join(list(roster.rejected.values())[:10]))
        self._has_begun = bool(roster.approved)

    def _diagnosis(self) -> tuple[str, float | None]:
        """Why nothing would be finishing, and for how long to bear it."""
        roster, patience = self._roster, self._stall_seconds
        if not roster.scheduler_answers:
            return "The Dask scheduler does not answer.", patience
        if not roster.approved:
            if waiting := self._connection.queue_wait():
                return waiting, None
            if roster.rejected:
                return next(iter(roster.rejected.values())), patience
            if roster.threads:
                return "The workers are busy with other work, or frozen.", patience
            return "No worker is connected to the scheduler.", patience
        if self._last_error:
            return f"Chunks keep failing: {self._last_error}", patience
        slowest_block = _SLOWEST_SECONDS_PER_POINT * int(self._store.layout.block_points[0])
        return (
            f"{len(self._window)} tasks are with the workers, which are busy, frozen, cut off "
            "or waiting for the storage.",
            patience + slowest_block,
        )

    def _seconds_left(self) -> float | None:
        rate = self._meter.points_per_second
        return (self._points_to_do - self._meter.points) / rate if rate else None

    def _seconds_of_work(self) -> float | None:
        left, workers = self._seconds_left(), len(self._roster.approved)
        return left * workers if left is not None and workers else None

    def _report(self) -> None:
        roster, meter = self._roster, self._meter
        if not self._backlog and not self._window:
            meter.sample()
        workers = {address: roster.names.get(address, address) for address in roster.approved}
        message = self._stall.message or next(iter(roster.rejected.values()), "")
        self._lease.report(**meter.report(workers), message=message)
        self._observer.progress(
            Progress(
                self._chunks_before + meter.chunks,
                self._chunks_failed,
                self._store.layout.chunk_count,
                len(workers),
                meter.points_per_second,
                self._seconds_left(),
            )
        )
