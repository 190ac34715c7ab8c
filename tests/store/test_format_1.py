"""Stores written by the first release. Never regenerate them: every later release must open them.

Their points are rows of the physics tests' reference file.
"""

import csv
import shutil
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import sweep
from sweep.campaign.progress import Observer
from sweep.campaign.verify import verify_store
from sweep.store.status import read_status
from tests.sweeps import chunk_files, snapshot

FIXTURES = Path(__file__).parent / "format-1"


@pytest.fixture(params=["plain", "sharded"])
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
