"""A process that outlives a killed driver, to cancel its jobs and delete its keys.

Each line of its input is a submitted job's id, or `DONE`. The input ends when the driver does.
"""

import json
import sys
from pathlib import Path

from sweep.campaign.clusters.batch.run_jobs import RunJobs
from sweep.campaign.clusters.batch.systems import SYSTEMS, JobId

DONE = "done"


def main(kind: str, name: str, folder: str) -> None:
    lines = sys.stdin.read().splitlines()
    if DONE in lines:
        return
    for key in Path(folder).glob("*.pem"):
        key.unlink(missing_ok=True)
    jobs = RunJobs(SYSTEMS[kind](), name)
    jobs.submitted = {job: job for job in (JobId(*json.loads(line)) for line in lines)}
    if warning := jobs.cancel_all():
        (Path(folder) / "not-cancelled.txt").write_text(f"{warning}\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
