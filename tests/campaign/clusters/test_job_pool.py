"""The pool's decisions over minutes and hours, with a scripted queue and a clock of our own."""

from pathlib import Path
from types import SimpleNamespace

import pytest

from sweep.campaign.clusters.batch import job_pool
from sweep.campaign.clusters.batch.cluster_file import BatchSettings, JobCount
from sweep.campaign.clusters.batch.jobs import Job
from sweep.campaign.clusters.batch.systems import JobId, JobStatus, State
from sweep.errors import ClusterError

LIMIT = "sbatch failed: sbatch: error: QOSMaxSubmitJobPerUserLimit"


class Site:
    """A batch system, and a pool of four-core jobs in it."""

    def __init__(self, monkeypatch, jobs, blocks=10_000):
        self.now, self.submitted, self.listings, self.attempts = 0, 0, 0, 0
        self.jobs, self.cancelled, self.notices, self.inherited = {}, [], [], {}
        self.limit, self.refusal = 1000, LIMIT
        self.is_down = self.lists_nothing = self.cannot_cancel = False
        monkeypatch.setattr(job_pool, "time", SimpleNamespace(monotonic=lambda: self.now))
        self.pool = job_pool.JobPool(self, BatchSettings("slurm", jobs, 4, 10**9, 3600), blocks)
        self.pool.launch()

    def submit(self):
        self.attempts += 1
        if self.is_down or len(self.jobs) >= self.limit:
            raise ClusterError(self.refusal)
        self.submitted += 1
        self.jobs[self.submitted] = JobStatus(State.WAITING, "Priority")
        return Job(JobId(str(self.submitted)), f"job{self.submitted}", Path("absent.log"))

    def listing(self):
        self.listings += 1
        if self.is_down:
            raise ClusterError("squeue failed")
        return {} if self.lists_nothing else {JobId(str(n)): s for n, s in self.jobs.items()}

    def cancel(self, ids):
        if ids and self.cannot_cancel:
            raise ClusterError("scancel failed: Socket timed out")
        for job in ids:
            self.cancelled.append(int(job.number))
            del self.jobs[int(job.number)]

    def let_pass(self, seconds, work=1, connect=False):
        for _ in range(seconds):
            self.now += 1
            if connect:
                self.jobs = dict.fromkeys(self.jobs, JobStatus(State.RUNNING))
            self.notices += self.pool.maintain([f"job{n}-0" for n in self.jobs if connect], work)


def test_no_more_jobs_are_asked_for_than_the_blocks_can_fill(monkeypatch):
    site = Site(monkeypatch, JobCount(50, 50), blocks=9)
    site.let_pass(5)
    assert len(site.jobs) == 3


def test_an_adaptive_pool_grows_keeps_running_jobs_and_replaces_only_what_it_needs(monkeypatch):
    site = Site(monkeypatch, JobCount(1, 20))
    site.let_pass(5, connect=True)
    assert len(site.jobs) == 1
    site.let_pass(5, work=10 * 4 * 120, connect=True)
    assert len(site.jobs) == 10
    site.let_pass(5, connect=True)
    assert len(site.jobs) == 10
    site.jobs.clear()  # their time is up
    site.let_pass(10, connect=True)
    assert len(site.jobs) == 1


def test_a_long_wait_under_a_limit_on_jobs_is_borne_without_pestering_the_queue(monkeypatch):
    site = Site(monkeypatch, JobCount(5, 5))
    site.limit = 2
    site.let_pass(3600)
    assert site.pool.waiting == "The batch queue holds 2 worker jobs (Priority)."
    assert site.listings < 150
    assert site.attempts < 50
    site.is_down = True
    site.let_pass(60)
    assert "squeue failed" in site.pool.waiting
    site.limit, site.is_down = 5, False
    site.let_pass(5, connect=True)
    assert len(site.jobs) == 5


@pytest.mark.parametrize("refusal", [LIMIT, "qsub failed: rejected by the site's filter"])
def test_a_run_under_a_limit_on_jobs_outlasts_its_walltimes_and_says_so_once(monkeypatch, refusal):
    site = Site(monkeypatch, JobCount(4, 4))
    site.limit, site.refusal = 2, refusal
    for _ in range(4):
        site.let_pass(3600, connect=True)
        site.jobs.clear()
        site.let_pass(10)
        assert len(site.jobs) == 2
    [notice] = site.notices
    assert refusal in notice


def test_with_no_job_left_a_limit_is_waited_out_and_other_refusals_are_not(monkeypatch):
    site = Site(monkeypatch, JobCount(1, 1))
    site.let_pass(2, connect=True)
    site.jobs, site.limit = {}, 0
    site.let_pass(7200)
    assert LIMIT in site.pool.waiting
    site.refusal = "sbatch failed: Invalid account"
    site.let_pass(500)
    with pytest.raises(ClusterError, match="Invalid account"):
        site.let_pass(300)


def test_a_job_whose_workers_stay_away_is_replaced_unless_it_was_preempted(monkeypatch):
    site = Site(monkeypatch, JobCount(1, 1))
    site.let_pass(2, connect=True)
    site.jobs[1] = JobStatus(State.WAITING, "BeginTime")
    site.let_pass(600)
    site.jobs[1] = JobStatus(State.RUNNING)
    site.let_pass(30)
    assert list(site.jobs) == [1]
    site.let_pass(70)
    assert list(site.jobs) == [2]


def test_a_queued_job_keeps_its_place_through_empty_listings(monkeypatch):
    site = Site(monkeypatch, JobCount(2, 2))
    for _ in range(5):
        site.let_pass(600)
        site.lists_nothing = True
        site.let_pass(25)
        site.lists_nothing = False
    assert (list(site.jobs), site.cancelled) == ([1, 2], [])


def test_a_job_that_was_given_up_and_is_listed_again_is_cancelled(monkeypatch):
    site = Site(monkeypatch, JobCount(1, 1))
    site.lists_nothing = True
    site.let_pass(100)
    assert (list(site.jobs), site.cancelled) == ([1, 2], [])
    site.lists_nothing = False
    site.let_pass(30)
    assert list(site.jobs) == [2]


def test_a_failed_cancellation_is_reported_and_tried_again(monkeypatch):
    site = Site(monkeypatch, JobCount(1, 5))
    site.let_pass(5, work=1e6)
    site.cannot_cancel = True
    site.let_pass(60)
    [notice] = site.notices
    assert "Socket timed out" in notice
    site.cannot_cancel = False
    site.let_pass(31)
    assert list(site.jobs) == [1, 2]


def test_jobs_that_are_held_for_good_end_the_run_with_the_reason(monkeypatch):
    site = Site(monkeypatch, JobCount(1, 1))
    held = JobStatus(State.STUCK, "job held, too many failed attempts to run")

    def hold_each():
        for _ in range(60):
            site.jobs = dict.fromkeys(site.jobs, held)
            site.let_pass(1)

    with pytest.raises(ClusterError, match="will not start job 3: job held, too many failed"):
        hold_each()
    assert not site.jobs
