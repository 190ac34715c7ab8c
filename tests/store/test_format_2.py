"""Stores written by the first release of format 2. Never regenerate them.

In each store's attempts, the names of the host and the user and the command have been replaced,
and in a traceback the function's folder. `pendulum` was killed part way.
"""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import sweep
from sweep.campaign.progress import Observer
from sweep.campaign.verify import verify_store
from sweep.errors import IncompleteStoreError
from sweep.store.status import read_status
from tests.lookup.support import invoke
from tests.sweeps import snapshot

FIXTURES = Path(__file__).parent / "format-2"


def test_a_field_store_opens_whole_verifies_and_needs_no_computing(store, client):
    shutil.unpack_archive(FIXTURES / "field.zip", store)
    found, before = sweep.open_store(store), snapshot(store / "field_db")
    xr.testing.assert_identical(found, xr.open_zarr(store).load())
    assert (found.format_version, found.model) == (2, "field")
    assert found.site.values.tolist() == ["Berlin", "Ísafjörður", "Paris"]
    assert found.latitude.values.tolist() == [52.52, 66.07, 48.86]
    paris = sweep.Lookup(store)(ground="land", ionosphere="day", distance=found.distance[2].item())
    assert paris.field_db == found.field_db.sel(case=2, ionosphere="day").item()

    report = verify_store(store, Observer())
    assert (report.problems, report.points_recomputed > 0) == ([], True)
    sweep.run(FIXTURES / "field.toml", store, client)
    assert len(before.items() & snapshot(store / "field_db").items()) >= 2  # its shards


def assert_pendulum(found):
    with np.errstate(invalid="ignore"):
        expected = found.swings * 2 * np.pi * np.sqrt(found.length / 9.81)
    np.testing.assert_allclose(found.duration, expected.broadcast_like(found.duration), 1e-14)


def test_an_interrupted_function_store_opens_without_its_function(store):
    shutil.unpack_archive(FIXTURES / "pendulum.zip", store)
    status = read_status(store)
    assert (status.state, status.points_done, status.points_failed) == ("interrupted", 10, 1)
    assert "math domain error" in status.failures[0].error
    with pytest.raises(IncompleteStoreError, match="--model"):
        sweep.open_store(store)
    found = sweep.open_store(store, partial=True)
    assert (found.duration.count(), found.duration.units) == (9, "s")
    assert_pendulum(found.isel(bob=0, swings=[0]))
    report = verify_store(store, Observer())
    assert (report.missing, report.damaged) == (30, 0)


def test_it_resumes_with_the_same_source(store, client, monkeypatch):
    monkeypatch.setattr("sweep.store.bookkeeping.lease.HEARTBEAT_SECONDS", 0.1)
    monkeypatch.setattr("sweep.store.bookkeeping.lease.LEASE_SECONDS", 0.1)
    shutil.unpack_archive(FIXTURES / "pendulum.zip", store)
    model = ["--model", f"{FIXTURES / 'pendulum.py'}:pendulum"]
    where = ["--store", store, "--scheduler", client.scheduler.address, "--no-dashboard"]
    done = json.loads(invoke("run", FIXTURES / "pendulum.toml", *model, *where, "--json").stdout)
    assert (done["chunks_skipped"], done["chunks_computed"], done["points_failed"]) == (10, 30, 4)
    found = xr.open_zarr(store).load()
    assert_pendulum(found)
    assert found.letters.sel(bob="Blei, größer", swings=10, length=9) == 12
    invoke("verify", store, *model)
