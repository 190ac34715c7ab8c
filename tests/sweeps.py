"""Small sweeps, and ways to watch and harm their stores."""

import json
import os
import signal
import subprocess
from contextlib import contextmanager, suppress

import numpy as np
import xarray as xr

from sweep.core.spec import OutputSettings, Spec
from sweep.errors import SweepError
from sweep.models.cutback import MODEL as CUTBACK
from sweep.store.status import read_status
from tests.support import SWEEP, wait_until

AXES = {
    "sigma": [0.001, 0.005, 5],
    "epsilon": [15, 80],
    "alpha": 0.75,
    "height": ["70 km", "90 km"],
    "frequency": ["20 kHz", "100 kHz"],
    "distance": {"start": "500 km", "stop": "3000 km", "num": 11},
}


def small_config(axes=None, **output):
    """264 points, in 6 chunks unless `output` says otherwise."""
    return {"axes": AXES | (axes or {}), "output": {"chunk_points": 44} | output}


def cutback_spec(dimensions, output=None):
    output = output or OutputSettings(CUTBACK.default_outputs)
    return Spec(tuple(dimensions), CUTBACK, CUTBACK.default_options, output)


def long_config():
    """So many small chunks that a run lasts some seconds."""
    return small_config({"distance": {"start": "500 km", "stop": "3000 km", "num": 3300}})


def write_config(folder, config):
    path = folder / "sweep.json"
    path.write_text(json.dumps({"store": str(folder / "out.zarr")} | config))
    return path


def chunk_files(store, variable="amplitude"):
    return sorted((store / variable).glob("c.*"))


def flip_bit(path, position=None):
    data = bytearray(path.read_bytes())
    data[len(data) // 3 if position is None else position] ^= 1
    path.write_bytes(data)


def snapshot(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in files}


def assert_same_bits(store, clean):
    found, expected = xr.open_zarr(store, chunks=None), xr.open_zarr(clean, chunks=None)
    assert set(found.variables) == set(expected.variables)
    for name in expected.data_vars:
        assert np.isfinite(expected[name]).all()
        assert found[name].values.tobytes() == expected[name].values.tobytes()
    assert not list(store.rglob("*.partial"))


def chunks_done(store):
    try:
        return read_status(store).chunks_done
    except SweepError:
        return 0


@contextmanager
def running(config, *arguments, until_chunks=5):
    """A real `sweep run` in a process group of its own, once it has done some chunks."""
    store = config.parent / "out.zarr"
    with subprocess.Popen(
        [*SWEEP, "run", str(config), *arguments],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            wait_until(lambda: chunks_done(store) >= until_chunks, "the run is under way")
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
