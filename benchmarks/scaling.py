"""What must stay flat, or grow in step, as a sweep or its cluster grows.

`python -m benchmarks.scaling [PART…]` runs only the parts that are named.
"""

import os
import random
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np

import sweep
from benchmarks.harness import (
    SWEEP,
    config,
    fresh,
    in_turns,
    row,
    run_command,
    scratch,
    seconds,
    usage,
)
from sweep.campaign.clusters.local import WORKER_ENVIRONMENT

THREADS = 500
SETTLING_SECONDS = 20  # from the first call until the minute that is measured


def workers(folder: Path) -> None:
    store = folder / "workers.zarr"
    trials = {str(n): fresh(store, run_command(store, config(1000), n)) for n in (1, 2)}
    times = in_turns(trials)
    seconds([*SWEEP, "verify", str(store)])
    shutil.rmtree(store)
    note = f"{times['1']:.1f} s against {times['2']:.1f} s"
    row(
        "2 workers / 1 worker, throughput, 1e9 points",
        times["1"] / times["2"],
        least=1.7,
        note=note,
    )


def memory(folder: Path) -> None:
    store, peaks = folder / "memory.zarr", []
    for frequencies in (100, 1000):
        used = usage(run_command(store, config(frequencies)))
        peaks.append((used.driver_peak_bytes, used.worker_peak_bytes))
        shutil.rmtree(store)
    for name, small, large in zip(("driver", "worker"), *peaks, strict=True):
        note = f"{large / 1e6:.0f} MB against {small / 1e6:.0f} MB"
        row(f"peak memory of the {name}, 1e9 / 1e8 points", large / small, most=1.2, note=note)


def many_chunks(folder: Path) -> None:
    """Chunks of 100 points, each in a file of its own. The driver's time includes its start."""
    store, costs = folder / "chunks.zarr", []
    for chunks in (100_000, 1_000_000):
        settings = config(chunks // 100, chunk_points=100, chunks_per_shard=1, variables=["phase"])
        distances = {"start": "300 km", "stop": "4000 km", "num": 5000}
        settings["axes"] |= {"sigma": [0.005, 5], "epsilon": 15, "height": "70 km"}
        settings["axes"]["distance"] = distances
        command = run_command(store, settings)
        used = usage(command)
        assert sum(1 for _ in (store / "phase").glob("c.*")) == chunks
        driver_ms = 1e3 * used.driver_processor_seconds / chunks
        costs.append((1e3 * used.seconds / chunks, driver_ms, used.driver_peak_bytes / 1e6))
        row(
            f"ms of driver and scheduler for a chunk, of {chunks:.0e}", driver_ms, most=0.3, note=""
        )
        print(
            f"sweep status on {chunks:.0e} chunks: {seconds([*SWEEP, 'status', str(store)]):.1f} s"
        )
        next((store / "phase").glob("c.*")).unlink()
        print(f"resuming {chunks:.0e} chunks with one to do: {seconds(command):.1f} s")
        shutil.rmtree(store)
    names = ("time per chunk", "driver's time per chunk", "driver's memory")
    for name, unit, few, many in zip(names, ("ms", "ms", "MB"), *costs, strict=True):
        note = f"{many:.3g} {unit} against {few:.3g} {unit}"
        row(f"{name}, 1e6 / 1e5 chunks", many / few, most=1.25, note=note)


@sweep.model(
    axes={"shortest": "s", "longest": "s", "call": int}, outputs={"began": "s", "ended": "s"}
)
def sleeper(shortest: float, longest: float, call: int) -> dict[str, float]:
    began = time.time()
    time.sleep(random.Random(call).uniform(shortest, longest))
    return {"began": began, "ended": time.time()}


def many_threads(folder: Path) -> None:
    """The share of a minute that the threads spend inside the function, by its own clock."""
    for processes, shortest, longest, chunk_points in ((10, 1.0, 1.0, 2), (25, 0.1, 1.9, 4)):
        store = folder / "threads.zarr"
        calls = {"start": 1, "stop": THREADS * (SETTLING_SECONDS + 65), "step": 1}
        settings = {
            "axes": {"shortest": shortest, "longest": longest, "call": calls},
            "output": {"chunk_points": chunk_points},
        }
        with _dask_workers(folder, processes, THREADS // processes) as client:
            started = time.process_time()
            results = sweep.run(settings, store, client, model=sleeper, progress=False)
            driver_seconds = time.process_time() - started
        began, ended = results.began.values.ravel(), results.ended.values.ravel()
        shutil.rmtree(store)
        minute = began.min() + SETTLING_SECONDS + np.array([0, 60])
        busy = (np.clip(ended, *minute) - np.clip(began, *minute)).sum() / (60 * THREADS)
        whole = ended.max() - began.min()
        overall = (ended - began).sum() / (whole * THREADS)
        row(
            f"share of a minute that {THREADS} threads are busy",
            busy,
            least=0.85,
            note=f"{processes} workers, calls of {shortest:g} to {longest:g} s; "
            f"{overall:.2f} of all {whole:.0f} s; driver {driver_seconds:.0f} s",
        )


@contextmanager
def _dask_workers(folder: Path, processes: int, threads: int) -> Iterator[object]:
    """`dask worker` processes, and a scheduler in this process."""
    from distributed import Client, LocalCluster

    with ExitStack() as stack:
        loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
        cluster = LocalCluster(
            n_workers=0, scheduler_kwargs={"dashboard": False}, silence_logs=50, **loopback
        )
        client = stack.enter_context(Client(stack.enter_context(cluster)))
        command = [
            *(sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address),
            *(f"--nthreads={threads}", "--memory-limit=0", "--no-nanny", "--no-dashboard"),
            *("--host=127.0.0.1", "--dashboard-address=127.0.0.1:0", f"--local-directory={folder}"),
        ]
        for _ in range(processes):
            worker = subprocess.Popen(
                command, env=os.environ | WORKER_ENVIRONMENT, stderr=subprocess.DEVNULL
            )
            stack.enter_context(worker)
            stack.callback(worker.kill)
        client.wait_for_workers(processes, timeout=300)
        yield client


def first_write(folder: Path) -> None:
    store = folder / "campaign.zarr"
    settings = config(1000)
    settings["axes"]["alpha"] = {"start": 0.5, "stop": 1, "num": 1000}
    command = [*run_command(store, settings), "--no-disk-check"]
    planning = seconds([*SWEEP, "plan", str(store.with_suffix(".json"))])
    print(f"sweep plan on 1e12 points: {planning:.1f} s")
    started = time.perf_counter()
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as driver:
        while not any(store.glob("*/c.*.*")):
            assert driver.poll() is None, "the campaign ended"
            time.sleep(0.05)
        elapsed = time.perf_counter() - started
        driver.terminate()
    row("seconds to the first whole shard of 1e12 points", elapsed, most=15, note="")


def main(*names: str) -> None:
    parts = {f.__name__: f for f in (workers, memory, many_chunks, many_threads, first_write)}
    with scratch() as folder:
        for name in names or parts:
            parts[name](folder)


if __name__ == "__main__":
    main(*sys.argv[1:])
