"""Sweeps on a real Grid Engine."""

import os
import shlex
from contextlib import closing

import pytest

from tests.campaign.clusters.grid_engine import GridEngine
from tests.campaign.clusters.hosts import workers_at
from tests.support import wait_until
from tests.sweeps import assert_same_bits

pytestmark = [pytest.mark.slow, pytest.mark.site]

KIND = "sge"


@pytest.fixture(scope="module")
def engine(tmp_path_factory):
    with closing(GridEngine(tmp_path_factory.mktemp("sge"))) as engine:
        engine.boot()
        yield engine


def exports(variables):
    """Grid Engine passes no environment to a job."""
    inherited = {k: v for k, v in os.environ.items() if k.startswith(("AWS_", "PYTHONPATH"))}
    return [
        f"export {name}={shlex.quote(value)}" for name, value in (inherited | variables).items()
    ]


def test_under_a_limit_on_jobs_a_deleted_one_is_replaced_and_other_work_is_left_alone(
    engine, arguments, brake, store, laptop_store, tmp_path
):
    other = engine.run("qsub", "-terse", "-h", "-N", "thesis", "-b", "y", "true").strip()
    (tmp_path / ".sge_qstat").write_text("-s z\n")  # the user's listings show only finished jobs
    cluster = arguments(jobs=4, job_script_prologue=exports(brake.environment))
    with engine.limit_on_jobs(2):
        driver = engine.start("sweep", "run", *cluster, cwd=tmp_path)
        wait_until(lambda: workers_at(store) == {"job1"}, "the job computes")
        [ours] = engine.jobs().keys() - {other}
        engine.run("qdel", ours)
        wait_until(lambda: workers_at(store) - {"job1"}, "a new job computes")
        brake.release()
        assert "2 jobs are allowed per user" in driver.finish()
    wait_until(lambda: engine.jobs() == {other: "thesis"}, "only the other job is left", 15)
    engine.run("qdel", other)
    assert_same_bits(store, laptop_store)


def test_jobs_in_the_error_state_fail_the_run_with_the_reason(engine, arguments):
    cluster = arguments(
        jobs=3,
        job_directives_skip=["-cwd"],
        job_extra_directives=["-wd /no/such/folder"],
        job_script_prologue=exports({}),
    )
    output = engine.run("sweep", "run", *cluster, expect=1)
    assert "Eqw" in output
    assert "can't chdir to /no/such/folder" in output
    assert "log_directory" not in output
    assert not engine.jobs()


def test_a_refused_job_fails_the_run_in_grid_engines_words(engine, arguments):
    output = engine.run("sweep", "run", *arguments(queue="nonesuch"), expect=1)
    assert 'unknown queue "nonesuch"' in output
