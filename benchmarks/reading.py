"""Reading and verifying whole stores, beside plain xarray and beside reading the files' bytes.

All run in this process, in turns, on a RAM disk. So imports do not count, and no disk hides a cost.
"""

import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import xarray as xr

import sweep
from benchmarks.support.harness import config, in_turns, run_command, scratch, seconds
from sweep.campaign.progress import Observer
from sweep.campaign.verify import verify_store

# Millions of points, and the keys of [output].
STORES = {
    "default chunks": (100, {}),
    "small chunks": (20, {"chunk_points": 20_000}),
    "shards": (100, {"chunk_points": 250_000, "chunks_per_shard": 40}),
    "zstd, float32": (50, {"compression": "zstd", "dtype": "float32"}),
    "over 1 GiB, so Dask": (140, {"variables": ["phase"]}),
}


def read_bytes(store: Path) -> None:
    buffer = bytearray(2**20)
    for path in store.glob("*/c.*"):
        with path.open("rb", buffering=0) as file:
            while file.readinto(buffer):
                pass


def verify(store: Path) -> None:
    if not verify_store(store, Observer()).ok:
        raise SystemExit(f"{store} is damaged")


TRIALS: dict[str, Callable[[Path], object]] = {
    "open_store": lambda store: sweep.open_store(store).load(),
    "open_zarr": lambda store: xr.open_zarr(store).load(),
    "open_zarr without Dask": lambda store: xr.open_zarr(store, chunks=None).load(),
    "verify": verify,
    "reading the bytes": read_bytes,
}
RATIOS = [
    ("open_store", "open_zarr"),
    ("open_store", "open_zarr without Dask"),
    ("verify", "reading the bytes"),
]


def timed(trial: Callable[[Path], object], store: Path) -> float:
    started = time.perf_counter()
    trial(store)
    return time.perf_counter() - started


def measure(name: str) -> None:
    millions, output = STORES[name]
    with scratch() as folder:
        store = folder / "out.zarr"
        seconds(run_command(store, config(millions, **output)))
        size = sum(path.stat().st_size for path in store.glob("*/c.*"))
        times = in_turns({key: partial(timed, trial, store) for key, trial in TRIALS.items()})
    print(f"{name}: {millions} million points, {size / 1e6:,.0f} MB")
    for ours, other in RATIOS:
        ratio, both = times[ours] / times[other], f"{times[ours]:.2f} s / {times[other]:.2f} s"
        print(f"  {f'{ours} / {other}':<38}{ratio.spread():<20}{both}", flush=True)


if __name__ == "__main__":
    for name in sys.argv[1:] or STORES:
        measure(name)
