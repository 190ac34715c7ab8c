"""Chunks that keep failing, runs that stall, and a second driver."""

import json
import os
import signal
from urllib.request import urlopen

import psutil
import pytest
from distributed import LocalCluster

import sweep
from sweep.store.status import read_status
from tests.support import sweep_command, wait_until
from tests.sweeps import chunk_files, running, small_config, write_config

pytestmark = pytest.mark.slow

MANY_CHUNKS = small_config(chunk_points=2)


def test_a_failing_chunk_is_recorded_while_the_rest_finish(client, tmp_path, store):
    config = write_config(tmp_path, small_config())
    sweep.run(config, client=client)
    obstacle, *others = chunk_files(store)
    for path in (obstacle, *others):
        path.unlink()
    obstacle.mkdir()
    assert "Is a directory" in sweep_command("run", config, expect=1).stderr

    status = json.loads(sweep_command("status", store, "--json").stdout)
    assert (status["state"], status["chunks_failed"]) == ("failed", 1)
    assert status["chunks_done"] == len(others)
    (failure,) = status["failures"]
    assert failure["ranges"]["frequency"] == "20 kHz"
    assert "Is a directory" in failure["error"]
    assert "frequency 20 kHz" in sweep_command("status", store).stdout

    obstacle.rmdir()
    sweep.run(config, client=client)
    status = read_status(store)
    assert (status.state, status.chunks_failed, status.failures) == ("complete", 0, [])


def test_a_run_without_workers_says_so_and_gives_up(tmp_path, store):
    config = write_config(tmp_path, small_config())
    with LocalCluster(
        n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0", processes=True
    ) as cluster:
        where = ["--scheduler", cluster.scheduler_address]
        failed = sweep_command("run", config, *where, "--stall-timeout", 1, expect=1)
    assert "No worker is connected" in failed.stderr
    assert read_status(store).state == "failed"


def test_a_frozen_worker_is_reported(tmp_path, slow_after_start):
    config = write_config(tmp_path, MANY_CHUNKS)
    with running(config, "--workers", "1", "--stall-timeout", "12") as driver:
        psutil.Process(driver.pid).children()[0].suspend()
        messages = driver.communicate(timeout=90)[1]
    assert driver.returncode == 1
    assert "frozen" in messages


def test_a_second_driver_is_refused_and_one_that_lost_its_lease_stops(
    client, tmp_path, store, slow_after_start
):
    config = write_config(tmp_path, MANY_CHUNKS)
    with running(config, "--workers", "1") as first:
        os.kill(first.pid, signal.SIGSTOP)
        for flags in ([], ["--overwrite"]):
            assert f"process {first.pid} " in sweep_command("run", config, *flags, expect=1).stderr
        wait_until(lambda: read_status(store).state == "interrupted", "the lease has run out")
        sweep.run(small_config({"alpha": 1}), store, client, overwrite=True)
        os.kill(first.pid, signal.SIGCONT)
        messages = first.communicate(timeout=60)[1]
    assert first.returncode == 1
    assert "lost its lease" in messages
    sweep_command("verify", store)
    assert read_status(store).state == "complete"


def test_two_runs_at_once_listen_on_loopback_alone(tmp_path, slow_after_start):
    configs = []
    for name in "ab":
        (tmp_path / name).mkdir()
        configs.append(write_config(tmp_path / name, MANY_CHUNKS))

    def addresses(driver):
        family = [psutil.Process(driver.pid), *psutil.Process(driver.pid).children()]
        sockets = [c for process in family for c in process.net_connections()]
        return {c.laddr for c in sockets if c.status == psutil.CONN_LISTEN}

    with (
        running(configs[0], "--workers", "1") as first,
        running(configs[1], "--workers", "1") as second,
    ):
        listening = addresses(first) | addresses(second)
        slow_after_start.release()
        outputs = [driver.communicate(timeout=120)[1] for driver in (first, second)]
    assert len(listening) >= 8
    assert {address.ip for address in listening} == {"127.0.0.1"}
    assert (first.returncode, second.returncode) == (0, 0), outputs


def test_dasks_page_answers_at_the_recorded_address(client):
    with urlopen(client.dashboard_link, timeout=60) as page:
        assert client.dashboard_link.startswith("http://127.0.0.1:")
        assert "Bokeh.embed" in page.read().decode()
