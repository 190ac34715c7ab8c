"""The whole `sweep run` beside only writing its bytes; a real disk, float32 and compression.

python -m benchmarks.writing [1|2|3|outputs|disk]…    runs only these grids or parts
"""

import json
import os
import shutil
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import zarr

from benchmarks.support.harness import (
    SWEEP,
    Median,
    config,
    fresh,
    in_turns,
    row,
    run_command,
    scratch,
    seconds,
)

POINTS_IN_CHUNK = 10**6  # of the two bare writers, whatever chunks the sweep chooses
DISTANCES = {"start": "300 km", "stop": "4000 km"}
FREQUENCIES = {"start": "20 kHz", "stop": "500 kHz"}
GRIDS = {
    "250 grounds × 4 h × 500 f × 1000 d": config(500)["axes"],
    "256 grounds × 4 h × 480 f × 1024 d": config(480)["axes"]
    | {
        "sigma": {"start": 1e-4, "stop": 5, "num": 64, "spacing": "log"},
        "epsilon": [5, 15, 30, 80],
        "distance": DISTANCES | {"num": 1024},
    },
    "5 named grounds × 10 000 f × 10 000 d": {
        "ground": ["sea", "itu-wet", "land", "itu-dry", "itu-ice-cold"],
        "alpha": 0.75,
        "height": "70 km",
        "frequency": FREQUENCIES | {"num": 10_000},
        "distance": DISTANCES | {"num": 10_000},
    },
}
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


def bare_writing(store: Path, writer: str, chunks: int) -> Callable[[], float]:
    def trial() -> float:
        shutil.rmtree(store, ignore_errors=True)
        for name in ("amplitude", "phase"):
            zarr.open_group(store).create_array(
                name,
                shape=(chunks * POINTS_IN_CHUNK,),
                chunks=(POINTS_IN_CHUNK,),
                dtype="float64",
                compressors=zarr.codecs.Crc32cCodec(),
                config={"write_empty_chunks": True},
            )
        command = [sys.executable, "-m", "benchmarks.support.bare_writer", writer, str(store)]
        written = seconds([*command, "0"], [*command, "1"])
        started = time.perf_counter()
        os.sync()  # a sweep's bytes are on the disk when it ends
        written += time.perf_counter() - started
        assert stored_bytes(store) >= 16 * chunks * POINTS_IN_CHUNK, "it wrote too little"
        return written

    return trial


def beside_bare_writing(folder: Path, axes: dict[str, Any]) -> tuple[Median, str]:
    """The bare writers write the sweep's values alone, not the padding of its last chunks."""
    store = folder / "out.zarr"
    command = run_command(store, {"axes": axes})
    asked = subprocess.run(
        [*SWEEP, "plan", *command[4:], "--json"], capture_output=True, check=True
    )
    plan = json.loads(asked.stdout)
    chunks = round(plan["points"] / POINTS_IN_CHUNK)
    trials = {writer: bare_writing(store, writer, chunks) for writer in ("zarr", "plain")}
    times = in_turns(trials | {"sweep": fresh(store, command)})
    seconds([*SWEEP, "verify", str(store)])
    shutil.rmtree(store)
    note = (
        f"{times['sweep'].spread('.1f')} s against {times['zarr'].spread('.1f')} s; "
        f"{(times['sweep'] / times['plain']).spread()} of plain write; "
        f"planned {plan['estimated_seconds']:.1f} s"
    )
    return times["sweep"] / times["zarr"], note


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
            f"2e8 points, {place}, {name:<14}time {cost.spread()}, "
            f"{times[name]:.1f} s, size {size:.2f}"
        )


def main() -> None:
    parts = sys.argv[1:] or ["1", "2", "3", "outputs", "disk"]
    with scratch() as folder:
        if {"1", "2", "3"} & set(parts):
            print("sweep run / zarr-python only writing, 5e8 points, RAM disk")
        for number, (name, axes) in enumerate(GRIDS.items(), 1):
            if str(number) in parts:
                ratio, note = beside_bare_writing(folder, axes)
                row(name, ratio, most=1.0, note=note)
        if "outputs" in parts:
            compare_outputs(folder, "RAM disk")
    if "disk" in parts:
        with scratch(None) as folder:
            ratio, note = beside_bare_writing(folder, config(500)["axes"])
            print(f"sweep run / bare writing and sync, 5e8 points, disk: {ratio.spread()}  {note}")
            compare_outputs(folder, "disk")


if __name__ == "__main__":
    main()
