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
from unittest import mock

import numpy as np

import sweep
from benchmarks.support.harness import (
    SWEEP,
    Usage,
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
    note = f"{times['1'].spread('.1f')} s against {times['2'].spread('.1f')} s"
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


def small_chunks(folder: Path) -> None:
    """Two shapes of sweep. The driver's time includes the scheduler's, and its own start."""
    for variables, points in ((["phase"], 100), (["amplitude", "phase"], 1000)):
        store = folder / "chunks.zarr"
        used = _run_chunks(store, 100_000, points, variables)
        shutil.rmtree(store)
        row(
            "ms of driver and scheduler for a chunk, of 1e5",
            used.driver_processor_seconds / 100,
            most=0.3,
            note=f"{points} points of {' and '.join(variables)}; {used.seconds:.0f} s in all",
        )


# Loaded by each worker. The solver's millisecond for a chunk would hide the rest of the cost.
_NO_SOLVER = """
import numpy as np
from sweep.models.cutback.solver import CutbackSolver

def ones(self, inputs, options, outputs):
    return dict.fromkeys(outputs, np.ones(np.broadcast(*inputs.values()).shape))

CutbackSolver.evaluate = ones
"""


def million_chunks(folder: Path) -> None:
    """The cost of sending, writing and recording chunks, in processor time and memory."""
    store, preload, costs = folder / "chunks.zarr", folder / "no_solver.py", []
    preload.write_text(_NO_SOLVER)
    for chunks in (100_000, 1_000_000):
        before = sum(os.times()[2:4])
        with mock.patch.dict(os.environ, DASK_DISTRIBUTED__WORKER__PRELOAD=repr([str(preload)])):
            used = _run_chunks(store, chunks, 100, ["phase"])
        times = (sum(os.times()[2:4]) - before, used.driver_processor_seconds)
        costs.append((*(1e3 * each / chunks for each in times), used.driver_peak_bytes / 1e6))
        status = seconds([*SWEEP, "status", str(store)])
        next((store / "phase").glob("c.*")).unlink()
        resuming = seconds([*SWEEP, "run", str(store.with_suffix(".json"))])
        print(
            f"{chunks:.0e} chunks: run {used.seconds:.0f} s, status {status:.1f} s, "
            f"resuming with one to do {resuming:.1f} s; processor time {times[0]:.0f} s"
        )
        shutil.rmtree(store)
    names = ("processor time per chunk", "driver's time per chunk", "driver's memory")
    for name, unit, few, many in zip(names, ("ms", "ms", "MB"), *costs, strict=True):
        note = f"{many:.3g} {unit} against {few:.3g} {unit}"
        row(f"{name}, 1e6 / 1e5 chunks", many / few, most=1.25, note=note)


def _run_chunks(store: Path, chunks: int, points: int, variables: list[str]) -> Usage:
    """Each chunk is a block, with a file for each variable."""
    settings = config(chunks // 100, chunk_points=points, chunks_per_shard=1, variables=variables)
    distances = {"start": "300 km", "stop": "4000 km", "num": 50 * points}
    settings["axes"] |= {"sigma": [0.005, 5], "epsilon": 15, "height": "70 km"}
    settings["axes"]["distance"] = distances
    used = usage(run_command(store, settings))
    assert sum(1 for _ in (store / "phase").glob("c.*")) == chunks
    return used


@sweep.model(
    axes={"shortest": "s", "longest": "s", "call": int}, outputs={"began": "s", "ended": "s"}
)
def sleeper(shortest: float, longest: float, call: int) -> dict[str, float]:
    began = time.time()
    time.sleep(random.Random(call).uniform(shortest, longest))
    return {"began": began, "ended": time.time()}


def even_threads(folder: Path) -> None:
    _many_threads(folder, processes=10, shortest=1.0, longest=1.0, chunk_points=2)


def uneven_threads(folder: Path) -> None:
    _many_threads(folder, processes=25, shortest=0.1, longest=1.9, chunk_points=4)


def _many_threads(
    folder: Path, processes: int, shortest: float, longest: float, chunk_points: int
) -> None:
    """The share of a minute that the threads spend inside the function, by its own clock."""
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

    def busy(start: float, stop: float) -> float:
        inside = np.clip(ended, start, stop) - np.clip(began, start, stop)
        return float(inside.sum() / ((stop - start) * THREADS))

    first, last = began.min(), ended.max()
    start = first + SETTLING_SECONDS
    sixths = [busy(start + offset, start + offset + 10) for offset in range(0, 60, 10)]
    row(
        f"share of a minute that {THREADS} threads are busy",
        busy(start, start + 60),
        least=0.85,
        note=f"{processes} workers, calls of {shortest:g} to {longest:g} s; "
        f"{min(sixths):.2f}–{max(sixths):.2f} of each 10 s; "
        f"{busy(first, last):.2f} of all {last - first:.0f} s; driver {driver_seconds:.0f} s",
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
    runs = (workers, memory, first_write, small_chunks, million_chunks)
    parts = {part.__name__: part for part in (*runs, even_threads, uneven_threads)}
    if unknown := [name for name in names if name not in parts]:
        sys.exit(f"There is no part {unknown[0]}. Name any of: {', '.join(parts)}.")
    with scratch() as folder:
        for name in names or parts:
            parts[name](folder)


if __name__ == "__main__":
    main(*sys.argv[1:])
