import json
from contextlib import closing

import pytest

import sweep
from tests.campaign.clusters.hosts import Brake, Machine
from tests.campaign.clusters.slurm import Slurm
from tests.sweeps import small_config, write_config

# 264 chunks: with the brake on, two workers would need nearly a minute.
CONFIG = small_config(chunk_points=1)


@pytest.fixture
def config(tmp_path):
    return write_config(tmp_path, CONFIG)


@pytest.fixture(scope="session")
def laptop_store(tmp_path_factory, client):
    """The same config, run on local workers."""
    store = tmp_path_factory.mktemp("laptop") / "out.zarr"
    sweep.run(CONFIG, store, client)
    return store


@pytest.fixture
def brake(tmp_path):
    return Brake(tmp_path)


@pytest.fixture
def machine(tmp_path):
    with closing(Machine(tmp_path / "machine")) as machine:
        yield machine


@pytest.fixture(scope="session")
def booted_slurm(tmp_path_factory):
    with closing(Slurm(tmp_path_factory.mktemp("slurm"))) as slurm:
        slurm.boot()
        yield slurm


@pytest.fixture
def slurm(booted_slurm):
    yield booted_slurm
    booted_slurm.cancel_all()


@pytest.fixture
def arguments(request, tmp_path, config):
    """Those of `sweep run`, with a cluster file of the module's `KIND` and the given keys."""

    def with_cluster(**keys):
        cluster = tmp_path / "cluster.json"
        defaults = {
            "kind": request.module.KIND,
            "jobs": 1,
            "cores": 1,
            "memory": "1 GB",
            "walltime": "1 h",
        }
        logs = {"log_directory": str(tmp_path / "job logs")}
        cluster.write_text(json.dumps(defaults | logs | keys))
        return [config, "--cluster", cluster, "--no-dashboard"]

    return with_cluster
