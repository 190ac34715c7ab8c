"""Users' functions and users' own clusters on a real Slurm, through `sweep.run`."""

import numpy as np
import pytest

import sweep

pytestmark = [pytest.mark.slow, pytest.mark.site]

KIND = "slurm"

_MODEL = """
import os
import sweep

@sweep.model(axes={"side": "m"}, outputs={"area": "m^2", "job": ""})
def square(side):
    return {"area": squared(side), "job": int(os.environ.get("SLURM_JOB_ID", 0))}
"""
_HELPER = "def squared(x):\n    return x * x\n"
_CONFIG = {"axes": {"side": {"start": "100 cm", "stop": "40 m", "num": 40}}}


def assert_computed_in_jobs(store):
    results = sweep.open_store(store)
    np.testing.assert_allclose(results.area, np.arange(1, 41) ** 2)
    assert (results.job > 0).all()


def test_a_function_in_a_file_takes_its_sibling_module_to_nodes_that_have_neither(
    slurm, arguments, store, tmp_path
):
    project = tmp_path / "project"
    project.mkdir()
    (project / "geometry.py").write_text(_HELPER)
    (project / "solver.py").write_text(f"from geometry import squared\n{_MODEL}")
    _, _, cluster, _ = arguments(job_script_prologue=[f"rm -r {project}"])
    (project / "main.py").write_text(
        "import sweep\nfrom solver import square\n"
        f"sweep.run({_CONFIG}, {str(store)!r}, model=square, cluster={str(cluster)!r})"
    )
    slurm.run("python", project / "main.py")
    assert not project.exists()
    assert_computed_in_jobs(store)
    assert not slurm.jobs(states="pending,running")


def test_a_function_without_a_file_runs_from_an_event_loop_as_in_a_notebook(
    slurm, arguments, store
):
    _, _, cluster, _ = arguments(cores=2)
    cell = f"""
import asyncio

async def cell():
    sweep.run({_CONFIG}, {str(store)!r}, model=square, cluster={str(cluster)!r})

asyncio.run(cell())
"""
    slurm.run("python", "-c", _HELPER + _MODEL + cell)
    assert_computed_in_jobs(store)
    assert not slurm.jobs(states="pending,running")


@pytest.mark.parametrize("processes", [1, 3])
def test_a_users_adaptive_cluster_starts_from_no_job_and_may_wait_in_the_queue(
    slurm, store, processes
):
    script = f"""
from dask_jobqueue import SLURMCluster

late = ["--begin=now+8"]
size = dict(cores={processes}, processes={processes}, memory="3 GB")
with SLURMCluster(**size, interface="eth0", job_extra_directives=late) as cluster:
    adaptive = cluster.adapt(minimum=0, maximum_jobs=1, interval="200ms")
    with cluster.get_client() as client:
        sweep.run({_CONFIG}, {str(store)!r}, client, model=square, stall_timeout=5)
    assert (adaptive.minimum, adaptive.maximum) == (0, {processes})
"""
    slurm.run("python", "-c", _HELPER + _MODEL + script)
    assert_computed_in_jobs(store)
