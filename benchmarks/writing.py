"""The whole `sweep run` beside only writing its bytes; a real disk, float32 and compression."""

import json
import os
import shutil
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

import zarr

from benchmarks.harness import SWEEP, config, fresh, in_turns, row, run_command, scratch, seconds

OUTPUTS = {
    "float64": {},
    "float32": {"dtype": "float32"},
    "float64 lz4": {"compression": "lz4"},
    "float64 zstd": {"compression": "zstd"},
}


def stored_bytes(store: Path) -> int:
    return sum(
        path.stat().st_size
        for name in ("amplitude", "phase")
        for path in store.glob(f"{name}/**/*")
        if path.is_file()
    )


def bare_writing(store: Path, frequencies: int) -> Callable[[], float]:
    def trial() -> float:
        shutil.rmtree(store, ignore_errors=True)
        for name in ("amplitude", "phase"):
            zarr.open_group(store).create_array(
                name,
                shape=(50, 5, 1, 4, frequencies, 1000),
                chunks=(50, 5, 1, 4, 1, 1000),
                dtype="float64",
                compressors=zarr.codecs.Crc32cCodec(),
                config={"write_empty_chunks": True},
            )
        writer = [sys.executable, "-m", "benchmarks.bare_writer", str(store)]
        written = seconds([*writer, "0"], [*writer, "1"])
        started = time.perf_counter()
        os.sync()  # a sweep's bytes are on the disk when it ends
        return written + time.perf_counter() - started

    return trial


def beside_bare_writing(folder: Path, frequencies: int) -> tuple[float, str]:
    store = folder / "out.zarr"
    command = run_command(store, config(frequencies))
    bare = bare_writing(store, frequencies)
    times = in_turns({"bare": bare, "sweep": fresh(store, command)})
    seconds([*SWEEP, "verify", str(store)])
    size = stored_bytes(store)
    bare()
    assert abs(stored_bytes(store) / size - 1) < 1e-4, "the two wrote different amounts"
    shutil.rmtree(store)
    plan = subprocess.run([*SWEEP, "plan", *command[4:], "--json"], capture_output=True, check=True)
    planned = json.loads(plan.stdout)["estimated_seconds"]
    note = f"{times['sweep']:.1f} s against {times['bare']:.1f} s; planned {planned:.1f} s"
    return times["sweep"] / times["bare"], note


def compare_outputs(folder: Path, place: str) -> None:
    stores = {name: folder / f"{i}.zarr" for i, name in enumerate(OUTPUTS)}
    times = in_turns(
        {
            name: fresh(stores[name], run_command(stores[name], config(200, **output)))
            for name, output in OUTPUTS.items()
        }
    )
    for name, store in stores.items():
        seconds([*SWEEP, "verify", str(store)])
        size = stored_bytes(store) / stored_bytes(stores["float64"])
        cost = times[name] / times["float64"]
        print(
            f"2e8 points, {place}, {name:<14}time {cost:.2f} ({times[name]:.1f} s), size {size:.2f}"
        )


def main() -> None:
    with scratch() as folder:
        ratio, note = beside_bare_writing(folder, 500)
        row("sweep run / bare writing, 5e8 points, RAM disk", ratio, most=1.5, note=note)
        compare_outputs(folder, "RAM disk")
    with scratch(None) as folder:
        ratio, note = beside_bare_writing(folder, 500)
        print(f"sweep run / bare writing and sync, 5e8 points, disk: {ratio:.2f}  {note}")
        compare_outputs(folder, "disk")


if __name__ == "__main__":
    main()
