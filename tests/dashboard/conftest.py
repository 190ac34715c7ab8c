import shutil

import pytest

import sweep
from sweep.dashboard.stores import catalogue, inspection, watch
from tests.sweeps import small_config

MARKUP = '<img src=x onerror="document.title=1"> $$x^2$$'


@pytest.fixture(autouse=True)
def _no_token(monkeypatch):
    monkeypatch.delenv("SWEEP_DASHBOARD_TOKEN", raising=False)


@pytest.fixture(autouse=True)
def _short_rests(monkeypatch):
    """The tests would mostly wait for the server's next look."""
    monkeypatch.setattr(catalogue, "_RESCAN_SECONDS", 0.3)
    monkeypatch.setattr(inspection, "_SHORTEST_REST_SECONDS", 0.2)
    monkeypatch.setattr(watch, "_FRESH_SECONDS", 0.1)


@pytest.fixture(scope="session")
def finished(tmp_path_factory, client):
    """A complete store that no test changes. Each chunk is one curve along distance."""
    path = tmp_path_factory.mktemp("finished") / "out.zarr"
    unsorted = {"frequency": ["100 kHz", "20 kHz"]}
    sweep.run(small_config(unsorted, chunk_points=11) | {"name": "Small"}, path, client)
    return path


@pytest.fixture
def copied(finished, store):
    return shutil.copytree(finished, store)


@pytest.fixture(scope="session")
def failed(tmp_path_factory, finished, client):
    """The same sweep, but the chunk for 5 S/m, ε₂ = 80, 90 km and 20 kHz cannot be written."""
    path = shutil.copytree(finished, tmp_path_factory.mktemp("failed") / "<i>out.zarr")
    blocked = path / "amplitude" / "c.2.1.0.1.1.0"
    blocked.unlink()
    blocked.mkdir()
    config = small_config({"frequency": ["100 kHz", "20 kHz"]}, chunk_points=11)
    with pytest.raises(sweep.SweepError, match="1 of 24 chunks failed"):
        sweep.run(config | {"name": MARKUP}, path, client)
    return path
