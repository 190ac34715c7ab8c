"""The fleet's decisions over minutes and hours, with a scripted queue and a clock of our own."""

from pathlib import Path
from types import SimpleNamespace

import pytest

from sweep.campaign.clusters.batch import job_pool as fleet_module
from sweep.campaign.clusters.batch.cluster_file import BatchSettings, JobCount
from sweep.campaign.clusters.batch.jobs import Job
from sweep.errors import ClusterError


class Site:
    """A batch system, and a fleet of four-core jobs in it."""

    def __init__(self, monkeypatch, jobs, tasks=10_000):
        self.now, self.submitted, self.listings = 0, 0, 0
        self.jobs, self.limit, self.is_down = {}, 1000, False
        monkeypatch.setattr(fleet_module, "time", SimpleNamespace(monotonic=lambda: self.now))
        self.fleet = fleet_module.Fleet(self, BatchSettings("slurm", jobs, 4, 10**9, 3600), tasks)
        self.fleet.launch()

    def submit(self):
        if self.is_down or len(self.jobs) >= self.limit:
            raise ClusterError("sbatch said no")
        self.submitted += 1
        self.jobs[str(self.submitted)] = "Priority"
        return Job(str(self.submitted), f"job{self.submitted}", Path("absent.log"))

    def listed(self):
        self.listings += 1
        if self.is_down:
            raise ClusterError("squeue failed")
        return dict(self.jobs)

    def cancel(self, ids):
        self.jobs = {id_: state for id_, state in self.jobs.items() if id_ not in ids}

    def let_pass(self, seconds, work=None, connect=False):
        for _ in range(seconds):
            self.now += 1
            if connect:
                self.jobs = dict.fromkeys(self.jobs)
            self.fleet.tend([f"job{id_}-0" for id_ in self.jobs if connect], work)


def test_no_more_jobs_are_asked_for_than_the_tasks_can_fill(monkeypatch):
    site = Site(monkeypatch, JobCount(50, 50), tasks=9)
    site.let_pass(5)
    assert len(site.jobs) == 3


def test_an_adaptive_fleet_grows_keeps_running_jobs_and_replaces_only_what_it_needs(monkeypatch):
    site = Site(monkeypatch, JobCount(1, 20))
    site.let_pass(5, connect=True)
    assert len(site.jobs) == 1
    site.let_pass(5, work=10 * 4 * 120, connect=True)
    assert len(site.jobs) == 10
    site.let_pass(5, work=1, connect=True)
    assert len(site.jobs) == 10
    site.jobs.clear()  # their time is up
    site.let_pass(10, work=1, connect=True)
    assert len(site.jobs) == 1


def test_a_long_wait_under_a_limit_on_jobs_is_borne_without_pestering_the_queue(monkeypatch):
    site = Site(monkeypatch, JobCount(5, 5))
    site.limit = 2
    site.let_pass(3600)
    assert site.fleet.waiting == "The batch queue holds 2 worker jobs (Priority)."
    assert site.listings < 150
    site.is_down = True
    site.let_pass(60)
    assert "squeue failed" in site.fleet.waiting
    site.limit, site.is_down = 5, False
    site.let_pass(5, connect=True)
    assert len(site.jobs) == 5


def test_a_job_whose_workers_stay_away_is_replaced(monkeypatch):
    site = Site(monkeypatch, JobCount(1, 1))
    site.let_pass(2, connect=True)
    site.let_pass(30)
    assert list(site.jobs) == ["1"]
    site.let_pass(60)
    assert list(site.jobs) == ["2"]


def test_a_fleet_that_has_worked_bears_refusals_for_minutes_but_not_for_ever(monkeypatch):
    site = Site(monkeypatch, JobCount(1, 1))
    site.let_pass(2, connect=True)
    site.jobs, site.limit = {}, 0
    site.let_pass(300)
    with pytest.raises(ClusterError, match="sbatch said no"):
        site.let_pass(300)
