"""Real processes, real signals: running the same command again is all that it takes."""

import json
import os
import re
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
    running,
    small_config,
    write_config,
)

pytestmark = pytest.mark.slow

CONFIG = small_config(chunk_points=1)  # 264 chunks


@pytest.fixture(scope="module")
def clean(client, tmp_path_factory):
    path = tmp_path_factory.mktemp("clean") / "clean.zarr"
    sweep.run(CONFIG, path, client)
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
def test_an_interrupted_run_resumes(
    tmp_path, store, clean, slow_after_start, send, number, exit_code
):
    config = write_config(tmp_path, CONFIG)
    with running(config, "--workers", "2", until_chunks=20) as driver:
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
    unrecorded = len(chunk_files(store)) - status["chunks_done"]
    assert 0 <= unrecorded <= 25  # the tasks under way: ten quick blocks, and some slow ones
    with pytest.raises(sweep.SweepError, match="incomplete"):
        sweep.open_store(store)

    slow_after_start.release()
    summary = json.loads(sweep_command("run", config, "--json").stdout)
    assert summary["chunks_skipped"] == status["chunks_done"]
    assert summary["chunks_computed"] == status["chunks_total"] - status["chunks_done"] > 0
    assert_same_bits(store, clean)


def test_killed_workers_are_replaced(tmp_path, store, clean, slow_after_start):
    with running(write_config(tmp_path, CONFIG), "--workers", "2") as driver:
        for worker in psutil.Process(driver.pid).children():
            worker.kill()
        slow_after_start.release()
        messages = driver.communicate(timeout=120)[1]
    assert driver.returncode == 0, messages
    assert "Traceback" not in messages
    assert_same_bits(store, clean)


def test_files_that_a_power_cut_spoilt_are_recomputed(
    client, tmp_path, store, clean, slow_after_start
):
    config = write_config(tmp_path, CONFIG)
    with running(config, "--workers", "1"):
        pass
    done = chunks_done(store)
    first, second, third = (f"c.0.0.0.0.0.{i}" for i in range(3))
    (store / "amplitude" / first).unlink()
    (store / "phase" / second).write_bytes(b"")
    os.truncate(store / "phase" / third, 20)
    assert chunks_done(store) == done - 3
    sweep.run(config, client=client)
    assert_same_bits(store, clean)


# Runs the command in the folders 0, 1, 2 and so on, and kills it at the step of that number, until
# one run gets through. Each is a fork, which spares it the imports.
KILLED_AT_EACH_STEP = """
import itertools, os, shutil, signal, sys
import sweep.campaign.dispatch.dispatcher, sweep.cli.commands.run
from sweep.__main__ import main

def count(event, arguments, steps=itertools.count()):
    if event in ("os.rename", "os.link", "os.rmdir") and "out.zarr" in str(arguments[0]):
        if next(steps) == fatal:
            os.kill(os.getpid(), signal.SIGKILL)

for fatal in range(int(sys.argv.pop(1))):
    shutil.copytree("before", str(fatal))
    if not os.fork():
        os.chdir(str(fatal))
        sys.addaudithook(count)
        main()
    code = os.waitstatus_to_exitcode(os.wait()[1])
    print("exit code", code, flush=True)
    if code != -signal.SIGKILL:
        break
"""


@pytest.mark.parametrize("overwriting", [False, True])
def test_a_kill_at_each_step_of_creating_and_finishing(client, tmp_path, overwriting):
    config = write_config(tmp_path, small_config(chunk_points=1000))
    sweep.run(config, tmp_path / "clean", client)
    (tmp_path / "before").mkdir()
    flags = ["--store", "out.zarr", "--scheduler", client.scheduler.address, "--no-dashboard"]
    if overwriting:
        sweep.run(small_config({"alpha": 1}), tmp_path / "before/out.zarr", client)
        flags.append("--overwrite")
    steps = 12 if overwriting else 100  # overwriting differs only in its first steps
    command = [sys.executable, "-c", KILLED_AT_EACH_STEP, str(steps), "run", config, *flags]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    codes = re.findall(r"exit code (\S+)", done.stdout)
    kills = codes.count("-9")
    assert (kills == steps) if overwriting else (kills > 20 and codes[-1] == "0"), done.stderr
    for step in range(kills):
        store = tmp_path / str(step) / "out.zarr"
        sweep.run(config, store, client, overwrite=overwriting)
        assert read_status(store).state == "complete"
        assert_same_bits(store, tmp_path / "clean")


def test_a_full_disk_stops_the_run_and_loses_nothing(tmp_path, clean):
    unshare = ["unshare", "--map-root-user", "--mount", "sh", "-c"]
    probe = subprocess.run(f"{shlex.join(unshare)} 'mount -t tmpfs none /mnt'", shell=True)
    require(probe.returncode == 0, "a small disk needs Linux mount namespaces")
    config, run = write_config(tmp_path, CONFIG), shlex.join([*SWEEP, "run"])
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
    tally = soak.soak(tmp_path, kills=2, seed=330, config=CONFIG)
    assert (tally.kills.total(), tally.failures) == (2, [])
