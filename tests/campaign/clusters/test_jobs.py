"""PBS, SGE and LSF, against stand-ins for their commands: the scripts, listings and cancelling."""

import os
import subprocess
from contextlib import closing

import pytest

from sweep.campaign.clusters.batch.cluster_file import BatchSettings, JobCount
from sweep.campaign.clusters.batch.jobs import JobQueue

PBS_LISTING = """
server:
                                                            Req'd  Req'd   Elap
Job ID          Username Queue    Jobname    SessID NDS TSK Memory Time  S Time
--------------- -------- -------- ---------- ------ --- --- ------ ----- - -----
41.server       me       long     sweep-wor*   7001   1   4    4gb 01:30 R 00:02
42.server       me       long     sweep-wor*    --    1   4    4gb 01:30 Q   --
43.server       me       long     sweep-wor*   7002   1   4    4gb 01:30 C 00:01
"""
SGE_LISTING = """
job-ID  prior   name       user  state submit/start at     queue        slots ja-task-ID
----------------------------------------------------------------------------------------
     41 0.55500 sweep-work me    r     03/04/2025 10:00:00 long@node1       4
     42 0.00000 sweep-work me    qw    03/04/2025 10:00:00                  4
     43 0.00000 sweep-work me    Eqw   03/04/2025 10:00:00                  4
"""
LSF_LISTING = """
JOBID   USER    STAT  QUEUE      FROM_HOST   EXEC_HOST   JOB_NAME     SUBMIT_TIME
41      me      RUN   long       login       node1       sweep-worker Mar  4 10:00
42      me      PEND  long       login          -        sweep-worker Mar  4 10:00
43      me      EXIT  long       login       node1       sweep-worker Mar  4 10:00
"""


@pytest.mark.parametrize(
    ("kind", "commands", "answer", "listing", "directives"),
    [
        (
            "pbs",
            "qsub qstat qdel",
            "42.server",
            PBS_LISTING,
            ["#PBS -l walltime=01:30:00", "#PBS -A radio"],
        ),
        (
            "sge",
            "qsub qstat qdel",
            "Your job 42 has been submitted",
            SGE_LISTING,
            ["#$ -l h_rt=01:30:00", "#$ -P radio"],
        ),
        (
            "lsf",
            "bsub bjobs bkill",
            "Job <42> is submitted",
            LSF_LISTING,
            ["#BSUB -W 01:30", '#BSUB -P "radio"'],
        ),
    ],
    ids=["pbs", "sge", "lsf"],
)
def test_a_job_is_submitted_listed_and_cancelled(
    tmp_path, monkeypatch, kind, commands, answer, listing, directives
):
    (tmp_path / "listing").write_text(listing)
    bodies = [f"cat $1 > script; echo '{answer}'", "cat listing", "echo $@ >> cancelled"]
    for name, body in [
        *zip(commands.split(), bodies, strict=True),
        ("my python", 'printf "%s\\n" "$@"'),
    ]:
        (tmp_path / name).write_text(f"#!/bin/sh\n{body}\n")
        (tmp_path / name).chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
    monkeypatch.chdir(tmp_path)
    settings = BatchSettings(
        kind, JobCount(1, 1), 4, 4 * 10**9, 5400, account="radio", python="my python"
    )
    keys = {"key": tmp_path / "a $b.pem"}
    with closing(JobQueue(settings, "tls://127.0.0.1:8786", tmp_path, keys)) as queue:
        assert queue.submit().id == "42"
        assert queue.listed() == {"41": None, "42": ""}
    assert (tmp_path / "cancelled").read_text() == "42\n"
    assert set(directives) <= set((tmp_path / "script").read_text().splitlines())

    words = subprocess.check_output(["bash", "script"], text=True).splitlines()
    assert words[words.index("--tls-key") + 1] == str(keys["key"])
    assert words[words.index("--nworkers") + 1] == "4"
    assert 5000 < int(words[words.index("--lifetime") + 1].rstrip("s")) < 5400 - 60
