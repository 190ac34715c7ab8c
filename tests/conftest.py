import os

import pytest
from hypothesis import settings

from sweep.campaign.local import locally

# Before any process starts: an S3 client without keys would ask a cloud's metadata address.
for name in [name for name in os.environ if name.startswith("AWS_")]:
    del os.environ[name]
os.environ.update(
    AWS_ACCESS_KEY_ID="dummy", AWS_SECRET_ACCESS_KEY="dummy", AWS_ENDPOINT_URL="http://127.0.0.1:1"
)

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def client():
    """Two real worker processes that tests share, as in `sweep.run(config, store, client)`."""
    with locally(2)(2) as connection:
        connection.client.wait_for_workers(2, timeout=120)
        yield connection.client


@pytest.fixture
def store(tmp_path):
    return tmp_path / "out.zarr"
