import pytest

from tests.campaign.clusters.hosts import Brake


@pytest.fixture
def slow_after_start(tmp_path, monkeypatch):
    """Workers that start from now on are slow from their 30th block, until this is released."""
    brake = Brake(tmp_path, first_block=30)
    for name, value in brake.environment.items():
        monkeypatch.setenv(name, value)
    return brake
