"""Stores written by the first release. Never regenerate them: every later release must open them.

The points of `plain` and `compressed` are rows of the physics tests' reference file. In each
store's attempts, the names of the host and the user and the command have been replaced.
"""

import csv
import json
import shutil
import zipfile
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import sweep
from sweep.campaign.clusters.connection import Cluster, borrowing
from sweep.campaign.progress import Observer
from sweep.campaign.verify import repair_store, verify_store
from sweep.errors import IncompleteStoreError, InputError
from sweep.store.bookkeeping.record import RECORD_KEYS
from sweep.store.reader import Store
from sweep.store.status import read_status
from tests.lookup.support import invoke
from tests.sweeps import AXES, chunk_files, snapshot

FIXTURES = Path(__file__).parent / "format-1"


@pytest.fixture(params=["plain", "compressed"])
def name(request, store):
    shutil.copytree(FIXTURES / f"{request.param}.zarr", store)
    return request.param


def assert_reference_values(dataset):
    with (FIXTURES / "cases.csv").open() as file:
        rows = list(csv.DictReader(file))[: dataset.amplitude.size]
    for variable in ("amplitude", "phase"):
        expected = [float(row[f"reference_{variable}"]) for row in rows]
        np.testing.assert_allclose(dataset[variable].values.ravel(), expected, 1e-9)


def test_it_opens_whole(name, store):
    assert_reference_values(sweep.open_store(store))
    assert_reference_values(xr.open_zarr(store))
    assert read_status(store).state == "complete"
    assert verify_store(store, Observer()).problems == []


def test_its_config_still_resumes_it(name, store, client):
    before = snapshot(store)
    sweep.run(FIXTURES / f"{name}.toml", store, client)
    assert snapshot(store) == before
    chunk_files(store)[0].unlink()
    assert_reference_values(sweep.run(FIXTURES / f"{name}.toml", store, client))


def unpack(name, store):
    shutil.unpack_archive(FIXTURES / f"{name}.zip", store)
    return store


def assert_computed_rightly(found, **solver):
    axes = [found[name] for name in AXES]
    expected = sweep.cutback(*(axis.broadcast_like(found.phase).values for axis in axes), **solver)
    np.testing.assert_allclose(found.amplitude, expected.amplitude, 4e-9)
    np.testing.assert_allclose(found.phase, expected.phase, atol=4e-9)


@pytest.mark.parametrize("fixture", ["sharded", "table", "same-polarization", "mixed-polarization"])
def test_each_kind_opens_verifies_and_is_repaired(fixture, store, client):
    written = xr.open_zarr(unpack(fixture, store)).load()
    xr.testing.assert_identical(sweep.open_store(store), written)
    assert read_status(store).state == "complete"
    report = verify_store(store, Observer())
    assert (report.problems, report.points_recomputed > 0) == ([], True)
    metadata = {path: state for path, state in snapshot(store).items() if path.name == "zarr.json"}
    chunk_files(store, "phase")[0].unlink()
    assert repair_store(store, Cluster(borrowing(client)), Observer(), "").ok
    xr.testing.assert_allclose(sweep.open_store(store), written, rtol=4e-9, atol=4e-9)
    assert metadata.items() <= snapshot(store).items()


def test_a_sharded_store_resumes(store, client):
    chunk_files(unpack("sharded", store))[0].unlink()
    assert Store.open(store).layout.is_sharded
    assert_computed_rightly(sweep.run(FIXTURES / "sharded.toml", store, client), hop=2)


def test_a_killed_run_resumes(store, client, monkeypatch):
    monkeypatch.setattr("sweep.store.bookkeeping.lease.HEARTBEAT_SECONDS", 0.1)
    status = read_status(unpack("interrupted", store))
    assert (status.state, status.chunks_done, status.chunks_total) == ("interrupted", 2, 6)
    with pytest.raises(IncompleteStoreError):
        sweep.open_store(store)
    assert sweep.open_store(store, partial=True).phase.count() == 8
    before = snapshot(store / "phase")
    assert_computed_rightly(sweep.run(FIXTURES / "interrupted.toml", store, client))
    assert len(before.items() & snapshot(store / "phase").items()) == 3  # with zarr.json
    assert verify_store(store, Observer()).ok


def test_a_table_serves_and_resumes(store, client):
    chunk_files(unpack("table", store), "phase")[0].unlink()
    where = ["--store", store, "--scheduler", client.scheduler.address]
    assert (
        json.loads(invoke("table", FIXTURES / "table.toml", *where, "--json").stdout)["points"]
        == 64
    )
    point = dict(zip(AXES, (0.005, 15, 0.75, 70e3, 1e5, 1.2e6), strict=True))
    found, expected = sweep.Lookup(store)(**point), sweep.cutback(**point)
    assert found.amplitude_db == pytest.approx(expected.amplitude_db, abs=0.01)


def test_a_polarization_label_that_repeats_the_option_resumes(store, client):
    chunk_files(unpack("same-polarization", store))[0].unlink()
    found = sweep.run(FIXTURES / "same-polarization.toml", store, client)
    assert_computed_rightly(found)
    assert (found.format_version, *found.polarization.values) == (1, "vertical", "vertical")


def test_columns_that_were_labels_keep_their_names_and_their_text(store, client, tmp_path):
    before = snapshot(unpack("coordinates", store))
    found = sweep.run(FIXTURES / "coordinates.toml", store, client)
    assert snapshot(store) == before
    assert (found.hop.values.tolist(), found.rx_lat.values[0]) == (["1", "1"], "52.5N")

    config = shutil.copy(FIXTURES / "coordinates.toml", tmp_path)
    cases = (FIXTURES / "coordinates.csv").read_text()
    (tmp_path / "coordinates.csv").write_text(cases.replace(",1,30", ",2,30"))
    with pytest.raises(InputError, match='head it "label hop"'):
        sweep.run(config, store, client)
    (tmp_path / "coordinates.csv").write_text(cases.replace("52.5N", "52.51N"))
    assert sweep.run(config, store, client).rx_lat.values[0] == 52.51


def test_a_polarization_label_that_was_not_obeyed_is_explained(store, client, tmp_path):
    chunk_files(unpack("mixed-polarization", store))[0].unlink()
    with pytest.raises(InputError, match='head it "label polarization"'):
        sweep.run(FIXTURES / "mixed-polarization.toml", store, client)
    cases = (FIXTURES / "mixed-polarization.csv").read_text().replace(",pol", ",label pol")
    (tmp_path / "mixed-polarization.csv").write_text(cases)
    config = shutil.copy(FIXTURES / "mixed-polarization.toml", tmp_path)
    assert_computed_rightly(sweep.run(config, store, client))


def test_the_same_sweep_is_still_written_as_the_first_release_wrote_it(store, client, tmp_path):
    def contents(path):
        with zipfile.ZipFile(path / RECORD_KEYS[0]) as archive:
            files = {name: archive.read(name) for name in archive.namelist()}
        record = json.loads(files.pop("record.json"))
        root = json.loads((path / "zarr.json").read_text())
        del record["chunk_shape"], record["chunks_per_block"]
        for key in (
            "store_id",
            "package_version",
            "source",
            "library_versions",
            "created",
            "finished",
        ):
            record.pop(key, None), root["attributes"].pop(key, None)
        for name in record["output"]["variables"]:  # the planner is free to choose other chunks
            array = root["consolidated_metadata"]["metadata"][name]
            del array["chunk_grid"], array["codecs"][0]["configuration"]["chunk_shape"]
        return record, files, root

    sweep.run(FIXTURES / "sharded.toml", store, client)
    (new_record, *new), (record, *old) = (
        contents(store),
        contents(unpack("sharded", tmp_path / "old")),
    )
    assert new == old
    assert {key: new_record[key] for key in record} == record
