"""Keeps the right number of worker jobs alive."""

import math
import re
import time
from collections.abc import Collection
from dataclasses import dataclass

from sweep.campaign.clusters.batch.cluster_file import BatchSettings
from sweep.campaign.clusters.batch.jobs import Job, JobQueue
from sweep.campaign.clusters.batch.run_jobs import live
from sweep.campaign.clusters.batch.systems import JobId, JobStatus, State
from sweep.core.formatting import counted
from sweep.errors import ClusterError

_AIM_SECONDS = 120  # an adaptive cluster grows until the rest would take this long
_ABSENT_SECONDS = 60  # a running job whose workers stay away for this long is replaced
_POLL_SECONDS = (2.0, 30.0)  # the batch system is shared: ask less often while nothing changes
_MISSES = 3  # listings in a row that lack a job, before it counts as gone
_UNLISTED_SECONDS = 60  # and for how long, if it has shown no sign of having started
# The waits between rounds of failures double, so this is about eight minutes.
_ROUNDS_ONCE_PROVEN = 10
_REFUSED_SECONDS = 600  # with no job left, refusals are borne for this long
_LONGEST_REFUSAL_PAUSE = 120
# A limit on a user's jobs passes by itself, as in the words of Slurm, PBS, Grid Engine and LSF.
_JOB_LIMIT = re.compile(
    r"(Max|Grp)Submit|would exceed .*limit|Maximum number of jobs|jobs are allowed per"
    r"|job threshold reached"
)


@dataclass(eq=False)
class _Member:
    job: Job
    last_listed: float
    status: JobStatus
    last_seen: float | None = None  # when a worker of its was last connected
    misses: int = 0


class JobPool:
    def __init__(self, queue: JobQueue, settings: BatchSettings, blocks: int) -> None:
        self._queue = queue
        self._cores = settings.cores
        self._most = min(settings.jobs.max, math.ceil(blocks / settings.cores))
        self._least = self._wanted = min(settings.jobs.min, self._most)
        self._members: list[_Member] = []
        self._failures = 0  # jobs that ended unconnected, since one last connected
        self._refusals = 0  # in a row
        self._last_failure = self._refusal = self._listing_error = ""
        self._is_proven = False  # whether any job has ever connected
        self._may_have_strays = False  # jobs of this run's name that are no members
        self._failed_cancels = 0  # in a row
        self._next_submission = self._next_poll = 0.0
        self._last_had_jobs = time.monotonic()
        self._poll_seconds = _POLL_SECONDS[0]
        self._notices: list[str] = []
        self._told: set[str] = set()
        self.waiting = ""

    def launch(self) -> None:
        """The first job goes in at once, so that a wrong queue or account is an error at once."""
        self._submit()
        if inherited := ", ".join(f"{k} = {v}" for k, v in self._queue.inherited.items()):
            self._tell(f"The worker jobs take {inherited} from Dask's jobqueue settings.")

    def maintain(self, workers: Collection[str], seconds_of_work: float) -> list[str]:
        """`workers` are the names of those connected. Returns notices for the user."""
        connected = {name.partition("-")[0] for name in workers}
        absent = self._absent_members(connected)
        if (absent or self._may_have_strays) and time.monotonic() >= self._next_poll:
            self._poll(absent)
        borne = _ROUNDS_ONCE_PROVEN * self._wanted if self._is_proven else self._wanted + 2
        is_hopeless = self._failures >= borne
        if is_hopeless and not self._members:  # a job that is still queued gets its chance
            raise ClusterError(
                f"{counted(self._failures, 'worker job')} in a row failed before reaching the "
                f"scheduler. Check the cluster file. {self._last_failure}"
            )
        needed = math.ceil(seconds_of_work / (self._cores * _AIM_SECONDS))
        self._wanted = min(max(needed, self._least), self._most)
        if connected or not is_hopeless:
            self._resize()
        self._check_refusals()
        self.waiting = self._describe_wait()
        notices, self._notices = self._notices, []
        return notices

    def _absent_members(self, connected: Collection[str]) -> list[_Member]:
        for member in self._members:
            if member.job.name in connected:
                if member.last_seen is None:
                    self._failures, self._next_submission, self._is_proven = 0, 0.0, True
                member.last_seen, member.misses = time.monotonic(), 0
                member.status = JobStatus(State.RUNNING)
        absent = [member for member in self._members if member.job.name not in connected]
        if not absent and not self._may_have_strays:
            self._poll_soon()
        return absent

    def _poll(self, absent: list[_Member]) -> None:
        self._next_poll = time.monotonic() + self._poll_seconds
        self._poll_seconds = min(1.2 * self._poll_seconds, _POLL_SECONDS[1])
        try:
            listing, self._listing_error = self._queue.listing(), ""
        except ClusterError as error:  # a busy controller; the jobs are no worse for it
            self._listing_error = str(error)
            return
        for member in absent:
            if self._is_lost(member, listing.get(member.job.id)):
                self._members.remove(member)
                self._may_have_strays = True
                if member.last_seen is None:
                    self._count_failure(member)
                elif self._refusals:  # there is room under the limit again
                    self._refusals, self._next_submission = 0, 0.0
        self._cancel_strays(listing)

    def _is_lost(self, member: _Member, status: JobStatus | None) -> bool:
        now = time.monotonic()
        if status is None:
            member.misses += 1
            if member.misses < _MISSES:
                self._poll_soon()
                return False
            has_started = member.last_seen is not None or member.job.log.exists()
            return has_started or now - member.last_listed > _UNLISTED_SECONDS
        member.status, member.last_listed, member.misses = status, now, 0
        if status.state is State.WAITING and member.last_seen is not None:  # it was preempted
            member.last_seen = now
        if status.state is State.RUNNING and member.last_seen is not None:
            return now - member.last_seen > _ABSENT_SECONDS
        return status.state in (State.ENDED, State.STUCK)

    def _cancel_strays(self, listing: dict[JobId, JobStatus]) -> None:
        """A failed cancellation leaves the job listed, so the next listing tries again."""
        strays = set(live(listing)) - {member.job.id for member in self._members}
        if listing:
            self._may_have_strays = bool(strays)
        try:
            self._queue.cancel(strays)
            self._failed_cancels = 0
        except ClusterError as error:
            self._failed_cancels += 1
            if self._failed_cancels == 2:  # it also fails for a job that has just ended
                self._tell(f"Surplus worker jobs are not cancelled yet. {error}")

    def _resize(self) -> None:
        # Running jobs are kept, for they have done their waiting. The slack absorbs a noisy rate.
        surplus = len(self._members) - 2 * self._wanted
        for member in self._queued()[::-1][: max(0, surplus)]:
            self._members.remove(member)
            self._may_have_strays = True
            self._poll_soon()
        pause = time.monotonic() + 1  # so that a long batch of submissions can be interrupted
        while len(self._members) < self._wanted and (
            self._next_submission <= time.monotonic() < pause
        ):
            try:
                self._submit()
            except ClusterError as error:
                self._count_refusal(str(error))
                return

    def _submit(self) -> None:
        job = self._queue.submit()
        self._members.append(_Member(job, time.monotonic(), JobStatus(State.WAITING)))
        self._refusals, self._refusal = 0, ""
        self._poll_soon()

    def _poll_soon(self) -> None:
        self._poll_seconds = _POLL_SECONDS[0]
        self._next_poll = min(self._next_poll, time.monotonic() + self._poll_seconds)

    def _count_failure(self, member: _Member) -> None:
        rounds = self._failures // self._wanted
        self._next_submission = time.monotonic() + 2 ** min(rounds, 8) - 1
        self._failures += 1
        job, status = member.job, member.status
        if status.state is State.STUCK:
            self._last_failure = f"The batch system will not start job {job.id}: {status.reason}"
        elif status.state is State.ENDED and status.reason:
            self._last_failure = f"Job {job.id} ended as {status.reason}. {job.log_tail()}"
        else:
            self._last_failure = job.log_tail()

    def _count_refusal(self, message: str) -> None:
        """It is no failure: sites limit a user's jobs, and controllers restart."""
        self._refusals += 1
        self._next_submission = time.monotonic() + min(2**self._refusals, _LONGEST_REFUSAL_PAUSE)
        self._refusal = message
        self._may_have_strays = True  # a command that timed out may have submitted its job
        self._tell(f"A worker job was refused, and will be submitted again later. {message}")

    def _check_refusals(self) -> None:
        if self._members or not self._refusal or _JOB_LIMIT.search(self._refusal):
            self._last_had_jobs = time.monotonic()
        elif time.monotonic() - self._last_had_jobs > _REFUSED_SECONDS:
            raise ClusterError(
                f"No worker job is left, and new ones have been refused for "
                f"{_REFUSED_SECONDS // 60} minutes. {self._refusal}"
            )

    def _tell(self, notice: str) -> None:
        if (gist := re.sub(r"\d+", "", notice)) not in self._told:
            self._told.add(gist)
            self._notices.append(notice)

    def _queued(self) -> list[_Member]:
        return [member for member in self._members if member.status.state is State.WAITING]

    def _describe_wait(self) -> str:
        if queued := self._queued():
            reasons = sorted({member.status.reason for member in queued} - {""})
            why = self._listing_error or ", ".join(reasons)
            held = f"The batch queue holds {counted(len(queued), 'worker job')}"
            return f"{held} ({why})." if why else f"{held}."
        if self._refusal and not self._members:
            return f"The batch system refuses new worker jobs. {self._refusal}"
        return ""
