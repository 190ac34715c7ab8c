"""What a run leaves in its store."""

import csv
import json
import subprocess
import sys

import numpy as np
import pytest
import xarray as xr
from distributed import SchedulerPlugin

import sweep
from sweep.errors import UnderflowWarning
from tests.support import ROOT, sweep_command
from tests.sweeps import assert_same_bits, chunk_files, long_config, small_config, write_config

DIMENSIONS = ("sigma", "epsilon", "alpha", "height", "frequency", "distance")


def scattered(dataset, **changes):
    axes = {name: dataset[name].broadcast_like(dataset.phase) for name in DIMENSIONS}
    return sweep.cutback(**{name: axis.values for name, axis in axes.items()} | changes)


def test_a_case_list_of_reference_points_gives_the_reference_values(client, tmp_path, store):
    with next((ROOT / "tests").rglob("cutback.csv")).open() as file:
        rows = [
            row
            for row in csv.DictReader(file)
            if [row[key] for key in ("method", "polarization", "hop", "geometry")]
            == ["auto", "vertical", "1", "effective"]
        ]
    lines = ["sigma,epsilon,alpha,height [m],frequency [Hz],distance [m]"]
    lines += [",".join(row[name] for name in DIMENSIONS) for row in rows]
    (tmp_path / "cases.csv").write_text("\n".join(lines))
    config = {"cases": tmp_path / "cases.csv", "output": {"chunk_points": 20}}
    found = sweep.run(config, store, client)
    assert len(rows) > 50
    np.testing.assert_allclose(found.amplitude, [float(row["amplitude"]) for row in rows], 1e-9)
    np.testing.assert_allclose(found.phase, [float(row["phase"]) for row in rows], 1e-12, 1e-9)


@pytest.mark.parametrize(
    "output",
    [
        {},
        {"chunk_points": 1_000_000},
        {"chunk_points": 7, "chunks_per_shard": 5},
        {"compression": "lz4"},
        {"compression": "zstd", "chunks_per_shard": 3},
    ],
    ids=str,
)
def test_plain_xarray_reads_the_same_values_in_every_layout(client, store, output):
    ours = sweep.run(small_config(**output), store, client)
    for consolidated in (None, False):
        plain = xr.open_zarr(store, consolidated=consolidated, chunks=None)
        xr.testing.assert_identical(plain, ours)
    assert plain.amplitude.dims == DIMENSIONS
    assert plain.amplitude.shape == (3, 2, 1, 2, 2, 11)
    assert plain.height.values.tolist() == [70e3, 90e3]
    assert plain.frequency.attrs["units"] == "Hz"
    expected = scattered(plain)
    np.testing.assert_allclose(plain.amplitude, expected.amplitude, 1e-9)
    np.testing.assert_allclose(plain.phase, expected.phase, 1e-12, 1e-9)


def test_the_path_product_has_a_ground_at_each_end(client, store):
    names = [
        "amplitude",
        "amplitude_db",
        "phase",
        "path_amplitude",
        "path_amplitude_db",
        "path_phase",
    ]
    config = small_config(variables=names) | {"receiver": {"ground": "sea"}}
    found = sweep.run(config, store, client)
    near, far = scattered(found), scattered(found, sigma=5, epsilon=80)
    np.testing.assert_allclose(found.amplitude_db, 20 * np.log10(near.amplitude), 0, 1e-8)
    np.testing.assert_allclose(found.path_amplitude, near.amplitude * far.amplitude, 2e-9)
    np.testing.assert_allclose(
        found.path_amplitude_db, 20 * np.log10(found.path_amplitude), 0, 1e-8
    )
    np.testing.assert_allclose(found.path_phase, near.phase + far.phase, 0, 2e-9)


def test_without_a_receiver_both_ends_stand_on_the_same_ground(client, store):
    found = sweep.run(small_config(variables=["amplitude", "path_amplitude"]), store, client)
    np.testing.assert_allclose(found.path_amplitude, found.amplitude**2, 1e-14)


def test_provenance_is_recorded(client, store):
    sweep.run(small_config() | {"name": "Atlantic", "solver": {"hop": 2}}, store, client)
    attributes = xr.open_zarr(store).attrs
    config = json.loads(attributes["config"])
    assert (attributes["title"], attributes["format_version"]) == ("Atlantic", 1)
    assert attributes["package_version"] == sweep.__version__
    assert json.loads(attributes["library_versions"])["numpy"] == np.__version__
    assert config["axes"]["frequency"]["values"] == [20e3, 100e3]
    assert config["solver"]["hop"] == 2
    assert attributes["created"] <= attributes["finished"]


def test_float32_says_when_it_flushes_an_amplitude(client, store, tmp_path):
    config = small_config(
        {"frequency": "1 MHz", "distance": ["1000 km", "39000 km"]}, dtype="float32"
    )
    with pytest.warns(UnderflowWarning, match="amplitude_db") as caught:
        found = sweep.run(config, store, client)
    flushed = int((scattered(found).amplitude < 1.1754944e-38).sum())
    assert flushed > 0
    assert str(caught[0].message).startswith(f"{flushed} values lie below")
    assert "amplitude_db" in sweep_command("run", write_config(tmp_path, config)).stderr


def test_a_chunk_that_is_rightly_all_nan_counts_as_done(client, store, tmp_path):
    config = small_config({"distance": "5000 km"}) | {"solver": {"method": "flat"}}
    assert sweep.run(config, store, client).amplitude.isnull().all()
    again = sweep_command("run", write_config(tmp_path, config), "--json")
    assert json.loads(again.stdout)["chunks_computed"] == 0
    sweep_command("verify", store)


class Watcher(SchedulerPlugin):
    name = "watcher"
    most_tasks = largest_result = 0

    def start(self, scheduler):
        self.scheduler = scheduler

    def transition(self, key, start, finish, *args, nbytes=0, **kwargs):
        # Placeholders, which tell an adaptive cluster of the work left, never run.
        real = sum(not task.resource_restrictions for task in self.scheduler.tasks.values())
        self.most_tasks = max(self.most_tasks, real)
        self.largest_result = max(self.largest_result, nbytes or 0)


def test_few_tasks_are_in_flight_and_no_result_reaches_the_driver(client, store):
    watcher = Watcher()
    watcher.start(client.cluster.scheduler)
    client.cluster.scheduler.add_plugin(watcher)
    try:
        sweep.run(long_config() | {"output": {"chunk_points": 250}}, store, client)
    finally:
        client.cluster.scheduler.remove_plugin("watcher")
    assert len(chunk_files(store)) > 100
    assert 0 < watcher.most_tasks <= 34
    assert 0 < watcher.largest_result < 1000


@pytest.mark.slow
def test_a_bare_script_runs_a_sweep_and_the_worker_count_changes_no_bit(client, tmp_path):
    config = small_config({"sigma": {"start": 1e-4, "stop": 5, "num": 99}}, chunk_points=3000)
    (tmp_path / "script.py").write_text(
        f"import sweep\nprint(sweep.run({config}, 'a').sizes['sigma'])"
    )
    done = subprocess.run(
        [sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True
    )
    assert (done.stdout, done.stderr) == ("99\n", "")
    sweep_command("run", write_config(tmp_path, config), "--workers", 1)
    assert_same_bits(tmp_path / "a", tmp_path / "out.zarr")


def test_bad_arguments_are_named(client, store):
    with pytest.raises(ValueError, match="No store is named"):
        sweep.run(small_config(), client=client)
    with pytest.raises(ValueError, match="client"):
        sweep.run(small_config(), store, client="tcp://scheduler")
    with pytest.raises(ValueError, match="ftp:/"):
        sweep.run(small_config(), "ftp://host/x", client)
    assert not store.exists()
