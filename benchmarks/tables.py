"""The reduced table of configs/table.toml: its size, its build, and its speed beside SciPy."""

import json
import subprocess
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from scipy.interpolate import RegularGridInterpolator
from threadpoolctl import threadpool_limits

import sweep
from benchmarks.support.harness import SWEEP, in_turns, row, scratch
from sweep.config.load import load_table_config

CONFIG = Path(__file__).parent.parent / "configs" / "table.toml"
POINTS = 500_000
# Small enough to stay in the processor's cache, which favours SciPy.
PEER_NODES = 8


def main() -> None:
    with scratch() as folder:
        store = folder / "table.zarr"
        _build(store)
        with threadpool_limits(1):
            _race(sweep.Lookup(store))


def _build(store: Path) -> None:
    started = time.perf_counter()
    command = [*SWEEP, "table", str(CONFIG), "--store", str(store), "--json"]
    built = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    errors = f"worst {built['max_error_db']:.2g} dB, {built['max_error_rad']:.2g} rad"
    row("reduced table: seconds to build", time.perf_counter() - started, most=60, note=errors)
    size = sum(path.stat().st_size for path in store.rglob("*") if path.is_file())
    shape = " × ".join(map(str, built["shape"].values()))
    row("reduced table: MB on disk", size / 1e6, most=5, note=f"{shape} nodes")


def _race(lookup: sweep.Lookup) -> None:
    """SciPy interpolates one variable; the lookup gives amplitude, decibels and phase."""
    request = load_table_config(CONFIG)
    rng = np.random.default_rng(0)
    points = {axis: np.exp(rng.uniform(*np.log(r), POINTS)) for axis, r in request.ranges.items()}
    found, truth = lookup(**points), sweep.cutback(**points)
    assert np.abs(found.amplitude_db - truth.amplitude_db).max() <= request.tolerance_db
    assert np.abs(found.phase - truth.phase).max() <= request.tolerance_rad

    nodes = {axis: np.geomspace(*ends, PEER_NODES) for axis, ends in request.ranges.items()}
    peer = RegularGridInterpolator([*nodes.values()], sweep.cutback_grid(**nodes).amplitude_db)
    jobs = {
        "lookup": partial(lookup, **points),
        "scipy": partial(peer, np.stack([points[axis] for axis in nodes], axis=-1)),
        "solver": lambda: sweep.cutback(**points).amplitude,
    }
    ns = in_turns({name: partial(_nanoseconds, job) for name, job in jobs.items()}, repeats=5)
    note = ", ".join(f"{name} {value:.0f}" for name, value in ns.items()) + " ns/point"
    row("Lookup / RegularGridInterpolator", ns["lookup"] / ns["scipy"], most=1, note=note)


def _nanoseconds(job: Callable[[], object]) -> float:
    started = time.process_time()
    job()
    return (time.process_time() - started) / POINTS * 1e9


if __name__ == "__main__":
    main()
