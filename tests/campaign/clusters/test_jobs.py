"""Scripts, replies, listings and cancelling, against stand-ins for the batch systems' commands."""

import logging
import os
import subprocess
import sys
from contextlib import closing

import dask
import pytest

from sweep.campaign.clusters.batch import run_jobs
from sweep.campaign.clusters.batch.cluster_file import BatchSettings, JobCount
from sweep.campaign.clusters.batch.jobs import JobQueue
from sweep.campaign.clusters.batch.systems import JobStatus, State
from sweep.cli.driving import driving
from sweep.errors import ClusterError

BANNER = "Welcome to the Stampede3 Supercomputer\n3\n2025.01\n--> Verifying 3 quotas...OK"
COMMANDS = {
    "slurm": ("sbatch", "squeue", "scancel"),
    "pbs": ("qsub", "qstat", "qdel"),
    "sge": ("qsub", "qstat", "qdel"),
    "lsf": ("bsub", "bjobs", "bkill"),
}
REPLIES = {
    "slurm": "Submitted batch job 42",
    "pbs": "42.server",
    "sge": 'Your job 42 ("NAME") has been submitted',
    "lsf": "Job <42> is submitted to queue <long>.",
}
# Job 3 is the user's other work. NAME is the run's name.
LISTINGS = {
    "slurm": """
3 thesis RUNNING None
41 NAME RUNNING None
42 NAME PENDING None
43 NAME COMPLETED None
""",
    "pbs": """
server:
                                                            Req'd  Req'd   Elap
Job ID          Username Queue    Jobname    SessID NDS TSK Memory Time  S Time
--------------- -------- -------- ---------- ------ --- --- ------ ----- - -----
3.server        me       long     thesis       7000   1   4    4gb 01:30 R 00:02
41.server       me       long     NAME   7001   1   4    4gb 01:30 R 00:02
42.server       me       long     NAME    --    1   4    4gb 01:30 Q   --
43.server       me       long     NAME   7002   1   4    4gb 01:30 C 00:01
""",
    "sge": """
job-ID  prior   name       user  state submit/start at     queue        slots ja-task-ID
----------------------------------------------------------------------------------------
      3 0.55500 thesis     me    r     03/04/2025 10:00:00 long@node1       4
     41 0.55500 NAME me    r     03/04/2025 10:00:00 long@node1       4
     42 0.00000 NAME me    qw    03/04/2025 10:00:00                  4
     43 0.00000 NAME me    dr    03/04/2025 10:00:00                  4
""",
    "lsf": """
JOBID   USER    STAT  QUEUE      FROM_HOST   EXEC_HOST   JOB_NAME     SUBMIT_TIME
3       me      RUN   long       login       node1       thesis       Mar  4 10:00
41      me      RUN   long       login       node1       NAME Mar  4 10:00
42      me      PEND  long       login          -        NAME Mar  4 10:00
43      me      EXIT  long       login       node1       NAME Mar  4 10:00
""",
}


class Site:
    """Commands that print what files hold, and record their arguments."""

    def __init__(self, folder, kind):
        self.folder, self.kind = folder, kind
        self.submit, self.list, self.cancel = COMMANDS[kind]
        self.command(self.submit, 'cat $3 > script; echo "$2" > name; cat reply')
        self.command(self.list, 'sed "s/NAME /$(cat name) /" listing')
        self.command(self.cancel, "sed -i '/^ *4[12]/d' listing")
        self.command("my python", 'printf "%s\\n" "$@"')
        (folder / "reply").write_text(f"{BANNER}\n{REPLIES[kind]}\n{BANNER}\n")
        (folder / "listing").write_text(LISTINGS[kind])

    def command(self, name, body):
        (self.folder / name).write_text(f'#!/bin/sh\necho "$*" >> "{name}.calls"\n{body}\n')
        (self.folder / name).chmod(0o755)

    def calls(self, name):
        return (self.folder / f"{name}.calls").read_text().splitlines()

    def queue(self, **keys):
        keys = {"account": "radio", "python": "my python"} | keys
        settings = BatchSettings(self.kind, JobCount(1, 1), 4, 4 * 2**30, 5400, **keys)
        tls = {"key": self.folder / "a $b.pem"}
        return closing(JobQueue(settings, "tls://127.0.0.1:8786", self.folder, tls))

    @property
    def script(self):
        return (self.folder / "script").read_text()


@pytest.fixture
def site_of(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(run_jobs, "_PAUSES", (0,) * 5)
    return lambda kind: Site(tmp_path, kind)


@pytest.mark.parametrize(
    ("kind", "directives", "cancelled"),
    [
        ("slurm", ["#SBATCH -t 01:30:00", "#SBATCH -A radio"], "41 42"),
        ("pbs", ["#PBS -l walltime=01:30:00", "#PBS -A radio"], "41 42.server"),
        ("sge", ["#$ -l h_rt=01:30:00", "#$ -P radio"], "41 42"),
        ("lsf", ["#BSUB -W 01:30", '#BSUB -P "radio"'], "41 42"),
    ],
)
def test_behind_a_banner_only_the_runs_jobs_are_listed_and_cancelled(
    site_of, kind, directives, cancelled
):
    site = site_of(kind)
    with site.queue() as queue:
        assert queue.submit().id.number == "42"
        states = {job.number: status.state for job, status in queue.listing().items()}
    assert states == {"41": State.RUNNING, "42": State.WAITING, "43": State.ENDED}
    assert site.calls(site.cancel) == [cancelled]
    assert set(directives) <= set(site.script.splitlines())

    words = subprocess.check_output(["bash", "script"], text=True).splitlines()
    assert words[words.index("--tls-key") + 1] == str(site.folder / "a $b.pem")
    assert words[words.index("--nworkers") + 1] == "4"
    assert 5000 < int(words[words.index("--lifetime") + 1].rstrip("s")) < 5400 - 60


def test_a_job_whose_reply_is_not_understood_is_still_cancelled(site_of):
    site = site_of("slurm")
    (site.folder / "reply").write_text("Stampede3 has queued your job")
    with site.queue() as queue, pytest.raises(ClusterError, match="gave no job id: Stampede3 has"):
        queue.submit()
    assert site.calls("scancel") == ["41 42"]


@pytest.mark.parametrize(
    ("kind", "reply", "keys", "listed_with", "cancelled"),
    [
        (
            "slurm",
            "Submitted batch job 42 on cluster far",
            {},
            "--clusters=far",
            "--clusters=far 41 42",
        ),
        ("slurm", "42;far", {}, "--clusters=far", "--clusters=far 41 42"),
        ("pbs", "42.far", {"queue": "long@far"}, "@far", "41@far 42.far@far"),
        ("pbs", "42.far", {"job_extra_directives": ("-q @far",)}, "@far", "41@far 42.far@far"),
    ],
)
def test_a_job_is_looked_for_where_it_went(site_of, kind, reply, keys, listed_with, cancelled):
    site = site_of(kind)
    (site.folder / "reply").write_text(reply)
    with site.queue(**keys) as queue:
        assert queue.submit().id in queue.listing()
    assert all(listed_with in call.split() for call in site.calls(site.list))
    assert site.calls(site.cancel) == [cancelled]


def test_a_failed_cancellation_is_tried_again_and_then_reported(site_of, caplog):
    caplog.set_level(logging.WARNING)  # a running Dask cluster may have silenced its handler
    site = site_of("slurm")
    site.command("scancel", "mkdir busy && exit 1; sed -i '/^4[12]/d' listing")
    with site.queue() as queue:
        queue.submit()
    assert (len(site.calls("scancel")), caplog.messages) == (2, [])

    site = site_of("slurm")
    site.command("scancel", "echo 'Socket timed out' >&2; exit 1")
    with site.queue() as queue:
        queue.submit()
    [warning] = caplog.messages
    assert "Socket timed out" in warning
    assert warning.endswith("Try again with: scancel 41 42")


def test_a_failed_cancellation_is_shown_though_the_command_silences_logging(site_of, capsys):
    site = site_of("slurm")
    site.command("scancel", "exit 1")
    try:
        with driving(), site.queue() as queue:
            queue.submit()
    finally:
        logging.disable(logging.NOTSET)
    assert "Try again with: scancel 41 42" in capsys.readouterr().err


_FROM_A_THREAD = """
from concurrent.futures import ThreadPoolExecutor
from sweep.campaign.clusters.batch.cluster_file import BatchSettings, JobCount
from sweep.campaign.clusters.batch.script import JobScripts

settings = BatchSettings("slurm", JobCount(1, 1), 1, 10**9, 3600)
ThreadPoolExecutor().submit(JobScripts, settings, "tcp://127.0.0.1:8786", {}).result()
"""


def test_jobs_can_be_submitted_from_any_thread():
    subprocess.run([sys.executable, "-c", _FROM_A_THREAD], check=True)


def test_one_empty_listing_does_not_leave_jobs_behind(site_of):
    site = site_of("lsf")
    nothing = "mkdir once && echo 'No job found' >&2 && exit 255"
    site.command("bjobs", f'{nothing}; sed "s/NAME /$(cat name) /" listing')
    with site.queue() as queue:
        queue.submit()
    assert site.calls("bkill") == ["41 42"]


@pytest.mark.parametrize("kind", COMMANDS)
@pytest.mark.parametrize("stream", [1, 2])
def test_a_refusal_is_told_in_the_systems_words(site_of, kind, stream):
    site = site_of(kind)
    site.command(site.submit, f"echo 'nonesuch: No such queue.' >&{stream}; exit 255")
    with site.queue() as queue, pytest.raises(ClusterError, match="nonesuch: No such queue"):
        queue.submit()


@pytest.mark.parametrize(
    ("details", "status"),
    [
        (
            "Hold_Types = s\n    comment = job held, too many failed att\n\tempts to run",
            JobStatus(State.STUCK, "job held, too many failed attempts to run"),
        ),
        ("Hold_Types = s\n    depend = afterok:3.server", JobStatus(State.WAITING, "held")),
        ("Hold_Types = u", JobStatus(State.WAITING, "held")),
    ],
)
def test_pbs_holds_are_told_apart(site_of, details, status):
    site = site_of("pbs")
    (site.folder / "details").write_text(f"Job Id: 42.server\n    {details}\n")
    held = 'sed "s/NAME /$(cat name) /; s/ Q / H /" listing'
    site.command("qstat", f'if [ "$1" = -f ]; then cat details; else {held}; fi')
    with site.queue() as queue:
        job = queue.submit()
        assert queue.listing()[job.id] == status


@pytest.mark.parametrize("kind", COMMANDS)
def test_the_users_jobqueue_settings_only_fill_in_facts_of_the_site(site_of, kind):
    site = site_of(kind)
    with site.queue(queue="short") as queue:
        queue.submit()
        expected = site.script.replace(queue.name, "NAME")
    theirs = {
        "job-cpu": 24,
        "ncpus": 24,
        "job-mem": "50G",
        "mem": 50 * 10**9,
        "queue": "short",
        "resource-spec": "select=1:ncpus=24:mem=50GB",
        "log-directory": "elsewhere",
        "account": "other",
        "project": "other",
        "worker-command": "dask_cuda.cli",
        "header-skip": ["-t", "-l", "-W"],
        "extra": ["--nthreads=24"],
        "job-extra": ["-x"],
    }
    settings = {f"jobqueue.{kind}.{key}": value for key, value in theirs.items()}
    with dask.config.set(settings), site.queue() as queue:
        queue.submit()
    assert site.script.replace(queue.name, "NAME") == expected
    assert queue.inherited == {"queue": "short"}
    assert not (site.folder / "elsewhere").exists()
