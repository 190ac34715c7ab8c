import pytest
from hypothesis import settings

from sweep.campaign.local import locally

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def client():
    """Two real worker processes that tests share, as in `sweep.run(config, store, client)`."""
    with locally(2)(2) as connection:
        yield connection.client


@pytest.fixture
def store(tmp_path):
    return tmp_path / "out.zarr"
