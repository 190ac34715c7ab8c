"""What must stay flat, or grow in step, as a sweep or its cluster grows."""

import shutil
import subprocess
import time
from pathlib import Path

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

CAMPAIGN = Path(__file__).parent.parent / "configs" / "campaign.toml"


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
    store, costs = folder / "chunks.zarr", []
    for chunks in (10_000, 100_000):
        settings = config(chunks // 100, chunk_points=100, chunks_per_shard=1)
        distances = {"start": "300 km", "stop": "4000 km", "num": 5000}
        settings["axes"] |= {"sigma": [0.005, 5], "epsilon": 15, "height": "70 km"}
        settings["axes"]["distance"] = distances
        shutil.rmtree(store, ignore_errors=True)
        command = run_command(store, settings)
        used = usage(command)
        assert len(list((store / "phase").glob("c.*"))) == chunks
        costs.append((1e3 * used.seconds / chunks, used.driver_peak_bytes / 1e6))
    for name, unit, few, many in zip(
        ("time per chunk", "driver memory"), ("ms", "MB"), *costs, strict=True
    ):
        note = f"{many:.3g} {unit} against {few:.3g} {unit}"
        row(f"{name}, 1e5 / 1e4 chunks", many / few, most=1.25, note=note)
    print(
        f"the driver's processor time: {1e3 * used.driver_processor_seconds / chunks:.1f} ms/task"
    )
    print(f"sweep status on 1e5 chunks: {seconds([*SWEEP, 'status', str(store)]):.1f} s")
    next((store / "phase").glob("c.*")).unlink()
    print(f"resuming 1e5 chunks with one to do: {seconds(command):.1f} s")
    shutil.rmtree(store)


def first_write(folder: Path) -> None:
    store = folder / "campaign.zarr"
    planning = seconds([*SWEEP, "plan", str(CAMPAIGN), "--store", str(store)])
    print(f"sweep plan on 1e12 points: {planning:.1f} s")
    command = [*SWEEP, "run", str(CAMPAIGN), "--store", str(store), "--no-disk-check"]
    started = time.perf_counter()
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as driver:
        while not any(store.glob("*/c.*.*")):
            assert driver.poll() is None, "the campaign ended"
            time.sleep(0.05)
        elapsed = time.perf_counter() - started
        driver.terminate()
    row("seconds to the first whole shard of 1e12 points", elapsed, most=15, note="")


def main() -> None:
    with scratch() as folder:
        for measure in (workers, memory, many_chunks, first_write):
            measure(folder)


if __name__ == "__main__":
    main()
