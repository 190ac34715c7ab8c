"""`sweep run` beside our own kernel under other tools, each on two processes.

Each is a whole program, start-up included, that leaves 1e8 amplitudes and phases on a RAM disk:
xarray in Zarr, and pipefunc in its default pickle files. Both write without compression, as we do,
and are spared checksums and fsync. A bare Dask program shows how much of our time is Dask's.
"""

import math
import sys
from typing import Any

import numpy as np

import sweep

# As `harness.config(100)`, so that the peers need not load a config.
AXES = {
    "sigma": np.geomspace(1e-4, 5, 50),
    "epsilon": np.array([5.0, 10, 15, 30, 80]),
    "alpha": np.array([0.75]),
    "height": np.array([60e3, 70e3, 80e3, 90e3]),
    "frequency": np.linspace(20e3, 500e3, 100),
    "distance": np.linspace(300e3, 4000e3, 1000),
}
POINTS = math.prod(map(len, AXES.values()))


def at_frequency(frequency: Any) -> tuple[Any, Any]:
    result = sweep.cutback_grid(**AXES | {"frequency": np.atleast_1d(frequency)})
    return result.amplitude, result.phase


def with_map_blocks(store: str) -> None:
    import dask.array
    import xarray as xr
    from distributed import Client

    shape = [len(values) for values in AXES.values()]
    empty = (list(AXES), dask.array.empty(shape, chunks=(-1, -1, -1, -1, 1, -1)))
    template = xr.Dataset({"amplitude": empty, "phase": empty}, AXES)

    def block(part: xr.Dataset) -> xr.Dataset:
        amplitude, phase = at_frequency(part.frequency.values)
        return part.copy(data={"amplitude": amplitude, "phase": phase})

    with Client(n_workers=2, threads_per_worker=1, dashboard_address="127.0.0.1:0"):
        encoding = {name: {"compressors": None} for name in template.data_vars}
        results = xr.map_blocks(block, template, template=template)
        results.to_zarr(store, encoding=encoding, consolidated=False)


def with_pipefunc(store: str) -> None:
    from concurrent.futures import ProcessPoolExecutor

    from pipefunc import PipeFunc, Pipeline

    step = PipeFunc(
        at_frequency, ("amplitude", "phase"), mapspec="frequency[i] -> amplitude[i], phase[i]"
    )
    with ProcessPoolExecutor(2) as executor:
        Pipeline([step]).map(
            {"frequency": AXES["frequency"]},
            run_folder=store,
            storage="file_array",
            executor=executor,
            return_results=False,
        )


PEERS = {"xarray.map_blocks": with_map_blocks, "pipefunc": with_pipefunc}


def compare() -> None:
    import xarray as xr
    from pipefunc.map import load_outputs

    from benchmarks.support.harness import config, fresh, in_turns, row, run_command, scratch

    with scratch() as folder:
        ours = folder / "sweep.zarr"
        trials = {"sweep": fresh(ours, run_command(ours, config(100)))}
        for name in PEERS:
            command = [sys.executable, "-m", "benchmarks.peers", name, str(folder / name)]
            trials[name] = fresh(folder / name, command)
        bare = folder / "bare"
        trials["bare"] = fresh(
            bare, [sys.executable, "-m", "benchmarks.support.bare_dask", str(bare)]
        )
        times = in_turns(trials, repeats=15)
        for variable, expected in sweep.open_store(ours).items():
            blocks = xr.open_zarr(folder / "xarray.map_blocks", consolidated=False)[variable]
            piped = np.concatenate(list(load_outputs(variable, run_folder=folder / "pipefunc")), 4)
            raw = [np.fromfile(bare / f"{variable}-{i}") for i in range(len(AXES["frequency"]))]
            stacked = np.stack([part.reshape(*expected.shape[:4], -1) for part in raw], 4)
            for found in (blocks.values, piped, stacked):
                assert np.allclose(found, expected.values, 2e-9, 2e-9), "the results differ"
    for name in PEERS:
        note = f"{times['sweep'].spread()} s against {times[name].spread()} s"
        row(f"sweep run / {name}, 1e8 points", times["sweep"] / times[name], most=0.75, note=note)
    print(
        f"bare Dask: {times['bare'].spread()} s, "
        f"{(times['bare'] / times['pipefunc']).spread()} of pipefunc; "
        f"sweep run takes {(times['sweep'] / times['bare']).spread()} of it"
    )


def main() -> None:
    if len(sys.argv) > 1:
        PEERS[sys.argv[1]](sys.argv[2])
    else:
        compare()


if __name__ == "__main__":
    main()
