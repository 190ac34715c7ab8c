"""Keeps the right number of worker jobs alive."""

import math
import time
from collections.abc import Collection
from dataclasses import dataclass

from sweep.campaign.clusters.batch.cluster_file import BatchSettings
from sweep.campaign.clusters.batch.jobs import Job, JobQueue
from sweep.core.formatting import counted
from sweep.errors import ClusterError

_AIM_SECONDS = 120  # an adaptive cluster grows until the rest would take this long
_ABSENT_SECONDS = 60  # a running job whose workers stay away for this long is replaced
_POLL_SECONDS = (2.0, 30.0)  # the batch system is shared: ask less often while nothing changes
# The waits between rounds of failures double, so this is about eight minutes.
_ROUNDS_ONCE_PROVEN = 10


@dataclass
class _Member:
    job: Job
    last_seen: float | None = None  # when a worker of its was last connected
    waits_for: str | None = ""  # None once it has started


class Fleet:
    def __init__(self, queue: JobQueue, settings: BatchSettings, tasks: int) -> None:
        self._queue = queue
        self._cores = settings.cores
        self._most = min(settings.jobs.max, math.ceil(tasks / settings.cores))
        self._least = self._wanted = min(settings.jobs.min, self._most)
        self._members: list[_Member] = []
        self._failures = 0  # jobs that were refused or died unconnected, since one last connected
        self._last_failure = self._listing_error = ""
        self._is_proven = False  # whether any job has ever connected
        self._next_submission = self._next_poll = 0.0
        self._poll_seconds = _POLL_SECONDS[0]
        self.waiting = ""

    def launch(self) -> None:
        """The first job goes in at once, so that a wrong queue or account is an error at once."""
        self._submit()

    def tend(self, workers: Collection[str], seconds_of_work: float | None) -> None:
        """`workers` are the names of those connected."""
        connected = {name.partition("-")[0] for name in workers}
        absent = self._take_attendance(connected)
        if absent and time.monotonic() >= self._next_poll:
            self._poll(absent)
        borne = _ROUNDS_ONCE_PROVEN * self._wanted if self._is_proven else self._wanted + 2
        is_hopeless = self._failures >= borne
        if is_hopeless and not self._members:  # a job that is still queued gets its chance
            raise ClusterError(
                f"{counted(self._failures, 'worker job')} in a row failed before reaching the "
                f"scheduler. Check the cluster file. {self._last_failure}"
            )
        if seconds_of_work is not None:
            needed = math.ceil(seconds_of_work / (self._cores * _AIM_SECONDS))
            self._wanted = min(max(needed, self._least), self._most)
        if connected or not is_hopeless:
            self._resize()
        self.waiting = self._describe_wait()

    def _take_attendance(self, connected: Collection[str]) -> list[_Member]:
        for member in self._members:
            if member.job.name in connected:
                if member.last_seen is None:
                    self._failures, self._next_submission, self._is_proven = 0, 0.0, True
                member.last_seen, member.waits_for = time.monotonic(), None
        absent = [member for member in self._members if member.job.name not in connected]
        if not absent:
            self._poll_soon()
        return absent

    def _poll(self, absent: list[_Member]) -> None:
        now = time.monotonic()
        self._next_poll = now + self._poll_seconds
        self._poll_seconds = min(1.2 * self._poll_seconds, _POLL_SECONDS[1])
        try:
            listed, self._listing_error = self._queue.listed(), ""
        except ClusterError as error:  # a busy controller; the jobs are no worse for it
            self._listing_error = str(error)
            listed = {member.job.id: member.waits_for for member in absent}
        lost = []
        for member in absent:
            member.waits_for = listed.get(member.job.id)
            if member.job.id not in listed:
                lost.append(member)
                if member.last_seen is None:
                    self._count_failure(member.job.log_tail())
            elif member.last_seen is not None and now - member.last_seen > _ABSENT_SECONDS:
                lost.append(member)
        self._dismiss(lost)

    def _resize(self) -> None:
        # Running jobs are kept, for they have done their waiting. The slack absorbs a noisy rate.
        surplus = len(self._members) - 2 * self._wanted
        queued = [member for member in reversed(self._members) if member.waits_for is not None]
        self._dismiss(queued[: max(0, surplus)])
        pause = time.monotonic() + 1  # so that a long batch of submissions can be interrupted
        while len(self._members) < self._wanted and (
            self._next_submission <= time.monotonic() < pause
        ):
            try:
                self._submit()
            except ClusterError as error:  # such as a limit on a user's jobs
                self._count_failure(str(error))
                return

    def _submit(self) -> None:
        self._members.append(_Member(self._queue.submit()))
        self._poll_soon()

    def _poll_soon(self) -> None:
        self._poll_seconds = _POLL_SECONDS[0]
        self._next_poll = min(self._next_poll, time.monotonic() + self._poll_seconds)

    def _dismiss(self, members: list[_Member]) -> None:
        ids = {member.job.id for member in members}
        self._queue.cancel(ids)
        self._members = [member for member in self._members if member.job.id not in ids]

    def _count_failure(self, report: str) -> None:
        rounds = self._failures // self._wanted
        self._next_submission = time.monotonic() + 2 ** min(rounds, 8) - 1
        self._failures += 1
        self._last_failure = report

    def _describe_wait(self) -> str:
        reasons = [member.waits_for for member in self._members if member.waits_for is not None]
        if not reasons:
            return ""
        why = self._listing_error or ", ".join(sorted(set(reasons) - {""}))
        return f"The batch queue holds {counted(len(reasons), 'worker job')}" + (
            f" ({why})." if why else "."
        )
