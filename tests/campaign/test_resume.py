"""Real processes, real signals: running the same command again is all that it takes."""

import json
import os
import shlex
import signal
import subprocess
import sys

import psutil
import pytest

import sweep
from benchmarks import soak
from sweep.store.status import read_status
from tests.support import SWEEP, require, sweep_command, wait_until
from tests.sweeps import (
    assert_same_bits,
    chunk_files,
    chunks_done,
    long_config,
    running,
    small_config,
    write_config,
)

pytestmark = pytest.mark.slow

IN_FLIGHT = 400  # a task of many small chunks for each worker, and receipts on their way


@pytest.fixture(scope="module")
def clean(client, tmp_path_factory):
    path = tmp_path_factory.mktemp("clean") / "clean.zarr"
    sweep.run(long_config(), path, client)
    return path


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize(
    ("send", "number", "exit_code"),
    [
        (os.kill, signal.SIGKILL, -9),
        (os.killpg, signal.SIGKILL, -9),
        (os.killpg, signal.SIGINT, 130),
        (os.kill, signal.SIGTERM, 130),
    ],
    ids=["driver killed", "group killed", "ctrl-c", "sigterm"],
)
def test_an_interrupted_run_resumes(tmp_path, store, clean, send, number, exit_code):
    config = write_config(tmp_path, long_config())
    with running(config, "--workers", "2", until_chunks=100) as driver:
        assert read_status(store).state == "running"
        workers = psutil.Process(driver.pid).children()
        send(driver.pid, number)
        messages = driver.communicate(timeout=60)[1]
        assert len(workers) == 2
        wait_until(lambda: all(map(has_ended, workers)), "the workers have gone", 20)
    assert driver.returncode == exit_code
    assert "Traceback" not in messages
    status = json.loads(sweep_command("status", store, "--json").stdout)
    assert status["state"] == "interrupted"
    assert status["resume_command"].endswith(f"sweep run {config} --workers 2")
    assert 0 <= len(chunk_files(store)) - status["chunks_done"] <= IN_FLIGHT
    with pytest.raises(sweep.SweepError, match="incomplete"):
        sweep.open_store(store)

    summary = json.loads(sweep_command("run", config, "--json").stdout)
    assert summary["chunks_skipped"] == status["chunks_done"]
    assert summary["chunks_computed"] == status["chunks_total"] - status["chunks_done"] > 0
    assert_same_bits(store, clean)


def test_killed_workers_are_replaced(tmp_path, store, clean):
    with running(write_config(tmp_path, long_config()), "--workers", "2") as driver:
        for worker in psutil.Process(driver.pid).children():
            worker.kill()
        messages = driver.communicate(timeout=120)[1]
    assert driver.returncode == 0, messages
    assert "Traceback" not in messages
    assert_same_bits(store, clean)


def test_files_that_a_power_cut_spoilt_are_recomputed(client, tmp_path, store, clean):
    config = write_config(tmp_path, long_config())
    with running(config, until_chunks=100):
        pass
    done = chunks_done(store)
    first, second, third = (f"c.0.0.0.0.0.{i}" for i in range(3))
    (store / "amplitude" / first).unlink()
    (store / "phase" / second).write_bytes(b"")
    os.truncate(store / "phase" / third, 20)
    assert chunks_done(store) == done - 3
    sweep.run(config, client=client)
    assert_same_bits(store, clean)


KILLED_AT_A_STEP = """
import itertools, os, signal, sys
from sweep.cli.app import main
steps, fatal = itertools.count(), int(sys.argv.pop(1))
def count(event, arguments):
    if event in ("os.rename", "os.link", "os.rmdir") and "out.zarr" in str(arguments[0]):
        if next(steps) == fatal:
            os.kill(os.getpid(), signal.SIGKILL)
sys.addaudithook(count)
main()
"""


@pytest.mark.parametrize("overwriting", [False, True])
def test_a_kill_at_each_step_of_creating_and_finishing(client, tmp_path, overwriting):
    config = small_config(chunk_points=1000)
    sweep.run(config, tmp_path / "clean", client)
    where = ["--scheduler", client.scheduler.address, "--no-dashboard"]
    flags = [*where, "--overwrite"] if overwriting else where
    # Overwriting differs only in its first steps.
    for step in range(12 if overwriting else 100):
        folder = tmp_path / str(step)
        folder.mkdir()
        store, path = folder / "out.zarr", write_config(folder, config)
        if overwriting:
            sweep.run(small_config({"alpha": 1}), store, client)
        command = [sys.executable, "-c", KILLED_AT_A_STEP, str(step), "run", path, *flags]
        killed = subprocess.run(command, capture_output=True, text=True)
        if killed.returncode == 0:
            assert step > 20
            break
        assert killed.returncode == -9, killed.stderr
        sweep.run(path, client=client, overwrite=overwriting)
        assert read_status(store).state == "complete"
        assert_same_bits(store, tmp_path / "clean")
    assert overwriting or killed.returncode == 0


def test_a_full_disk_stops_the_run_and_loses_nothing(tmp_path, clean):
    unshare = ["unshare", "--map-root-user", "--mount", "sh", "-c"]
    probe = subprocess.run(f"{shlex.join(unshare)} 'mount -t tmpfs none /mnt'", shell=True)
    require(probe.returncode == 0, "a small disk needs Linux mount namespaces")
    config, run = write_config(tmp_path, long_config()), shlex.join([*SWEEP, "run"])
    script = f"""
        mkdir disk && mount -t tmpfs -o size=1m none disk
        {run} {config} --store disk/out --no-disk-check 2> full.txt; echo $? > code.txt
        mount -o remount,size=50m disk
        {run} {config} --store disk/out --json && cp -r disk/out resumed.zarr
    """
    done = subprocess.run([*unshare, script], cwd=tmp_path, capture_output=True, text=True)
    message = (tmp_path / "full.txt").read_text()
    assert (tmp_path / "code.txt").read_text() == "1\n"
    assert "No space left on device. Free some space" in message
    assert "Traceback" not in message
    assert json.loads(done.stdout)["chunks_skipped"] > 50
    assert_same_bits(tmp_path / "resumed.zarr", clean)


def test_a_short_seeded_soak(tmp_path):
    tally = soak.soak(tmp_path, kills=4, seed=330)
    assert (sum(tally.kills.values()), tally.failures) == (4, [])
