"""Sweeps on a real Slurm."""

import os
import re
import shutil
import signal
import stat

import psutil
import pytest

from sweep.campaign.clusters.local import WORKER_ENVIRONMENT
from tests.campaign.clusters.hosts import workers_at
from tests.support import ROOT, wait_until
from tests.sweeps import assert_same_bits, chunks_done

pytestmark = [pytest.mark.slow, pytest.mark.site]

KIND = "slurm"


def test_a_cancelled_job_is_replaced_and_the_numbers_are_the_laptops(
    slurm, arguments, brake, store, laptop_store, tmp_path
):
    driver = slurm.start("sweep", "run", *arguments(jobs=2), env=brake.environment)
    wait_until(lambda: workers_at(store) == {"job1", "job2"}, "both jobs compute")

    [folder] = (tmp_path / "job logs").iterdir()
    assert stat.S_IMODE(folder.stat().st_mode) == 0o700
    assert stat.S_IMODE((folder / "key.pem").stat().st_mode) == 0o600
    assert re.search(r"Registered to: +tls://", (folder / "job1.log").read_text())
    processes = map(psutil.Process, slurm.processes())
    worker = next(p for p in processes if "--multiprocessing-fork" in p.cmdline())
    assert WORKER_ENVIRONMENT.items() <= worker.environ().items()
    sockets = [
        line.split()[3]
        for line in slurm.run("ss", "-Hltnp").splitlines()
        if "python" in line or "sweep" in line
    ]
    # Only the encrypted ports face the network: the scheduler's, each nanny's and each worker's.
    assert len([address for address in sockets if address.startswith("127.")]) == 3

    slurm.run("scancel", min(slurm.jobs(), key=int))
    wait_until(lambda: workers_at(store) == {"job2", "job3"}, "a new job computes")
    brake.release()
    driver.finish()
    assert not slurm.jobs(states="pending,running")
    assert not list(folder.glob("*.pem"))
    assert_same_bits(store, laptop_store)


def test_a_sites_banner_and_the_users_settings_lead_nothing_astray(
    slurm, arguments, brake, store, tmp_path
):
    other = slurm.run("sbatch", "--parsable", "-p", "closed", "-J", "thesis", "--wrap=true").strip()
    (tmp_path / "sbatch").write_text(
        f"#!/bin/sh\necho Welcome to the Stampede{other} Supercomputer\n"
        f'exec {shutil.which("sbatch")} "$@"\n'
    )
    (tmp_path / "sbatch").chmod(0o755)
    (tmp_path / "dask").mkdir()
    (tmp_path / "dask/jobqueue.yaml").write_text(
        f"jobqueue: {{slurm: {{job-cpu: 24, job-mem: 50G, log-directory: {tmp_path}/elsewhere}}}}"
    )
    environment = brake.environment | {
        "PATH": f"{tmp_path}:{slurm.environment['PATH']}",
        "DASK_CONFIG": str(tmp_path / "dask"),
        "DASK_DISTRIBUTED__DASHBOARD__LINK": "{JUPYTERHUB_SERVICE_PREFIX}proxy/{port}/status",
        **dict.fromkeys(["SQUEUE_PARTITION", "SCANCEL_PARTITION", "SBATCH_PARTITION"], "closed"),
        "SBATCH_JOB_NAME": "thesis",
        "SBATCH_TIMELIMIT": "5",
    }
    driver = slurm.start("sweep", "run", *arguments(queue="main"), env=environment)
    wait_until(lambda: workers_at(store) == {"job1"}, "the first job computes")
    [job] = slurm.jobs()
    assert slurm.run("squeue", "-hj", job, "-o", "%C %m %l").split() == ["1", "954M", "1:00:00"]
    brake.release()
    driver.finish()
    assert not slurm.jobs(states="pending,running")
    assert slurm.jobs("thesis") == [other]
    assert not (tmp_path / "elsewhere").exists()


def test_jobs_retire_before_the_walltime_and_are_replaced_until_ctrl_c(
    slurm, arguments, brake, store, tmp_path
):
    # The first job behaves as if its prologue had taken 27 of its 60 seconds.
    prologue = f"mkdir {tmp_path}/first && SECONDS=27"
    cluster = arguments(walltime="1 min", job_script_prologue=[prologue], tls=False)
    run = ["env", "--default-signal=INT", "sweep", "run", *cluster]
    driver = slurm.start(*run, env=brake.environment)
    wait_until(lambda: "job2" in workers_at(store), "the second job computes")
    os.killpg(driver.pid, signal.SIGINT)
    assert "Interrupted" in driver.finish(expect=130)
    assert not slurm.jobs(states="pending,running")
    [log] = tmp_path.glob("job logs/*/job1.log")
    assert "worker-lifetime-reached" in log.read_text()
    assert "CANCELLED" not in log.read_text()


def test_the_drivers_job_requeues_itself_and_resumes(
    slurm, arguments, brake, store, laptop_store, tmp_path
):
    script, cluster = ROOT / "deploy/driver.sbatch", arguments(cores=2, interface="eth0")
    submit = ["sbatch", "--parsable", script, *cluster, "--overwrite"]
    job = slurm.run(*submit, env=brake.environment, cwd=tmp_path).strip()
    wait_until(lambda: chunks_done(store) >= 2, "the run is under way")
    slurm.run("scancel", "--batch", "--signal=USR1", job)  # as Slurm does near the time limit
    wait_until(lambda: slurm.jobs("sweep-driver", "pending"), "the driver is requeued")
    assert not slurm.jobs(states="pending,running")
    before = chunks_done(store)
    brake.release()
    wait_until(lambda: not slurm.jobs("sweep-driver"), "the driver's job ends", 120)
    log = (tmp_path / f"sweep-driver-{job}.log").read_text()
    assert "Interrupted" in log
    assert f"after {before} done before" in log
    assert "JobState=COMPLETED" in slurm.run("scontrol", "show", "job", job)
    assert_same_bits(store, laptop_store)


# Stands in for the driver: tells the cluster of a second of work for each byte of a file.
_TENDER = """
import sys, time
from pathlib import Path
from sweep.campaign.clusters.api import from_cluster_file
from sweep.campaign.clusters.connection import WorkLeft

with from_cluster_file(Path(sys.argv[1]))(1000) as connection:
    while True:
        connection.maintain(WorkLeft(Path(sys.argv[2]).stat().st_size, 100, 0))
        print(connection.queue_wait(), flush=True)
        time.sleep(0.1)
"""


def test_an_adaptive_cluster_follows_the_work_and_a_kill_empties_the_queue(
    slurm, arguments, tmp_path
):
    work = tmp_path / "work"
    work.write_bytes(bytes(10_000))
    _, _, cluster, _ = arguments(jobs={"min": 1, "max": 5}, queue="closed")
    driver = slurm.start("python", "-c", _TENDER, cluster, work)
    driver.await_output("The batch queue holds 5 worker jobs (PartitionDown).")
    os.truncate(work, 1)
    wait_until(lambda: len(slurm.jobs()) == 2, "jobs that are not needed leave the queue")
    driver.kill_group()
    wait_until(lambda: not slurm.jobs(), "the jobs are gone", 30)
    wait_until(lambda: not list(tmp_path.rglob("*.pem")), "the keys are gone")


def test_when_the_drivers_host_dies_running_jobs_end_by_themselves(slurm, arguments, brake, store):
    driver = slurm.start("sweep", "run", *arguments(), env=brake.environment)
    wait_until(lambda: chunks_done(store), "the run is under way")
    for child in psutil.Process(driver.pid).children(recursive=True):
        os.kill(child.pid, signal.SIGKILL)  # nobody is left to cancel them
    driver.kill_group()
    wait_until(lambda: not slurm.jobs(), "the job ends", 45)


def test_jobs_that_keep_dying_fail_the_run_with_their_log(slurm, arguments):
    output = slurm.run("sweep", "run", *arguments(jobs=2, python="/no/such/python"), expect=1)
    assert "worker jobs in a row failed before reaching the scheduler" in output
    assert "/no/such/python: No such file or directory" in output
    assert not slurm.jobs(states="pending,running")


def test_a_refused_job_fails_the_run_in_slurms_words(slurm, arguments):
    output = slurm.run("sweep", "run", *arguments(queue="nonesuch"), expect=1)
    assert "invalid partition specified: nonesuch" in output
